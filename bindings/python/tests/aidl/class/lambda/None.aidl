package class.lambda;

/** Its package and `names` import each other. */
parcelable None {
    @nullable names.Shadows shadows;
    names.Shadows.True truth = names.Shadows.True.None;
}

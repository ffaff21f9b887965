package typing;

parcelable Any {
    List values;
}

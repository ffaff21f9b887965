parcelable Loose {
    int number;
}

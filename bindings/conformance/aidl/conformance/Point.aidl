package conformance;

parcelable Point {
    int x;
    int y;
}

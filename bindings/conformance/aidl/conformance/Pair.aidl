package conformance;

parcelable Pair<A, B> {
    A first;
    B second;
}

package bindery;

parcelable Service {
    Bundle bundle;
}

package names.list;

parcelable Box<T> {
    T content;
    T[] more;
    @nullable StreamReceiver<T> items;
    @nullable Box<Box<T>> deeper;
}

package names;

parcelable Outer {
    String outer;
    @nullable names.list.Box<int> box;
    typing.Any any;
    bindery.Service service;
    Loose loose;
}

package names;

parcelable Outer {
    String outer;
    @nullable names.list.Box<int> box;
    typing.Any any;
    bindery.Service service;
    Loose loose;
    @nullable String[1][2] grid = {{"a", "b"}};
}

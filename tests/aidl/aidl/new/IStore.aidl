package versions;

parcelable Place;

@Descriptor(value="org.example.Store")
interface IStore {
    enum Color { RED, GREEN, BLUE }
    union Size { int small; long large; }
    parcelable Item {
        String name;
        Color color;
        int count = 1;
        @nullable IBinder owner;
    }

    int total() = 50;
    @RustDefault int weigh(String name) = 60;
    Item[] echo(in Item[] items, int after) = 10;
    Size resize(in Size size) = 20;
    Place[] relay(in Place[] places) = 30;
    /** Unlike the rest, not a compatible change: the old side refuses a null. */
    int length(@nullable String text) = 40;
}

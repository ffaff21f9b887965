package versions;

parcelable Place;

@Descriptor(value="org.example.Store")
interface IStore {
    enum Color { RED, GREEN }
    union Size { int small; }
    parcelable Item {
        String name;
        Color color;
    }

    Item[] echo(in Item[] items, int after) = 10;
    Size resize(in Size size) = 20;
    Place[] relay(in Place[] places) = 30;
    int length(String text) = 40;
}

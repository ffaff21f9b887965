package conformance;

parcelable Shapes {
    enum Small { ZERO, LAST = 0xFFu8 }
    @Backing(type="long") enum Large { FAR = 1L << 40 }

    parcelable Tree {
        int value;
        @nullable(heap=true) Tree next;
        Tree[] children;
    }

    Small small = Small.ZERO;
    Large large = Large.FAR;
    Shape[] shapes;
    Shape.Tag tag = Shape.Tag.radius;
    Tree tree;
    Pair<String, Point> named;
    Pair<int, long[]> numbered;
}

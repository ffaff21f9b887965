package types;

/** A field of every kind that holds only data. */
parcelable Everything {
    const int SIDE = 2;

    enum Small { ZERO, ONE, LAST = 0xFFu8 }
    @Backing(type="int") enum Medium { LOW = -1, HIGH = 1 << 30 }
    @Backing(type="long") enum Large { FAR = 1L << 40 }

    union Choice {
        int number = 7;
        String text;
        @nullable long[] longs;
        Tree tree;
        Point point;
    }

    parcelable Tree {
        int value;
        @nullable(heap=true) Tree first;
        @nullable Tree second;
        Tree[] rest;
    }

    boolean flag = true;
    byte tiny = -3;
    char letter = 'x';
    int number = SIDE * 21;
    long wide;
    float single = 1.5f;
    double precise;
    String text = "say \"hi\"";
    @nullable CharSequence maybeText;
    boolean[] flags;
    byte[] bytes = {1, 0xFFu8};
    char[] letters;
    int[] numbers;
    long[] wides;
    float[] singles;
    double[] precises;
    @utf8InCpp String[] texts = {"a", "b"};
    @nullable byte[] maybeBytes;
    int[SIDE][3] grid;
    byte[40] digest;
    @nullable String[SIDE] maybeTwo;
    Small small = Small.ONE;
    Medium medium = Medium.LOW;
    Large[] larges;
    Choice choice;
    Choice.Tag tag;
    List<Choice> choices;
    Map<String, Tree> trees;
    Pair<int, String[]>[] pairs;
    Unit<Everything> unit;
    @nullable Point maybePoint;
    Point[] points;
    @nullable Point[SIDE] line;
    Map<String, Point> places;
    @nullable Pair<Point, Small> labelled;
    ParcelableHolder extension;
}

package conformance;

parcelable Arrays {
    boolean[] flags;
    byte[] bytes;
    char[] letters;
    int[] numbers;
    long[] wides;
    float[] singles;
    double[] precises;
    String[] texts;
    Level[] levels;
    List<Point> points;
    byte[2] digest;
    int[2][3] grid;
    Map<String, Point> places;
    @nullable int[] empty;
    @nullable int[] absent;
}

package conformance;

parcelable Defaults {
    boolean flag = true;
    byte tiny = -3;
    char letter = 'x';
    int number = IConformance.ANSWER + 1;
    long wide = 1L << 40;
    float single = 1.5f;
    double precise = -2.25;
    String text = "tab\t";
    int[] numbers = {1, 2};
    Level level = Level.HIGH;
    int zero;
    int[2] zeros;
    Shape shape;
    @nullable String absent;
}

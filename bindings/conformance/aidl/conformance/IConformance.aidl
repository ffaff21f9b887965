package conformance;

/** What each language serves and calls. README.md says what the methods must do. */
interface IConformance {
    const boolean YES = 1 < 2;
    const byte ALL_BITS = 0xFFu8;
    const char LETTER = 'q';
    const int ANSWER = 6 * 7;
    const long LOWEST = -9223372036854775807L - 1;
    const float QUARTER = 0.25f;
    const double TENTH = 0.1;
    const String QUOTE = "say \"grüß\"\n";

    parcelable Caller {
        int pid;
        long uid;
        @nullable String packageName;
    }

    boolean negate(boolean value);
    byte nextByte(byte value);
    char nextChar(char value);
    int nextInt(int value);
    long nextLong(long value);
    float halveFloat(float value);
    double halveDouble(double value);
    String greet(String greeting, CharSequence name);
    Level nextLevel(Level value);
    byte[] invert(in byte[] bytes);
    @nullable String namePresent(@nullable String text, in @nullable int[] numbers,
            in @nullable Point point, @nullable IListener listener);
    @nullable String[] nameNulls(in @nullable Point[] points);

    Defaults exchangeDefaults(in Defaults value);
    Arrays exchangeArrays(in Arrays value);
    Shapes exchangeShapes(in Shapes value);
    Builtins exchangeBuiltins(in Builtins value);
    Envelope repack(in Envelope envelope);

    int fill(out int[] squares, out long[2] ends, out Point point, out Shape shape);
    void turn(inout List<String> words, inout Point point, inout Map<String, Point> places,
            inout Bundle bundle);

    ParcelFileDescriptor exclaim(in ParcelFileDescriptor source);
    SharedBuffer stamp(in SharedBuffer buffer);

    StreamReceiver<Point> squares(int count);
    long sum(in StreamReceiver<int> numbers);
    oneway void spell(String word, in StreamSender<String> letters);
    Topic<Point> topic();
    void publishSquares(int count);

    void fail(int code, String message);
    void crash();
    @EnforcePermission("conformance.GRANTED") void permitted();
    @EnforcePermission("conformance.DENIED") void forbidden();

    oneway void append(int number);
    oneway void report(IListener listener);

    int apply(IListener listener, int number);
    IListener multiplier(int factor);
    IBinder[] distinct(in List<IBinder> binders);
    int relay(IListener listener, in Tokens tokens);

    Caller whoCalls();
    void sleep(int milliseconds);
    void die();
}

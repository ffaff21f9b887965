package types;

/** Gives back what it gets. */
interface IEcho {
    Everything everything(in Everything value);
    Handles handles(in Handles value);
    Values values(in Values value);
    /** Describes its arguments. */
    String scalars(boolean a, byte b, char c, int d, long e, float f, double g, Everything.Small h);
    @nullable String firstText(@nullable String first, String second, boolean orNull);
    byte[] join(in @nullable byte[] first, in byte[] second, in byte[2] third);
    Point[] points(in Point first, in @nullable Point second, in List<Point> rest);

    /** Numbers the arrays' elements, and returns what it found in `squares`. */
    int[] fill(out int[] squares, out @nullable long[] maybe, out int[2] fixed, out List<String> list);
    /** Reverses the array, and makes `tree` the child of `parent`. */
    void turn(inout String[] texts, inout Everything.Tree tree, out Everything.Tree parent);
    /** Fills outputs whose types have no default. */
    void make(out IBinder[] tokens, out Point point);
    /** Changes `numbers`, and then fails. */
    void fail(inout int[] numbers, int code);
    StreamReceiver<Point> stream(in StreamReceiver<Point> points);
    oneway void tell(IListener listener, String text);

    @EnforcePermission("CAMERA") void needsCamera();
    @EnforcePermission(allOf={"CAMERA", "org.example.SECRET"}) void needsBoth();
    @EnforcePermission(anyOf={"org.example.SECRET", "CAMERA"}) void needsEither();
}

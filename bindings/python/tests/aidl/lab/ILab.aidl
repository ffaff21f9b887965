package lab;

/** What the tests call. `lab_service.py` serves it, blocking and async. */
interface ILab {
    const int ANSWER = 42;

    enum Color { RED = 1, GREEN = 2, BLUE = 4 }
    union Shape { int radius = 7; String label; }
    parcelable Node {
        int value = 3;
        Color color = Color.GREEN;
        Shape shape;
        @nullable Node next;
        Node[] children;
    }
    parcelable Values {
        boolean flag;
        byte tiny;
        char letter;
        long wide;
        float single;
        String text;
        byte[] data;
        int[2] pair;
        Map<String, Node> nodes;
        Bundle bundle;
        PersistableBundle stored;
        @nullable Intent intent;
        @nullable ParcelFileDescriptor file;
        @nullable IBinder binder;
        ParcelableHolder extra;
    }
    interface IListener {
        int onNumber(int number);
    }

    int addNumbers(int first, int second);
    Node echoNode(in Node node);
    Values echoValues(in Values values);
    void fill(out byte[] bytes, out @nullable int[] numbers);
    int callBack(IListener listener, int number);
    IListener adder(int amount);
    /** Sends 1, and once its caller has given up, 2. */
    void hang(in @nullable StreamSender<int> progress);
    oneway void hangOneway(in byte[] ballast);
    void count(int limit, in StreamSender<long> numbers);
    /** In seconds, or -1. */
    double timeLeft(boolean ofTheOther);
    /** The caller's uid and whether it holds the permission, as seen from `place`. */
    String inspectCaller(String place, String permission);
    @EnforcePermission("lab.ENTER") void enter();
    void crash();
}

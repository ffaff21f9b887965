package names;

interface IKeywords {
    parcelable KeywordsProxy { int taken; }

    int[] list(in int[] list, int self, int lambda, int _remote);
    int tuple(out int[] tuple);
    String str(String aB, String a_b);
    void async(int await);
    void withOptions();
    void toAsync();
    void __init__();
    @RustDefault void optional();
}

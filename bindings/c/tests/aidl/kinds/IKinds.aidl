package kinds;

interface IKinds {
    Unknown pass(in Unknown value, in Bundle bundle);
    @nullable IBinder[] binders(in @nullable IBinder[] binders, IKinds other);
    String fill(out @nullable int[] numbers, out List<String> words, inout String[] fail);
    /** Returns once the caller has given up. */
    void hang();
    /** Checks the permission on another thread. */
    void checkLater(String permission);
    @EnforcePermission(anyOf={"kinds.A", "kinds.B"}) void any();
    @EnforcePermission(allOf={"kinds.A", "kinds.B"}) void all();
}

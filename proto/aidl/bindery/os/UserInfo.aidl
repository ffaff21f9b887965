package bindery.os;

/** One of the system's users. */
@RustNonExhaustive
parcelable UserInfo {
    /** 0 for the first user, and from 10 for the others. None is ever given out twice. */
    int id;
    /** For people. It need not be unique. */
    String name;
    /** Whether its apps can run. */
    boolean running;
    /** Whether it is in the foreground, so that its activities are shown. */
    boolean current;
}

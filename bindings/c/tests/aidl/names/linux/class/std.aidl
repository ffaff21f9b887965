package names.linux.class;

/**
 * A comment that ends with a backslash \
 * or with a trigraph ??/
 * and one that holds /* and "quotes.
 */
parcelable std {
    const String TEXT = "??/ \"\\ */ é\n";
    const int EOF = -1;
    const long NULL = 0x8000000000000000L;

    enum Error { EINVAL, DEBUG, KEY_A, errno, toString, Error, __LINE__ }
    parcelable bindery { int aidl; }
    parcelable Status { Error Error = Error.DEBUG; }

    int std;
    int errno = 3;
    int errno_ = 4;
    int major;
    int unix;
    int defined;
    int template;
    int toString;
    int int32_t;
    int _aidl_self;
    String string = "a??=b";
    Status Status;
    bindery bindery;
}

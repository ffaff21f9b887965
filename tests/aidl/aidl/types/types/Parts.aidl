package types;

parcelable Point rust_type "crate::Point";

parcelable Pair<A, B> {
    A first;
    B second;
}

parcelable Unit<T> {
    int count;
}

union Either<L, R, Unused> {
    L left;
    R right;
}

/** A field of every kind that refers to something. */
parcelable Handles {
    IBinder binder;
    @nullable IBinder maybeBinder;
    List<IBinder> binders;
    IListener listener;
    @nullable IListener[] listeners;
    ParcelFileDescriptor file;
    @nullable FileDescriptor maybeFile;
    @nullable SharedBuffer buffer;
}

/** Android's values, which need no import. */
parcelable Values {
    Bundle bundle;
    PersistableBundle persistable;
    ContentValues row;
    Intent intent;
    IntentFilter filter;
    @nullable ComponentName component;
    Uri uri;
    @nullable PendingIntent pending;
    List list;
    Map map;
}

/** Where messages go. */
parcelable Mailboxes {
    Messenger first;
    @nullable Messenger second;
}

/** Its fields take the names that the compiler would. */
@RustNonExhaustive
parcelable Growing<T, Unused> {
    int nonExhaustive = 3;
    String type;
    List<T> fields;
}

@RustNonExhaustive
parcelable Seed {}

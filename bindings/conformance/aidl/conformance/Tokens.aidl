package conformance;

/** References that mean something only to the witness. */
parcelable Tokens {
    IBinder binder;
    PendingIntent pending;
    Messenger messenger;
}

package bindery.view;

/** A key that goes down or up. It types nothing: characters come as text. */
@RustDerive(Copy=true)
@RustNonExhaustive
parcelable KeyEvent {
    /** A shift key is held. */
    const int META_SHIFT_ON = 0x1;
    /** An alt key is held. */
    const int META_ALT_ON = 0x2;
    /** A control key is held. */
    const int META_CTRL_ON = 0x1000;
    /** A meta key is held. */
    const int META_META_ON = 0x10000;

    /** What happens. */
    KeyAction action = KeyAction.DOWN;
    /** The key. */
    KeyCode code = KeyCode.UNKNOWN;
    /** The `META_` bits. */
    int metaState;
    /** How often the key has repeated since it was pressed. */
    int repeatCount;
    /** When it happened, on CLOCK_MONOTONIC. With 0, the system fills in when it was injected. */
    long eventTimeNanos;
}

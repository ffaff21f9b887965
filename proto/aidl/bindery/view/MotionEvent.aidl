package bindery.view;

/** A touch, or something that the mouse does. `x` and `y` are those of its first pointer. */
@RustDerive(Copy=true)
@RustNonExhaustive
parcelable MotionEvent {
    /** The most fingers at a time. */
    const int MAX_POINTERS = 10;

    /** What happens. */
    MotionAction action = MotionAction.DOWN;
    /** Pixels from the left: of the screen when it is injected, of the canvas when an app has it. */
    float x;
    /** Pixels from the top, likewise. */
    float y;
    /** For SCROLL, the notches toward the right. */
    float scrollX;
    /** For SCROLL, the notches away from the user, which show what is further up. */
    float scrollY;
    /** KeyEvent's `META_` bits. */
    int metaState;
    /** When it happened, on CLOCK_MONOTONIC. With 0, the system fills in when it was injected. */
    long eventTimeNanos;
    /** When the first finger of its gesture came down. The system fills it in. */
    long downTimeNanos;
    /** What made it. */
    ToolType toolType = ToolType.FINGER;
    /** For POINTER_DOWN and POINTER_UP, the index of the finger that has come or gone. */
    int actionIndex;
    /** How many of `pointerSlots` count. With 0 there is one pointer, at `x` and `y`. */
    int pointerCount;
    /** Read them through `pointers()`. */
    Pointer[10] pointerSlots;
}

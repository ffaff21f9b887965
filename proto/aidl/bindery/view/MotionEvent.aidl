package bindery.view;

/** A touch, or something that the mouse does. There is one pointer. */
@RustDerive(Copy=true)
@RustNonExhaustive
parcelable MotionEvent {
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
}

package bindery.view;

/** Where a service's window goes, and what it takes. Lengths are in dp. */
@RustDerive(Copy=true)
@RustNonExhaustive
parcelable LayoutParams {
    /** As a width or a height: all that there is room for. */
    const float MATCH_PARENT = -1.0f;

    /** It cannot change. */
    WindowType kind = WindowType.OVERLAY;
    /** A bar takes one of the four edges, and the keyboard is always at the bottom. */
    Gravity gravity = Gravity.CENTER;
    /** As far as there is room. */
    float width = MATCH_PARENT;
    /** As far as there is room. */
    float height = MATCH_PARENT;
    /** Its distance from the left or right edge that it keeps to, or else rightward. */
    float x;
    /** Its distance from the top or bottom edge that it keeps to, or else downward. */
    float y;
    /** Whether it takes the keys from the windows below. A keyboard never does. */
    boolean focusable;
    /** With false, touches go to what is below. */
    boolean touchable = true;
    /** Whether the alpha of its pixels counts. Its canvas is then clear at first. */
    boolean translucent;
    /** The display that it is on. There is one, numbered 0. */
    int display;
}

package bindery.view;

/** Distances from the four edges of the display, in pixels. */
@RustDerive(Copy=true)
@RustNonExhaustive
parcelable Insets {
    /** From the left edge. */
    int left;
    /** From the top. */
    int top;
    /** From the right edge. */
    int right;
    /** From the bottom. */
    int bottom;
}

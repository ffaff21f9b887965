package bindery.view;

/** The pixels from `left` and `top` up to, but without, `right` and `bottom`. */
@RustDerive(Copy=true)
parcelable Rect {
    /** The first column. */
    int left;
    /** The first row. */
    int top;
    /** The column after the last. */
    int right;
    /** The row after the last. */
    int bottom;
}

package bindery.view;

/** A picture of the screen. */
@RustNonExhaustive
parcelable Frame {
    /** Counts a source's frames, from 1. */
    long number;
    /** In pixels. */
    int width;
    /** In pixels. */
    int height;
    /**
     * The rows from the top, with no gaps. A pixel is 0x__RRGGBB in the machine's byte order, and
     * its top byte means nothing. It stays the same buffer until the size changes.
     */
    SharedBuffer pixels;
    /** Holds every pixel that differs from the frame before. */
    Rect damage;
}

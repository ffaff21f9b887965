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
    /** The pixels are upright. Whoever drives a panel turns them by this, and the touches back. */
    Rotation rotation = Rotation.DEGREES_0;
    /** False while the screen sleeps. The pixels are then black, and the panel can be off. */
    boolean awake = true;
    /** Of the backlight, in percent. */
    int brightness = 100;
}

package bindery.view;

/** The edge, the corner or the middle that a window keeps to. The numbers are Android's. */
@Backing(type="int")
enum Gravity {
    /** The middle. */
    CENTER = 0x11,
    /** The middle of the left edge. */
    LEFT = 0x13,
    /** The middle of the right edge. */
    RIGHT = 0x15,
    /** The middle of the top edge. */
    TOP = 0x31,
    /** That corner. */
    TOP_LEFT = 0x33,
    /** That corner. */
    TOP_RIGHT = 0x35,
    /** The middle of the bottom edge. */
    BOTTOM = 0x51,
    /** That corner. */
    BOTTOM_LEFT = 0x53,
    /** That corner. */
    BOTTOM_RIGHT = 0x55,
}

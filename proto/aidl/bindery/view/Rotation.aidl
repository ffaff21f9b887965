package bindery.view;

/** How far the picture is turned clockwise on the panel. The numbers are Android's. */
@Backing(type="int")
enum Rotation {
    /** Not at all. */
    DEGREES_0 = 0,
    /** The picture's top is along the panel's right edge. */
    DEGREES_90 = 1,
    /** Upside down. */
    DEGREES_180 = 2,
    /** The picture's top is along the panel's left edge. */
    DEGREES_270 = 3,
}

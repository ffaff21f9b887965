package bindery.view;

/** What points. The numbers are Android's. */
@Backing(type="int")
enum ToolType {
    /** On a touch panel. */
    FINGER = 1,
    /** A pen. */
    STYLUS = 2,
    /** Or anything else that moves a cursor. */
    MOUSE = 3,
}

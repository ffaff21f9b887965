package bindery.view;

/** What the pointer does. The numbers are Android's. */
@Backing(type="int")
enum MotionAction {
    /** The first finger touches, or the mouse's button goes down. */
    DOWN = 0,
    /** The last one is lifted. */
    UP = 1,
    /** Any of them moves while it is down. */
    MOVE = 2,
    /** The gesture ends, and must have no effect. */
    CANCEL = 3,
    /** A further finger touches. */
    POINTER_DOWN = 5,
    /** A finger is lifted, and others stay. The event still lists it. */
    POINTER_UP = 6,
    /** The mouse moves with no button down. */
    HOVER_MOVE = 7,
    /** The wheel turns. */
    SCROLL = 8,
    /** The mouse has left the screen. */
    HOVER_EXIT = 10,
}

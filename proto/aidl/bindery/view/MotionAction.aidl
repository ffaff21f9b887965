package bindery.view;

/** What the pointer does. The numbers are Android's. */
@Backing(type="int")
enum MotionAction {
    /** A finger touches, or the mouse's button goes down. */
    DOWN = 0,
    /** It is lifted. */
    UP = 1,
    /** It moves while it is down. */
    MOVE = 2,
    /** The gesture ends, and must have no effect. */
    CANCEL = 3,
    /** The mouse moves with no button down. */
    HOVER_MOVE = 7,
    /** The wheel turns. */
    SCROLL = 8,
    /** The mouse has left the screen. */
    HOVER_EXIT = 10,
}

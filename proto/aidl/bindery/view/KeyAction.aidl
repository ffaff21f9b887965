package bindery.view;

/** What a key does. */
@Backing(type="int")
enum KeyAction {
    /** It is pressed, or repeats. */
    DOWN = 0,
    /** It is released. */
    UP = 1,
}

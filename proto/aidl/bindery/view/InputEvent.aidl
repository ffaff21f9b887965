package bindery.view;

/** Something that the user does. */
union InputEvent {
    /** With a finger or the mouse. */
    MotionEvent motion;
    /** With a key. */
    KeyEvent key;
    /** Characters that are typed or pasted. */
    String text;
}

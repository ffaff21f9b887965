package bindery.view;

/** Something that the user does. */
union InputEvent {
    /** With a finger or the mouse. */
    MotionEvent motion;
    /** With a key. */
    KeyEvent key;
    /** Characters that are typed or pasted. They take the place of the composing text, if any. */
    String text;
    /**
     * What an input method has made so far, and may still change. It takes the place of the last,
     * and an empty one removes that. Only a view whose EditorInfo says "composing" gets it.
     */
    String composing;
}

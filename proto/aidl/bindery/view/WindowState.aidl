package bindery.view;

/** What the window manager tells an activity or a service about a window. */
@RustDerive(Copy=true)
@RustNonExhaustive
parcelable WindowState {
    /** Changes whenever the window manager has let go of the activity's layers. */
    long epoch;
    /** The room that it has, with its corner at 0, 0. Its layers and its input count from there. */
    Rect screen;
    /** Whether the activity is on the screen. */
    boolean visible;
    /** Whether input goes to it. */
    boolean focused;
    /** Whether anybody takes frames. */
    boolean watched;
    /** Where that room is on the display. */
    Rect place;
    /** How much of each edge of the display the bars and the keyboard take. */
    Insets insets;
    /** The display that it is on. There is one, numbered 0. */
    int display;
}

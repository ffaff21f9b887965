package bindery.view;

/** What the window manager tells an activity about its windows. */
@RustDerive(Copy=true)
@RustNonExhaustive
parcelable WindowState {
    /** Changes whenever the window manager has let go of the activity's layers. */
    long epoch;
    /** The screen, whose corner is at 0, 0. */
    Rect screen;
    /** Whether the activity is on the screen. */
    boolean visible;
    /** Whether input goes to it. */
    boolean focused;
    /** Whether anybody takes frames. */
    boolean watched;
}

package bindery.view;

/** What a window asks of the system for as long as it is in front. */
@RustDerive(Copy=true)
@RustNonExhaustive
parcelable WindowAttributes {
    /** Whether an activity hides the bars. */
    boolean immersive;
    /** Whether the screen is kept from blanking. */
    boolean keepScreenOn;
    /** The field that wants the keyboard, if any does. */
    @nullable EditorInfo editor;
    /** A new number shows a keyboard that the user has hidden. */
    long keyboardRequest;
}

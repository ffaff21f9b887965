package bindery.view;

/** What a window asks of the system for as long as it is in front. */
@RustDerive(Copy=true)
@RustNonExhaustive
parcelable WindowAttributes {
    /** Whether an activity hides the bars. */
    boolean immersive;
    /** Whether the screen is kept from blanking. */
    boolean keepScreenOn;
    /** The field that wants the keyboard, if any does, with its bounds in the window's room. */
    @nullable EditorInfo editor;
    /** Above 0 asks for the keyboard. A higher number shows one that the user has hidden. */
    long keyboardRequest;
}

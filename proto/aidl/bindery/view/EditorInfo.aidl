package bindery.view;

/** A text field that has the focus. */
@RustDerive(Copy=true)
@RustNonExhaustive
parcelable EditorInfo {
    /** What it holds. */
    InputType inputType = InputType.TEXT;
    /** Whether ENTER begins a new line. */
    boolean multiline;
    /** What must stay in sight, in the canvas's pixels. An input method is not told. */
    Rect bounds;
}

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
    /** Whether it shows composing text. For a password this counts as false. */
    boolean composing;
    /**
     * The view changes it when another field takes the focus or the user moves the cursor, and
     * keeps what was composed as plain text. The input method then starts afresh.
     */
    int generation;
}

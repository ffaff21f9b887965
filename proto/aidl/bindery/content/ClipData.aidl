package bindery.content;

/** What is on the clipboard. */
@RustNonExhaustive
parcelable ClipData {
    /** It as plain text, if it has such a form. */
    @nullable String text;
}

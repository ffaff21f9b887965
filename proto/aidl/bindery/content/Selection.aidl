package bindery.content;

/** Which of a provider's rows are meant. */
@RustNonExhaustive
parcelable Selection {
    /** A condition in the provider's language, usually SQL. Null means all rows. */
    @nullable String clause;
    /** What the clause's `?` marks stand for. */
    String[] args;
}

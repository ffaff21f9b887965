package bindery.content;

/** What is asked of a provider. */
@RustNonExhaustive
parcelable Query {
    /** The columns that are wanted. Null means all. */
    @nullable String[] projection;
    /** The rows that are wanted. */
    Selection selection;
    /** Their order, in the provider's language. */
    @nullable String sortOrder;
}

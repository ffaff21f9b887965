package bindery.content.pm;

/** A pattern for a part of a URI, as in `<data>` and `<path-permission>`. */
@RustNonExhaustive
parcelable PatternMatcher {
    /** How the pattern is read. */
    @Backing(type="int")
    enum Kind {
        /** The whole text. */
        LITERAL = 0,
        /** Its beginning. */
        PREFIX = 1,
        /** `.` is any character, `*` repeats the one before, and `\` escapes. */
        SIMPLE_GLOB = 2,
        /** The same, with sets in `[]`, `+`, and counts in `{}`. */
        ADVANCED_GLOB = 3,
        /** Its end. */
        SUFFIX = 4,
    }

    /** The pattern's text. */
    String pattern;
    /** How it is read. */
    Kind kind = Kind.LITERAL;
}

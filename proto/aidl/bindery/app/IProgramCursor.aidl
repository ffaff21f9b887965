package bindery.app;

/** The rows that a wrapped program's query has found. */
interface IProgramCursor {
    /** The columns, in order. */
    String[] getColumnNames();
    /**
     * The cells of the next rows, row after row, or none at the end. Each is null, a long, a double, a
     * string or bytes.
     */
    List next();
}

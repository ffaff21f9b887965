package bindery.content;

/** The provider's end of an open cursor. It closes when the client drops the reference or dies. */
interface IBulkCursor {
    /** Fills the window with rows from `start` on, as far as `required` at least. */
    int fillWindow(long start, long required);
}

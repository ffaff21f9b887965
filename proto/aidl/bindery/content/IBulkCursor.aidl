package bindery.content;

/** The provider's end of an open cursor. It closes when the client drops the reference or dies. */
interface IBulkCursor {
    /** Fills the window with rows from `start` on, or from `required` if that is out of reach. */
    void fillWindow(long start, long required);
    /** Lets the provider prepare the rows after the window while the client reads it. */
    oneway void readAhead();
}

package bindery.content;

import bindery.os.SharedBuffer;

/** The answer to a query. A small one is complete, and leaves nothing open in the provider. */
@RustNonExhaustive
parcelable CursorDescriptor {
    /** The columns, in order. */
    String[] columnNames;
    /** How many rows there are in all. */
    long count;
    /** The first rows, in the format of a cursor window. */
    byte[] firstWindow;
    /** Where to get the others. Null if there are none. */
    @nullable IBulkCursor rest;
    /** Where `rest` puts them. */
    @nullable SharedBuffer window;
}

package bindery.content;

import android.content.ContentValues;
import android.net.Uri;

/** One step of a batch. */
@RustNonExhaustive
parcelable ContentProviderOperation {
    /** What an operation does. */
    @Backing(type="int")
    enum Kind {
        /** Adds a row. */
        INSERT = 1,
        /** Changes the selected rows. */
        UPDATE = 2,
        /** Removes the selected rows. */
        DELETE = 3,
        /** Fails the batch unless the selected rows have the values. */
        ASSERT = 4,
    }

    /** Fills a column with an earlier result: an insert's row id, or else its count. */
    @RustNonExhaustive
    parcelable ValueBackReference {
        /** The column to fill. */
        String column;
        /** The earlier operation's place in the batch. */
        int operation;
    }

    /** Replaces an argument of the selection with an earlier result. */
    @RustNonExhaustive
    parcelable SelectionBackReference {
        /** The argument's place among the selection's. */
        int argument;
        /** The earlier operation's place in the batch. */
        int operation;
    }

    /** What to do. */
    Kind kind = Kind.INSERT;
    /** Where to do it. */
    Uri uri;
    /** The values to write, or to expect. */
    ContentValues values;
    /** The rows that are meant. An insert has none. */
    Selection selection;
    /** Values that come from earlier operations. */
    ValueBackReference[] valueBackReferences;
    /** Arguments that come from earlier operations. */
    SelectionBackReference[] selectionBackReferences;
    /** The batch fails if another number of rows is selected. Below zero, any number will do. */
    long expectedCount = -1;
}

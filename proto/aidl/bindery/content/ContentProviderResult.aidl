package bindery.content;

import android.net.Uri;

/** What one step of a batch did. */
@RustNonExhaustive
parcelable ContentProviderResult {
    /** The new row, for an insert. */
    @nullable Uri uri;
    /** How many rows it concerned. */
    long count;
}

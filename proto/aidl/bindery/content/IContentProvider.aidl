package bindery.content;

import android.content.ContentValues;
import android.net.Uri;
import android.os.Bundle;

/** A provider, as other processes call it. The provider's own process checks the permissions. */
interface IContentProvider {
    /** The service-specific code with which openFile says that there is no such file. */
    const int FILE_NOT_FOUND = 1;
    /** The service-specific code of a batch that could not be applied as it was written. */
    const int OPERATION_FAILED = 2;

    /** Needs read access. */
    CursorDescriptor query(in Uri uri, in Query query);
    /** The MIME type of what the URI names. */
    @nullable String getType(in Uri uri);
    /** Needs write access. Returns the new row's URI. */
    @nullable Uri insert(in Uri uri, in ContentValues values);
    /** Needs write access. Returns how many rows were added. */
    long bulkInsert(in Uri uri, in ContentValues[] rows);
    /** Needs write access. Returns how many rows were changed. */
    long update(in Uri uri, in ContentValues values, in Selection selection);
    /** Needs write access. Returns how many rows were removed. */
    long delete(in Uri uri, in Selection selection);
    /** A method of the provider's own, which must check the caller itself. */
    @nullable Bundle call(String method, @nullable String arg, in @nullable Bundle extras);
    /** `mode` is one of r, w, wt, wa, rw and rwt. Needs the access that the mode gives. */
    ParcelFileDescriptor openFile(in Uri uri, String mode);
    /** Needs the access of every operation before any of them runs. */
    ContentProviderResult[] applyBatch(in ContentProviderOperation[] operations);
}

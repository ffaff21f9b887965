package bindery.content;

import android.net.Uri;

/** Hears of changes to a provider's data. */
oneway interface IContentObserver {
    /** `selfChange` is true if this observer was named as the cause of the change. */
    void onChange(boolean selfChange, in Uri uri);
}

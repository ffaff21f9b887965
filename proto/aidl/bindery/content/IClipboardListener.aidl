package bindery.content;

/** Hears of changes of the clipboard while its app may read that. */
oneway interface IClipboardListener {
    /** It has been set or cleared. */
    void onClipboardChanged();
}

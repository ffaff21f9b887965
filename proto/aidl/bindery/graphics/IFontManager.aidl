package bindery.graphics;

/** Knows the machine's fonts, so that no app has to read them all. */
interface IFontManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "font";

    /** One font. Every app may read its file. */
    @RustNonExhaustive
    parcelable Font {
        /** Of the file. */
        String path;
        /** Which font of a collection it is, or else 0. */
        int index;
        /** Such as "Noto Sans Thai". */
        String family;
    }

    /**
     * The best font that has all the characters of one grapheme, and with `emoji` has them in colour.
     * The language tag `locale` decides among Chinese, Japanese and Korean fonts.
     */
    @nullable Font findFont(String grapheme, boolean emoji, String locale);
}

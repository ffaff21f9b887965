package bindery.content;

/** The state of the device by which resources are chosen. */
@RustNonExhaustive
parcelable Configuration {
    /** The bit of `locale` in a set of changes, such as an activity's `configChanges`. */
    const int CHANGE_LOCALE = 0x0004;
    /** The bit of `orientation`. */
    const int CHANGE_ORIENTATION = 0x0080;
    /** The bit of the screen's class of size and its shape, such as `large` and `long`. */
    const int CHANGE_SCREEN_LAYOUT = 0x0100;
    /** The bit of `uiMode`. */
    const int CHANGE_UI_MODE = 0x0200;
    /** The bit of the screen's size. Turning the screen does not set it. */
    const int CHANGE_SCREEN_SIZE = 0x0400;
    /** The bit of the screen's shorter side in dp. */
    const int CHANGE_SMALLEST_SCREEN_SIZE = 0x0800;
    /** The bit of `density`. */
    const int CHANGE_DENSITY = 0x1000;
    /** The bit of the direction in which the locale is written. */
    const int CHANGE_LAYOUT_DIRECTION = 0x2000;
    /** The bit of `fontScale`. */
    const int CHANGE_FONT_SCALE = 0x40000000;

    /** Which way the screen is held. */
    @Backing(type="int")
    enum Orientation {
        /** Higher than wide. */
        PORTRAIT = 1,
        /** Wider than high. */
        LANDSCAPE = 2,
    }

    /** Light or dark. */
    @Backing(type="int")
    enum UiMode {
        /** Light. */
        DAY = 0x10,
        /** Dark. */
        NIGHT = 0x20,
    }

    /** A BCP 47 language tag. */
    String locale = "en-US";
    /** Which way the screen is held. */
    Orientation orientation = Orientation.LANDSCAPE;
    /** Light or dark. */
    UiMode uiMode = UiMode.DAY;
    /** The factor on the size of text. */
    float fontScale = 1.0f;
    /** Dots per inch. At 160, a dp is a pixel. */
    int density = 160;
    /** The screen's longer side, in pixels. The orientation says whether that is its width. */
    int screenLongSide = 1280;
    /** Its shorter side. */
    int screenShortSide = 720;
}

package bindery.view;

/**
 * One window, as the compositor paints it: what dims those below, a background, a title bar, and
 * under that either the app's pixels or the rows of a menu. Colours are premultiplied 0xAARRGGBB.
 */
@RustNonExhaustive
parcelable Layer {
    /** The most bytes in a title or a row. */
    const int MAX_TEXT_BYTES = 256;
    /** The most rows. */
    const int MAX_ROWS = 64;
    /** The largest `unit`. */
    const float MAX_UNIT = 8.0f;
    /** The largest `textSize`. */
    const float MAX_TEXT_SIZE = 160.0f;

    /** The bar along the top. */
    @RustNonExhaustive
    parcelable TitleBar {
        /** In pixels. */
        int height;
        /** Its colour. */
        int background;
        /** That of its text. */
        int foreground;
        /** The title. */
        String text;
        /** Whether the square at its end shows the options menu's button. */
        boolean menuButton;
    }

    /** An item of a menu. */
    @RustNonExhaustive
    parcelable Row {
        /** Its title. */
        String text;
        /** False greys it. */
        boolean enabled;
        /** Whether it has a tick. */
        boolean checked;
        /** Whether it is highlighted. */
        boolean selected;
    }

    /** The app's pixels. They take the place of the background, and fill all below the bar. */
    @RustNonExhaustive
    parcelable Surface {
        /** Holds the rows from the top, with no gaps. */
        SharedBuffer buffer;
        /** The byte at which they begin. */
        int offset;
        /** Holds every pixel that differs from the last update, in the surface's coordinates. */
        Rect damage;
        /** What `buffer` is. */
        BufferKind kind = BufferKind.SHARED_MEMORY;
    }

    /** Where it is. It lies within the screen. */
    Rect frame;
    /** If this is opaque then so is the window, whatever alpha its pixels have. */
    int background;
    /** The colour of the rows' text. */
    int foreground;
    /** How much of its light all that is below loses, up to 255. */
    int dim;
    /** Whether it has round corners and a shadow. */
    boolean floating;
    /** The pixels in a dp. */
    float unit;
    /** The height of text, in pixels. */
    float textSize;
    /** Null if it has none. */
    @nullable TitleBar titleBar;
    /** They share the height below the bar equally. */
    Row[] rows;
    /** Null if the app draws nothing there. */
    @nullable Surface surface;
    /** Whether its title and rows start at the right, and the menu's button is at the left. */
    boolean rightToLeft;
}

package bindery.view;

/** The screen and its input devices, published as "display". It is for the system's owner. */
interface IDisplay {
    /** The name in the service manager. */
    const String SERVICE_NAME = "display";
    /** The fewest pixels along a side of the screen. */
    const int MIN_SIDE = 64;
    /** The most pixels along a side of the screen. */
    const int MAX_SIDE = 4096;
    /** The most bytes of text in one input event. */
    const int MAX_TEXT_BYTES = 16384;

    /** What the screen is like. */
    @RustNonExhaustive
    parcelable Info {
        /** In pixels, as it is turned now. */
        int width;
        /** In pixels, as it is turned now. */
        int height;
        /** Dots per inch. */
        int density;
        /** False while it sleeps. */
        boolean awake;
    }

    /** What the screen is like now. */
    Info getInfo();
    /** Changes the size, and the orientation with it, as one change of the configuration. */
    void setSize(int width, int height);
    /** Begins to watch the screen, until the result is dropped. */
    IFrameSource watch();
    /**
     * Gives an event to the system, or to the activity in front. With `wait`, returns once it has
     * been handled and what it changed has been drawn, and fails if the app does not respond;
     * without, once it is queued. False if there was nobody to take it.
     */
    boolean injectInput(in InputEvent event, boolean wait);
}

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
        /** How the picture is turned on the panel. */
        Rotation rotation = Rotation.DEGREES_0;
        /** Of the backlight, in percent. */
        int brightness = 100;
        /** Null unless a driver has set one. */
        @nullable Panel panel;
    }

    /** The hardware that shows the screen. */
    @RustNonExhaustive
    parcelable Panel {
        /** For people, such as `HDMI-A-1`. */
        String name;
        /** In pixels, unturned. */
        int width;
        /** In pixels, unturned. */
        int height;
        /** From one refresh to the next. */
        long refreshNanos;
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
    /**
     * Gives the screen the panel's rate of frames, and its size unless one has been set. The same
     * panel a second time changes nothing, so a driver can start again unnoticed.
     */
    @RustDefault
    void setPanel(in Panel panel);
    /** The panel was refreshed at this time of CLOCK_MONOTONIC. Apps' frames keep in step. */
    @RustDefault
    oneway void reportRefresh(long timeNanos);
    /** Turns the picture. A quarter turn swaps the screen's width and height. */
    @RustDefault
    void setRotation(Rotation rotation);
    /** Sets the backlight, from 1 to 100 percent. */
    @RustDefault
    void setBrightness(int percent);
    /** Goes back to the size that the settings give, which by default is the panel's. */
    @RustDefault
    void resetSize();
    /** Goes back to the settings in all of the configuration, the rotation and the backlight. */
    @RustDefault
    void resetConfiguration();
}

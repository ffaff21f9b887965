package bindery.app;

/** One kind of an app's notifications, which the user can turn down as a whole. */
@RustNonExhaustive
parcelable NotificationChannel {
    /** How much a channel's notifications should intrude. */
    @Backing(type="int")
    enum Importance {
        /** They are not shown. */
        NONE = 0,
        MIN = 1,
        LOW = 2,
        DEFAULT = 3,
        HIGH = 4,
    }

    String id;
    /** What the user sees. */
    String name;
    String description;
    Importance importance = Importance.DEFAULT;
}

package bindery.content.pm;

/** A `<receiver>`. */
parcelable ReceiverInfo {
    /** What every component has. */
    ComponentInfo component;
}

package bindery.content.pm;

/** A `<receiver>`. */
@RustNonExhaustive
parcelable ReceiverInfo {
    /** What every component has. */
    ComponentInfo component;
}

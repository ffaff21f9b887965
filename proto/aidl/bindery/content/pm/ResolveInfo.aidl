package bindery.content.pm;

/** A component that an intent can reach, and how well it fits. */
@RustNonExhaustive
parcelable ResolveInfo {
    /** The component. */
    ComponentInfo component;
    /** The priority of the filter that matched. */
    int priority;
    /** Whether that filter has the DEFAULT category. */
    boolean isDefault;
    /** Android's `MATCH_CATEGORY_` value: the higher, the more specific. 0 for an explicit intent. */
    int matchQuality;
}

package bindery.view;

/** What a service's window is for. Each lies over those before it, and all over the activities. */
@Backing(type="int")
enum WindowType {
    /** It needs the permission SYSTEM_ALERT_WINDOW. */
    OVERLAY = 0,
    /** That of the current input method. It shows while a text field wants it. */
    KEYBOARD = 1,
    /** It lies along an edge, and activities make room for it. It needs STATUS_BAR. */
    STATUS_BAR = 2,
    /** What a bar opens, in the room that the bars leave. It needs STATUS_BAR. */
    STATUS_PANEL = 3,
}

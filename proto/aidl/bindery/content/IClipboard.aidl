package bindery.content;

/**
 * The clipboard of the caller's user, published as "clipboard". The owner gets the current user's.
 * Anybody may set it. To all but the app with the focus, the current input method and the owner it
 * seems empty.
 */
interface IClipboard {
    /** The name in the service manager. */
    const String SERVICE_NAME = "clipboard";

    /** Replaces what it holds. Null clears it. */
    void setClip(in @nullable ClipData clip);
    /** What it holds. */
    @nullable ClipData getClip();
    /** Whether getClip would give text. */
    boolean hasText();
    /** It stays until it is unregistered or its process dies. */
    void registerListener(IClipboardListener listener);
    /** Does nothing for one that the caller has not registered. */
    void unregisterListener(IClipboardListener listener);
}

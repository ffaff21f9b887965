package bindery.app;

/** What has happened to a binding. */
@Backing(type="int")
enum ConnectionEvent {
    /** The service returned a binder. */
    CONNECTED,
    /** The service's process died. The binding stays. */
    DISCONNECTED,
    /** The service was brought down. The client must bind anew. */
    BINDING_DIED,
    /** The service returned no binder. */
    NULL_BINDING,
}

package bindery.view;

/**
 * The apps' side of the window manager, published as "window". An activity's windows are known by
 * its token. One that shows only what its manifest says never calls.
 */
interface IWindowManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "window";

    /**
     * Replaces all of an activity's layers in one step, bottom first. With none, its manifest's
     * theme and label show again. Returns once the pixels of the former layers are no longer read.
     * It has no effect if `epoch` is not that of the latest WindowState.
     */
    void updateLayers(IBinder token, long epoch, in Layer[] layers);
    /** The main thread has dealt with an input event or a state, and drawn what that changed. */
    oneway void eventHandled(long serial);
    /** The screen, its windows and its watchers, as JSON. */
    String dump();
}

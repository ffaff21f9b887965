package bindery.view;

import android.content.ComponentName;

/**
 * The apps' side of the window manager, published as "window". An activity's windows are known by
 * its token, and a service's by one that it makes. An activity that shows only what its manifest
 * says never calls.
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
    /**
     * As updateLayers, without the wait. `scheduleLayersTaken` says when the former pixels are no
     * longer read, unless a state with another epoch or no visibility comes first.
     */
    @RustDefault
    oneway void submitLayers(IBinder token, long epoch, in Layer[] layers);
    /** As eventHandled, from an app that takes several pointers. Any other gets only the first. */
    @RustDefault
    oneway void finishEvent(long serial);
    /** Asks for one `scheduleFrame`, at the first refresh at which the window is visible. */
    @RustDefault
    oneway void requestFrame(IBinder token);
    /** Replaces what a window asks of the system. */
    @RustDefault
    oneway void setAttributes(IBinder token, in WindowAttributes attributes);
    /** Adds a window of a service, or moves one. It stays until it is removed or its process ends. */
    @RustDefault
    void putWindow(IBinder token, in ComponentName service, in LayoutParams params);
    /** Takes a service's window away. */
    @RustDefault
    oneway void removeWindow(IBinder token);
    /** Shows a short text over all windows, for 2 s or for 3.5 s. False if it is suppressed. */
    @RustDefault
    boolean showToast(String text, boolean isLong);
    /** Presses BACK, HOME or MENU for the user. It needs the permission STATUS_BAR. */
    @RustDefault
    void pressKey(KeyCode code);
}

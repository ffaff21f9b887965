package bindery.hardware;

/** The devices and sockets that the owner lets apps use, published as "device". */
interface IDeviceManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "device";
    /** The broadcast to an app whose list has gained a device. */
    const String ACTION_DEVICE_ATTACHED = "bindery.hardware.action.DEVICE_ATTACHED";
    /** The broadcast to an app whose list has lost one. */
    const String ACTION_DEVICE_DETACHED = "bindery.hardware.action.DEVICE_DETACHED";
    /** A String extra of both: the device's path. */
    const String EXTRA_PATH = "bindery.hardware.extra.PATH";
    /** A String extra of both, if a permission gives the device: its name. */
    const String EXTRA_PERMISSION = "bindery.hardware.extra.PERMISSION";

    /** The caller's devices, sorted by path. */
    DeviceInfo[] getDeviceList();
    /**
     * Opens one of them, or connects to it. What the kernel refuses is a service-specific error
     * whose code is the errno.
     */
    ParcelFileDescriptor openDevice(String path);
}

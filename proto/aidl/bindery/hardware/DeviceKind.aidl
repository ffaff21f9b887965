package bindery.hardware;

/** What a device's path leads to. */
@Backing(type="int")
enum DeviceKind {
    /** A character device, such as a serial line, a camera or a sound card. */
    CHARACTER = 0,
    /** A block device. */
    BLOCK = 1,
    /** The Unix socket of a server, such as PipeWire's. */
    SOCKET = 2,
}

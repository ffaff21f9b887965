package bindery.view;

/** Where a surface's pixels are. */
@Backing(type="int")
enum BufferKind {
    /** In a memory file, as premultiplied 0xAARRGGBB. */
    SHARED_MEMORY = 0,
}

package example;

/** Works on memory of its caller's. */
interface IPainter {
    /** Fills the canvas with the brush, over and over. */
    void paint(in SharedBuffer canvas, in SharedBuffer brush);
}

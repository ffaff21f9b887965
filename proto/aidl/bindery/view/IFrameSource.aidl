package bindery.view;

/** One watcher's frames. A frame is composed only when it is asked for. */
interface IFrameSource {
    /**
     * Waits until the screen differs from the frame numbered `after`, and gives the next one. With
     * 0, gives the screen as it is. The former frame's pixels change during this call, and at no
     * other time. A second call makes one that still waits fail.
     */
    Frame nextFrame(long after);
}

package bindery.view;

/** One finger on the screen. */
@RustDerive(Copy=true)
@RustNonExhaustive
parcelable Pointer {
    /** The same for as long as it is down. A new finger gets the lowest free one, from 0 to 31. */
    int id;
    /** As the event's `x`. */
    float x;
    /** As the event's `y`. */
    float y;
}

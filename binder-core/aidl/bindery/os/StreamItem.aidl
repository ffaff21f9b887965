package bindery.os;

/** One item of a stream: a sized block that holds one value. */
parcelable StreamItem;

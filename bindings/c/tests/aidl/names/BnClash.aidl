package names;

/** It has the name that the service of IClash would get. */
parcelable BnClash<T, vector> {
    T T;
    vector[] more;
}

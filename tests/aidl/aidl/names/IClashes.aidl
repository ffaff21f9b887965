package names;

/** Its members take the names of what is generated beside them. */
interface IClashes {
    const int DESCRIPTOR = 1;
    const int HASH = 2;
    const int STABILITY = 3;

    int typeId();
    void setDefaultImpl(int fallback, int implementation);
    void service();
}

@VintfStability
parcelable IClashesDefault {
    const int STABILITY = 1;
    ParcelableHolder withStability;
}

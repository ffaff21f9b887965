package conformance;

parcelable Envelope {
    ParcelableHolder content;
    ParcelableHolder spare;
}

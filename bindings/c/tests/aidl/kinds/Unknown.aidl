package kinds;

parcelable Unknown;

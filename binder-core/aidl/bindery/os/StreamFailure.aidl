package bindery.os;

/** The exception that a sender ended its stream with. */
parcelable StreamFailure {
    int kind;
    int serviceCode;
    String message;
}

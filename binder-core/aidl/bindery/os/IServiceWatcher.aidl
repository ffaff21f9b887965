package bindery.os;

/** Hears of one name in the service manager. */
oneway interface IServiceWatcher {
    /** The service that has the name now; null if it has gone. */
    void onChange(@nullable IBinder service);
}

package bindery.app;

/** Hears one process's answer to IApplicationThread.prepareToFreeze. */
oneway interface IFreezeListener {
    /**
     * `tripwire` is an epoll descriptor that becomes readable once the process is called. It is
     * null if the process is serving a call, and must go on running.
     */
    void onPrepared(in @nullable ParcelFileDescriptor tripwire);
}

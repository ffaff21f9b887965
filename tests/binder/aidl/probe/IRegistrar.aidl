package probe;

/** The test, as a new process sees it. */
interface IRegistrar {
    void register(IProbe probe, in Caller ownIdentity);
}

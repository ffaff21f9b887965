package conformance;

/** The third process. The runner serves it. */
interface IWitness {
    int pid();
    Tokens tokens();
    /** Checks that these are its own tokens, and returns `listener.call(7)`. */
    int visit(IListener listener, in Tokens tokens);
}

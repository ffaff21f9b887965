package bindery.app;

/** Hears one process's answer to IApplicationThread.dumpMainStack. */
oneway interface IStackListener {
    /** A place in a program's code. */
    @RustNonExhaustive
    parcelable StackFrame {
        /** The executable or library; empty for code that is in none. */
        String file;
        /** The address as that file counts it. */
        long address;
        /** The function's symbol, still mangled, if the file has one. */
        @nullable String symbol;
    }

    /** The innermost frame comes first. There are none if the thread could not be reached. */
    void onStack(in StackFrame[] frames);
}

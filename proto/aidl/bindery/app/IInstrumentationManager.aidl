package bindery.app;

import android.content.ComponentName;
import android.os.Bundle;

/** Runs an `<instrumentation>` in its target's process. It is published as "instrumentation". */
interface IInstrumentationManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "instrumentation";

    /** What an instrumented process is told at its start. */
    @RustNonExhaustive
    parcelable Launch {
        ComponentName name;
        Bundle arguments;
        @nullable IInstrumentationWatcher watcher;
    }

    /** What an instrumentation ends with. */
    @RustNonExhaustive
    parcelable Outcome {
        int code;
        Bundle results;
        /** False if its process ended first. `results` then has `shortMsg`. */
        boolean finished;
    }

    /**
     * For the owner. Ends the target's processes and starts its main one anew. With a watcher it
     * returns when the instrumentation has ended, and without one, null at once.
     */
    @nullable Outcome startInstrumentation(in Launch launch, int user);
    /** From the instrumented process. Ends the target's processes. */
    void finishInstrumentation(int code, in Bundle results);
}

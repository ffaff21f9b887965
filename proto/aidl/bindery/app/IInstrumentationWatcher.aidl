package bindery.app;

import android.os.Bundle;

/** Whoever started an instrumentation. The instrumented process calls it directly. */
interface IInstrumentationWatcher {
    /** A report on the way. It is not oneway, so that none can come after the result. */
    void instrumentationStatus(int code, in Bundle results);
}

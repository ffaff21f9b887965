package bindery.content.pm;

import android.content.ComponentName;

/** An `<instrumentation>`. */
@RustNonExhaustive
parcelable InstrumentationInfo {
    /** Its package and its full class name. */
    ComponentName name;
    /** The package in whose process it runs. */
    String targetPackage;
}

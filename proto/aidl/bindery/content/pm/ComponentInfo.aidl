package bindery.content.pm;

import android.content.ComponentName;
import android.os.Bundle;

/** What all four kinds of component have, with the manifest's defaults filled in. */
@RustNonExhaustive
parcelable ComponentInfo {
    /** Its package and its full class name. */
    ComponentName name;
    /** The full name of the process that it runs in. */
    String processName;
    /** Whether other uids may reach it. */
    boolean exported;
    /** What the manifest says. Look-ups leave out what is disabled, by whatever means. */
    boolean enabled = true;
    /** What a caller must hold. */
    @nullable String permission;
    /** Whether one instance, of user 0, serves every user. */
    boolean singleUser;
    /** Text or a resource reference: its own, or else the application's. */
    @nullable String label;
    /** A resource reference: its own, or else the application's. */
    @nullable String icon;
    /** Its `<meta-data>`. */
    Bundle metaData;
}

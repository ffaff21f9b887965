//! That a buggy app harms neither the daemon nor another app.

mod accounts;
#[path = "../../apps/floods/cast.rs"]
mod cast;
mod stress;
mod turns;

use serde_json::Value;

use crate::harness::{System, manifest};

/// A package's row of `dumpsys quota`.
fn account(system: &System, package: &str) -> Value {
    let rows = system.json(&["dumpsys", "quota", "--json"]);
    let row = rows.as_array().unwrap().iter().find(|row| row["package"] == package);
    row.unwrap_or_else(|| panic!("{package} has no account: {rows:#}")).clone()
}

/// Installs a stand-in with these components and one of each common kind, and starts its service.
fn stand_in(system: &System, package: &str, more: &str) {
    let components = format!(
        r#"<activity android:name=".Main" android:exported="true"/>
        <service android:name=".Work" android:exported="true"/>
        <receiver android:name=".Ear" android:exported="true"><intent-filter>
            <action android:name="android.intent.action.ACTION_SHUTDOWN"/>
        </intent-filter></receiver>{more}"#
    );
    system.install_stand_in(&manifest(package, &components));
    system.ok(&["am", "startservice", &format!("{package}/.Work")]);
    system.wait_idle();
}

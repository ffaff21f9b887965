//! The packages that the run plays with: stand-ins with a component of every kind.

use std::fs;

use crate::harness::{System, manifest};

pub(super) const PACKAGES: [&str; 4] = ["org.chaos.a", "org.chaos.b", "org.chaos.c", "org.chaos.d"];
pub(super) const ACTIVITIES: [&str; 3] = [".Main", ".Single", ".Apart"];
pub(super) const SERVICES: [&str; 3] = [".Near", ".Far", ".Isolated"];
pub(super) const ACTION: &str = "org.chaos.PING";

/// Their manifests' folder.
pub(super) struct Apps(String);

impl Apps {
    pub(super) fn install(system: &System) -> Self {
        let apps = Self(system.scratch().to_str().unwrap().to_owned());
        for package in PACKAGES {
            let file = apps.manifest_file(package);
            fs::write(&file, manifest(package, &components(package))).unwrap();
            system.ok(&["pm", "install", "--stand-in", &file]);
        }
        apps
    }

    pub(super) fn manifest_file(&self, package: &str) -> String {
        format!("{}/{package}.xml", self.0)
    }

    /// Installs those again that the round has left uninstalled.
    pub(super) fn restore(&self, system: &System) {
        let installed = system.ok(&["pm", "list", "packages"]);
        for package in PACKAGES.into_iter().filter(|package| !installed.contains(package)) {
            system.ok(&["pm", "install", "--stand-in", &self.manifest_file(package)]);
        }
    }
}

fn components(package: &str) -> String {
    format!(
        r#"<activity android:name=".Main" android:exported="true"/>
        <activity android:name=".Single" android:exported="true" android:launchMode="singleTask"/>
        <activity android:name=".Apart" android:exported="true" android:process=":far"/>
        <service android:name=".Near" android:exported="true"/>
        <service android:name=".Far" android:exported="true" android:process=":far"/>
        <service android:name=".Isolated" android:exported="true" android:isolatedProcess="true"/>
        <receiver android:name=".Listener" android:exported="true"><intent-filter>
            <action android:name="{ACTION}"/>
        </intent-filter></receiver>
        <receiver android:name=".Watcher" android:process=":far"><intent-filter>
            <action android:name="android.intent.action.PACKAGE_ADDED"/>
            <data android:scheme="package"/>
        </intent-filter></receiver>
        <provider android:name=".Store" android:authorities="{package}" android:exported="true"
            android:process=":store"/>"#
    )
}

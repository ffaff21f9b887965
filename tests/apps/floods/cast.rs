//! Who takes part in a flood, for the apps and for the tests and benchmarks that run them.

/// The buggy app.
pub(crate) const CULPRIT: &str = "org.floods.culprit";
/// The innocent app that it aims at.
pub(crate) const VICTIM: &str = "org.floods.victim";
/// How many processes the culprit has besides its main one.
pub(crate) const EXTRA_PROCESSES: usize = 12;

/// The kinds of flood, by the names that the culprit's service takes in the extra `deeds`.
pub(crate) const DEEDS: [&str; 23] = [
    "broadcasts",
    "ordered-broadcasts",
    "manifest-broadcasts",
    "sticky-broadcasts",
    "hung-receiver",
    "receivers",
    "service-starts",
    "bindings",
    "rebindings",
    "new-intents",
    "observers",
    "changes",
    "provider-calls",
    "descriptors",
    "pending-intents",
    "alarms",
    "channels",
    "notifications",
    "logs",
    "mistakes",
    "toggles",
    "processes",
    "calls",
];

fn manifest(package: &str, head: &str, components: &str) -> String {
    format!(
        r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="{package}">
        {head}<application>{components}</application></manifest>"#
    )
}

pub(crate) fn culprit_manifest() -> String {
    let head = r#"<uses-permission android:name="android.permission.BROADCAST_STICKY"/>"#;
    let mut components = String::from(
        r#"<service android:name="test.floods.Culprit" android:exported="true"/>
        <service android:name="test.floods.Toggled"/>
        <receiver android:name="test.floods.Hanging" android:exported="true" android:process=":hung">
            <intent-filter android:priority="9"><action android:name="floods.NEWS"/></intent-filter>
        </receiver>"#,
    );
    for number in 0..EXTRA_PROCESSES {
        components += &format!(
            r#"<service android:name="test.floods.Extra{number}" android:process=":p{number}"/>"#
        );
    }
    manifest(CULPRIT, head, &components)
}

pub(crate) fn innocent_manifest(package: &str) -> String {
    let components = format!(
        r#"<activity android:name="test.floods.Screen" android:exported="true"
            android:launchMode="singleTask"/>
        <service android:name="test.floods.Worker" android:exported="true"/>
        <receiver android:name="test.floods.Ear" android:exported="true">
            <intent-filter><action android:name="floods.NEWS"/></intent-filter>
        </receiver>
        <provider android:name="test.floods.Store" android:authorities="{package}"
            android:exported="true"/>"#
    );
    manifest(package, "", &components)
}

//! Which component an intent reaches, from the manifest's text to the process that runs.

use crate::harness::{System, manifest};

const DEFAULT: &str = r#"<category android:name="android.intent.category.DEFAULT"/>"#;

/// A component with one filter, which has the action GO and `parts`.
fn filtered(kind: &str, name: &str, priority: i32, parts: &str) -> String {
    format!(
        r#"<{kind} android:name=".{name}"><intent-filter android:priority="{priority}">
        <action android:name="GO"/>{parts}</intent-filter></{kind}>"#
    )
}

#[test]
fn filters_test_the_action_the_data_and_the_categories_and_rank_what_passes() {
    let https = r#"<data android:scheme="https"/>"#;
    let activity = |name, parts: &[&str]| filtered("activity", name, 0, &parts.concat());
    let components = [
        activity("Plain", &[]),
        activity("Default", &[DEFAULT]),
        filtered("activity", "Urgent", 5, r#"<category android:name="EXTRA"/>"#),
        activity("Image", &[r#"<data android:mimeType="image/*"/>"#]),
        activity("Scheme", &[https]),
        activity("Path", &[https, r#"<data android:host="*.a.org" android:pathPrefix="/docs"/>"#]),
        activity("Port", &[https, r#"<data android:host="a.org" android:port="8443"/>"#]),
        activity(
            "Glob",
            &[r#"<data android:scheme="file" android:host="*" android:pathPattern=".*\\.pdf"/>"#],
        ),
    ];
    let system = System::boot();
    system.install_stand_in(&manifest("org.a", &components.concat()));

    let cases = [
        ("-a GO", "Urgent Default Plain"),
        ("-a go", ""),
        ("-a GO -c EXTRA", "Urgent"),
        ("-c EXTRA", ""),
        ("-t image/png", "Image"),
        ("-a GO -t */*", "Image"),
        ("-a GO -t text/plain", ""),
        ("-a GO -t image/png -d content://any/1", "Image"),
        ("-a GO -t image/png -d https://a.org/", ""),
        ("-a GO -d https://WWW.a.org:1/docs/1", "Path Scheme"),
        ("-a GO -d https://www.a.org/Docs", "Scheme"),
        ("-a GO -d https://a.org:8443/", "Port Scheme"),
        ("-a GO -d https://a.org/", "Scheme"),
        ("-a GO -d HTTPS://a.org/", ""),
        ("-a GO -d file://here/a.pdf", "Glob"),
        ("-a GO -d file://here/a.b.pdf", ""),
        ("-a GO -d file:///tmp/a.pdf", "Glob"),
        ("-a GO -d file:/tmp/a.pdf", ""),
        ("-a GO -d https:///docs", "Scheme"),
    ];
    for (intent, expected) in cases {
        let query = format!("pm query-activities --components {intent}");
        let found = system.ok(&query.split(' ').collect::<Vec<_>>());
        let names: Vec<_> = found.lines().filter_map(|line| line.strip_prefix("org.a/.")).collect();
        assert_eq!(names.join(" "), expected, "{intent}");
    }
    assert!(system.ok(&["am", "start", "-W", "-a", "GO"]).contains("Activity: org.a/.Default\n"));
}

#[test]
fn of_equal_services_the_first_is_started() {
    let system = System::boot();
    let services = ["First", "Second"].map(|name| filtered("service", name, 0, ""));
    system.install_stand_in(&manifest("org.a", &services.concat()));
    system.ok(&["am", "startservice", "-a", "GO", "-p", "org.a"]);
    system.wait_idle();
    let mut starts = system.callbacks();
    starts.retain(|callback| callback.ends_with(".onStartCommand"));
    assert_eq!(starts, ["First.onStartCommand"]);
}

#[test]
fn a_content_uri_without_a_type_gets_its_providers() {
    let system = System::boot();
    let provider = r#"<provider android:name="test.checks.Needed" android:authorities="typed"
        android:exported="true"/>"#;
    system.install_test_app(&manifest("org.store", provider));
    let parts = format!(r#"{DEFAULT}<data android:mimeType="thread/other"/>"#);
    system.install_stand_in(&manifest("org.a", &filtered("activity", "Viewer", 0, &parts)));

    let intent = ["-a", "GO", "-d", "content://typed/1"];
    system.ok(&[&["am", "start", "-W"], &intent[..]].concat());
    system.ok(&[&["stand-in", "org.a/.Viewer", "start-activity"], &intent[..]].concat());
    system.wait_idle();
    assert_eq!(system.callbacks().iter().filter(|it| *it == "Viewer.onCreate").count(), 2);
}

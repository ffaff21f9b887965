//! Apps that publish system services.

use crate::harness::{System, manifest_with};

const PERMISSION: &str = "bindery.permission.ADD_SYSTEM_SERVICE";

#[test]
fn an_app_with_the_permission_publishes_a_name_of_its_own_until_it_dies() {
    let system = System::boot();
    let head = format!(r#"<uses-permission android:name="{PERMISSION}"/>"#);
    for package in ["org.maker", "org.client"] {
        let service = r#"<service android:name="test.Publisher"/>"#;
        system.install_test_app(&manifest_with(package, &head, service));
    }
    let tell = |package: &str, action, name| {
        system.clear_logs();
        let service = format!("{package}/test.Publisher");
        system.ok(&["am", "startservice", "-n", &service, "-a", action, "--es", "name", name]);
        system.wait_for_log("Outcome: ").message.replace("Outcome: ", "")
    };
    assert!(tell("org.maker", "publish", "printer").contains(PERMISSION));
    assert_eq!(tell("org.client", "find", "printer"), "not found");

    system.ok(&["pm", "grant", "org.maker", PERMISSION]);
    assert_eq!(tell("org.maker", "publish", "printer"), "published");
    assert_eq!(tell("org.client", "find", "printer"), "found");
    system.wait_for_log("org.maker is called");

    system.ok(&["pm", "grant", "org.client", PERMISSION]);
    assert!(tell("org.client", "publish", "printer").contains("belongs to uid 10000"));
    assert!(tell("org.client", "publish", "activity").contains("belongs to the system"));

    system.ok(&["pm", "revoke", "org.maker", PERMISSION]);
    assert_eq!(tell("org.client", "publish", "printer"), "published");
}

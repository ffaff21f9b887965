use bindery_proto::content::Configuration;

use super::*;
use crate::harness::manifest_with;

/// The actions, without their common prefix, that stand-ins have received since the last time.
fn heard(system: &System) -> String {
    system.wait_idle();
    let log = system.log();
    system.clear_logs();
    let actions = log.iter().filter_map(|line| {
        let (_, rest) = line.message.split_once("onReceive Intent { act=android.intent.action.")?;
        rest.split(' ').next()
    });
    actions.collect::<Vec<_>>().join(" ")
}

fn received(system: &System) -> Vec<String> {
    system.wait_idle();
    let calls = system.lifecycle().into_iter().filter(|call| call.callback == "onReceive");
    let components = calls.map(|call| call.component).collect();
    system.clear_logs();
    components
}

#[test]
fn a_boot_is_told_to_the_packages_that_ask_and_have_been_launched() {
    let mut system = System::boot();
    let components = receiver("Boot", "", 0, &action(Intent::ACTION_BOOT_COMPLETED))
        + r#"<activity android:name=".Main" />"#;
    let asks = r#"<uses-permission android:name="android.permission.RECEIVE_BOOT_COMPLETED"/>"#;
    for (package, head) in [("org.used", asks), ("org.unused", asks), ("org.silent", "")] {
        system.install_stand_in(&manifest_with(package, head, &components));
    }
    system.ok(&["am", "start", "-W", "-n", "org.silent/.Main"]);
    system.ok(&["am", "start", "-W", "-n", "org.used/.Main"]);
    system.reboot();
    assert_eq!(received(&system), ["org.used/org.used.Boot"]);
}

#[test]
fn changes_to_a_package_are_told_to_all_but_its_own_receivers() {
    let system = System::boot();
    let actions = [
        Intent::ACTION_PACKAGE_ADDED,
        Intent::ACTION_PACKAGE_RESTARTED,
        Intent::ACTION_PACKAGE_REMOVED,
    ];
    let filter = actions.map(action).concat() + r#"<data android:scheme="package" />"#;
    let components = receiver("Watch", "", 0, &filter) + r#"<activity android:name=".Main" />"#;
    system.install_stand_in(&manifest("org.watcher", &components));
    system.ok(&["am", "start", "-W", "-n", "org.watcher/.Main"]);
    assert_eq!(received(&system), NOTHING);

    let filter = actions.into_iter().fold(IntentFilter::new(), IntentFilter::action);
    let own = Receiver::of(&system, &filter.scheme("package"));
    system.install_stand_in(&manifest("org.subject", &components));
    system.ok(&["am", "force-stop", "org.subject"]);
    system.ok(&["pm", "uninstall", "org.subject"]);
    for expected in actions {
        let intent = own.next().intent;
        assert_eq!(intent.get_action(), Some(expected));
        assert_eq!(intent.get_data().unwrap().as_str(), "package:org.subject");
    }
    assert_eq!(received(&system), ["org.watcher/org.watcher.Watch"; 3]);
}

#[test]
fn a_new_configuration_is_told_to_services_and_registered_receivers() {
    let system = boot();
    listen(&system, Intent::ACTION_CONFIGURATION_CHANGED);
    let french = Configuration { locale: "fr-FR".into(), ..Default::default() };
    system.activity_manager().update_configuration(&french).unwrap();
    system.wait_for_callback("Listener.onConfigurationChanged");
    assert_eq!(said(&system), ["Listener gets android.intent.action.CONFIGURATION_CHANGED"]);
    assert_eq!(system.activity_manager().get_configuration().unwrap(), french);
}

#[test]
fn each_change_sends_androids_broadcasts_to_the_manifests() {
    let system = System::boot();
    let system_action = |name| action(&format!("android.intent.action.{name}"));
    let about_packages = [
        "PACKAGE_ADDED",
        "PACKAGE_REMOVED",
        "PACKAGE_REPLACED",
        "PACKAGE_CHANGED",
        "PACKAGE_RESTARTED",
        "PACKAGE_DATA_CLEARED",
        "PACKAGE_FULLY_REMOVED",
    ];
    let filter = about_packages.map(system_action).concat() + r#"<data android:scheme="package"/>"#;
    let others = ["LOCALE_CHANGED", "CONFIGURATION_CHANGED", "SCREEN_OFF"].map(system_action);
    let main = r#"<activity android:name=".Main"/>"#;
    let watcher = receiver("Watch", "", 0, &filter) + &receiver("Rest", "", 0, &others.concat());
    system.install_stand_in(&manifest("org.watcher", &(watcher + main)));
    let updated = receiver("Updated", "", 0, &system_action("MY_PACKAGE_REPLACED"));
    let file = system.scratch().join("subject.xml");
    std::fs::write(&file, manifest("org.subject", &(updated + main))).unwrap();
    let install = ["pm", "install", "-r", "--stand-in", file.to_str().unwrap()];

    let steps: [(&[&str], &str); 10] = [
        (&["am", "start", "-n", "org.watcher/.Main"], ""),
        (&install, "PACKAGE_ADDED"),
        (&["am", "start", "-n", "org.subject/.Main"], ""),
        (&install, "PACKAGE_REMOVED PACKAGE_ADDED PACKAGE_REPLACED MY_PACKAGE_REPLACED"),
        (&["pm", "disable", "org.subject/.Main"], ""),
        (&["pm", "clear", "org.subject"], "PACKAGE_RESTARTED PACKAGE_DATA_CLEARED"),
        (&["pm", "disable", "org.subject"], "PACKAGE_CHANGED"),
        (&["pm", "uninstall", "org.subject"], "PACKAGE_REMOVED PACKAGE_FULLY_REMOVED"),
        (&["am", "config", "locale=de"], "LOCALE_CHANGED"),
        (&["input", "keyevent", "SLEEP"], ""),
    ];
    for (command, expected) in steps {
        system.ok(command);
        assert_eq!(heard(&system), expected, "{command:?}");
    }
}

#[test]
fn registered_receivers_hear_of_the_screen_and_of_users() {
    let system = System::boot();
    let steps: [(&[&str], &str); 6] = [
        (&["input", "keyevent", "SLEEP"], Intent::ACTION_SCREEN_OFF),
        (&["input", "keyevent", "WAKEUP"], Intent::ACTION_SCREEN_ON),
        (&["pm", "create-user", "Guest"], Intent::ACTION_USER_ADDED),
        (&["am", "switch-user", "10"], Intent::ACTION_USER_BACKGROUND),
        (&["am", "switch-user", "0"], Intent::ACTION_USER_FOREGROUND),
        (&["pm", "remove-user", "10"], Intent::ACTION_USER_REMOVED),
    ];
    let filter = steps.iter().fold(IntentFilter::new(), |filter, step| filter.action(step.1));
    let own = Receiver::of(&system, &filter);
    for (command, expected) in steps {
        system.ok(command);
        assert_eq!(own.next().intent.get_action(), Some(expected));
    }
}

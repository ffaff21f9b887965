use bindery_proto::content::Configuration;

use super::*;

fn received(system: &System) -> Vec<String> {
    system.wait_idle();
    let calls = system.lifecycle().into_iter().filter(|call| call.callback == "onReceive");
    let components = calls.map(|call| call.component).collect();
    system.clear_logs();
    components
}

#[test]
fn a_boot_is_told_to_the_packages_that_have_been_launched() {
    let mut system = System::boot();
    let components = receiver("Boot", "", 0, &action(Intent::ACTION_BOOT_COMPLETED))
        + r#"<activity android:name=".Main" />"#;
    for package in ["org.used", "org.unused"] {
        system.install_stand_in(&manifest(package, &components));
    }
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

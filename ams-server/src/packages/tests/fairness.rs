//! What one app does to its own package costs the others nothing.

use std::sync::mpsc;
use std::thread;

use bindery_proto::content::pm::i_package_manager::EnabledState;
use bindery_proto::{ComponentName, Intent};

use super::*;
use crate::packages::Packages;
use crate::packages::requests::MAX_WAITING;

fn application(name: &str, attributes: &str, content: &str) -> String {
    package(name, &format!("<application {attributes}>{content}</application>"))
}

#[test]
fn changes_that_wait_for_an_install_hold_no_thread_and_are_bounded() {
    let rig = Rig::new();
    rig.install(&application("a.busy", "", "<service android:name='.S'/>"));
    rig.install(&package("a.other", ""));
    let broker = rig.broker();
    // One link carries only so many calls at a time.
    let busy: Vec<_> = (0..4).map(|_| connect(&broker, 10_000, "a.busy")).collect();
    let (_other, other) = connect(&broker, 10_001, "a.other");
    let service = ComponentName::new("a.busy", "a.busy.S");

    let (sender, outcomes) = mpsc::channel();
    thread::scope(|scope| {
        let install = rig.manager.edit();
        // One may have left the queue already, so at least one is refused.
        for (_, packages) in busy.iter().cycle().take(MAX_WAITING + 2) {
            let disable =
                || packages.set_component_enabled_setting(&service, EnabledState::DISABLED, 0);
            let sender = sender.clone();
            scope.spawn(move || sender.send(disable()));
        }
        let refusal = outcomes.recv().unwrap().unwrap_err().to_string();
        assert!(refusal.contains("the limit is 64"), "{refusal}");
        assert_eq!(other.get_application_info("a.other", 0).unwrap(), rig.info("a.other"));
        drop(install);
    });
    assert!(outcomes.try_iter().filter(Result::is_ok).count() >= MAX_WAITING);
    assert_eq!(other.get_component_enabled_setting(&service, 0).unwrap(), EnabledState::DISABLED);
}

#[test]
fn data_is_deleted_only_when_the_change_is_over() {
    let rig = Rig::new();
    rig.install(&package("a.b", ""));
    let user = rig.manager.create_user("Guest", 2).unwrap();
    for user in [0, user] {
        fs::write(rig.path(&format!("data/{user}/a.b/file")), "").unwrap();
    }
    let editor = rig.manager.edit();
    editor.clear_data("a.b", 0).unwrap();
    editor.uninstall("a.b", false).unwrap();
    let bins = fs::read_dir(rig.path("data/.tmp")).unwrap();
    assert_eq!(bins.filter(|bin| bin.as_ref().unwrap().path().join("file").exists()).count(), 2);
    drop(editor);
    assert_eq!(count_entries(rig.path("data/.tmp")), 0);
}

#[test]
fn one_package_cannot_fill_an_answer_that_lists_many() {
    let rig = Rig::new();
    let activity = |number| {
        let filter = "<intent-filter><action android:name='go'/></intent-filter>";
        format!("<activity android:name='.A{number}'>{filter}</activity>")
    };
    let label = format!("android:label='{}'", "x".repeat(4000));
    let meta_data =
        |size| format!("<meta-data android:name='m' android:value='{}'/>", "x".repeat(size));
    let many = (0..600).map(activity).collect::<String>() + &meta_data(2 << 20);
    rig.install(&application("a.huge", &label, &many));
    rig.install(&application("a.small", "", &(activity(0) + &meta_data(1))));
    let broker = rig.broker();
    let (_app, packages) = connect(&broker, 10_001, "a.small");

    let query = |intent| packages.query_intent_activities(&intent, None, 0, 0).unwrap();
    let found = query(Intent::new().action("go"));
    assert!((200..300).contains(&found.len()), "{}", found.len());
    assert_eq!(found.last().unwrap().component.name.package(), "a.small");
    assert_eq!(query(Intent::new().action("go").package("a.huge")).len(), 600);

    let listed = packages.get_installed_applications(0).unwrap();
    assert_eq!((listed[0].package_name.as_str(), listed[0].meta_data.len()), ("a.huge", 0));
    assert_eq!(Some(&listed[1]), rig.info("a.small").as_ref());
    assert_eq!(packages.get_application_info("a.huge", 0).unwrap().unwrap().meta_data.len(), 1);
}

#[test]
fn a_short_manifest_cannot_grow_without_bound() {
    let rig = Rig::new();
    let long = "x".repeat(4096);
    let inherited =
        format!("android:label='{long}' android:icon='{long}' android:permission='{long}'");
    let services: String =
        (0..3000).map(|it| format!("<service android:name='.S{it}'/>")).collect();
    let heirs = rig.app(&application("a.b", &inherited, &services), "");

    let references = "<uses-permission android:name='@string/long'/>".repeat(9000);
    let referring = rig.app(&package("a.b", &references), "");
    let values = Path::new(&referring.path).join("res/values");
    fs::create_dir_all(&values).unwrap();
    let string = format!("<resources><string name='long'>{long}</string></resources>");
    fs::write(values.join("strings.xml"), string).unwrap();

    for request in [heirs, referring] {
        let detail = rig.try_install(&request).unwrap_err().detail;
        assert!(detail.contains("more than the limit of 33554432 bytes"), "{detail}");
    }
}

#[test]
fn filters_that_would_take_long_to_test_are_passed_over() {
    let viewer = |name, globs| {
        let paths = "<data android:pathPattern='/a*b'/>".repeat(globs);
        let filter = format!(
            "<intent-filter><action android:name='go'/>\
             <data android:scheme='https' android:host='h'/>{paths}</intent-filter>"
        );
        application(name, "", &format!("<receiver android:name='.R'>{filter}</receiver>"))
    };
    let packages = Packages::from_manifests(&[viewer("a.many", 2000), viewer("a.few", 20)]);
    let reached = |letters| {
        let intent =
            Intent::new().action("go").data(format!("https://h/{}b", "a".repeat(letters)).as_str());
        let found = packages.query_receivers(&intent, None, 0);
        found.iter().map(|it| it.info.component.name.package().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(reached(16_000), ["a.many", "a.few"]);
    assert_eq!(reached(1_000_000), ["a.few"]);
}

//! Tasks across a boot.

use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::app::i_application_thread::LaunchData;
use bindery_proto::{ComponentName, Intent, IntentFlags, PersistableBundle};

use crate::manager::kept::Table;
use crate::manager::testing::{Rig, manifest};
use crate::manager::{AppCall, Caller, Effect, Manager};

const ACTIVITIES: &str = r#"
    <activity android:name=".Plain" android:exported="true"/>
    <activity android:name=".Kept" android:exported="true" android:persistableMode="persistAcrossReboots"/>
    <activity android:name=".Page" android:persistableMode="persistAcrossReboots"/>
    <activity android:name=".Never" android:persistableMode="persistNever"/>
    <activity android:name=".Hidden" android:excludeFromRecents="true"/>"#;

fn rig() -> Rig {
    Rig::new(&["org.a", "org.b", "org.c"].map(|package| manifest(package, "", ACTIVITIES)))
}

fn reboot(rig: &mut Rig) {
    rig.reboot();
    rig.event(Manager::on_boot);
    rig.run();
}

fn intent(name: &str) -> Intent {
    Intent::new().component(name).unwrap()
}

fn start(rig: &mut Rig, intent: Intent) {
    let request = StartRequest { intent, ..StartRequest::default() };
    rig.event(|it, env| it.activities.start_activity(env, &Caller::owner(1), request, 0)).unwrap();
    rig.run();
}

fn save(rig: &mut Rig, name: &str, page: i32) {
    let name: ComponentName = name.parse().unwrap();
    let (process, token) = rig.manager.activities.newest_instance(&name, 0).unwrap();
    let (caller, state) =
        (rig.caller(process).unwrap(), PersistableBundle::new().with("page", page));
    rig.event(|it, env| it.activities.save_persistent_state(env, &caller, &token, state)).unwrap();
}

/// Each as its number, its top and its depth.
fn recents(rig: &mut Rig) -> Vec<String> {
    let tasks = rig.event(|it, env| it.activities.recent_tasks(env, &Caller::owner(1), usize::MAX));
    let tasks = tasks.iter();
    tasks
        .map(|it| format!("{} {} {}", it.task_id, it.top_activity.short(), it.num_activities))
        .collect()
}

fn focus(rig: &mut Rig, task: i32) {
    let moved = rig.event(|it, env| it.activities.move_task_to_front(env, &Caller::owner(1), task));
    assert_eq!(moved, Ok(true));
    rig.run();
}

fn last_launch(rig: &Rig) -> &LaunchData {
    let launches = rig.sent.iter().rev().filter_map(|(_, call)| match call {
        AppCall::LaunchActivity { data, .. } => Some(data),
        _ => None,
    });
    { launches }.next().unwrap()
}

fn last_page(rig: &Rig) -> Option<i32> {
    last_launch(rig).persistent_state.as_ref()?.get("page")
}

#[test]
fn a_task_comes_back_up_to_its_first_activity_that_is_not_persistable() {
    let mut rig = rig();
    let first = intent("org.a/.Kept").action("open").data("a:b").category("c").identifier("i");
    start(&mut rig, first.clone().extra("secret", 1));
    save(&mut rig, "org.a/.Kept", 1);
    start(&mut rig, intent("org.a/.Page"));
    save(&mut rig, "org.a/.Page", 2);
    for name in ["org.a/.Plain", "org.a/.Page", "org.b/.Plain", "org.b/.Page", "org.c/.Never"] {
        start(&mut rig, intent(name));
    }
    start(&mut rig, intent("org.c/.Hidden").flags(IntentFlags::ACTIVITY_MULTIPLE_TASK));
    focus(&mut rig, 1);

    for _ in 0..2 {
        reboot(&mut rig);
        assert_eq!(recents(&mut rig), ["1 org.a/.Page 2", "2 org.b/.Plain 1"]);
        assert!(rig.unexited().is_empty(), "nothing starts by itself");
    }
    focus(&mut rig, 2);
    assert_eq!(
        (last_launch(&rig).info.component.name.class(), last_page(&rig)),
        ("org.b.Plain", None)
    );
    focus(&mut rig, 1);
    assert_eq!(last_page(&rig), Some(2));
    start(
        &mut rig,
        first.clone().flags(IntentFlags::ACTIVITY_CLEAR_TOP | IntentFlags::ACTIVITY_SINGLE_TOP),
    );
    assert_eq!(last_page(&rig), Some(1));
    assert!(last_launch(&rig).intent.filter_equals(&first));
    assert!(last_launch(&rig).intent.get_extras().is_empty());
}

#[test]
fn a_start_wakes_its_task_or_replaces_one_that_has_only_a_root() {
    let mut rig = rig();
    for name in ["org.a/.Kept", "org.b/.Plain"] {
        start(&mut rig, intent(name));
    }
    save(&mut rig, "org.a/.Kept", 7);
    reboot(&mut rig);
    start(&mut rig, intent("org.a/.Kept"));
    assert_eq!(last_page(&rig), Some(7));
    start(&mut rig, intent("org.b/.Plain").extra("new", true));
    assert_eq!(last_launch(&rig).intent.get_extra("new"), Some(true));
    assert_eq!(recents(&mut rig), ["3 org.b/.Plain 1", "1 org.a/.Kept 1"]);
}

#[test]
fn what_ends_a_task_ends_its_row_and_only_its_own_app_may() {
    let mut rig = rig();
    for name in ["org.a/.Kept", "org.b/.Kept", "org.c/.Kept"] {
        start(&mut rig, intent(name));
    }
    rig.crash("org.c");
    reboot(&mut rig);
    let stranger = rig.app("org.c");
    assert!(rig.event(|it, env| it.activities.recent_tasks(env, &stranger, 9)).is_empty());
    assert!(rig.event(|it, env| it.activities.move_task_to_front(env, &stranger, 1)).is_err());
    assert!(rig.event(|it, env| it.activities.remove_task(env, &stranger, 1)).is_err());

    let own = rig.app("org.a");
    assert_eq!(rig.event(|it, env| it.activities.remove_task(env, &own, 1)), Ok(true));
    rig.force_stop("org.b");
    assert!(rig.kept[&Table::Tasks].is_empty(), "{:#?}", rig.kept);
    rig.run();
    rig.assert_nothing_left();
}

#[test]
fn an_app_keeps_its_latest_tasks_and_an_event_that_changes_none_writes_nothing() {
    let mut rig = rig();
    rig.shared.settings.limits.stored_tasks = 2;
    start(&mut rig, intent("org.b/.Plain"));
    for _ in 0..4 {
        start(&mut rig, intent("org.a/.Kept").flags(IntentFlags::ACTIVITY_MULTIPLE_TASK));
    }
    assert_eq!(rig.kept[&Table::Tasks].keys().collect::<Vec<_>>(), ["1", "4", "5"]);
    rig.manager.settle(&mut rig.shared.env(rig.now, &rig.packages));
    assert!(!rig.shared.effects.iter().any(|effect| matches!(effect, Effect::Keep { .. })));
}

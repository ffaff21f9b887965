use super::*;
use crate::manager::Notice;

#[test]
fn it_lives_while_it_is_started_or_kept() {
    let rig = &mut rig();
    bind(rig, "c", "A", "");
    start(rig, "A", "one");
    rig.run();
    assert!(stop(rig, "A"));
    assert_eq!(rig.run(), NOTHING);
    assert!(unbind(rig, "c"));
    assert_eq!(rig.run(), ["A.onUnbind", "A.onDestroy"]);
    assert!(!unbind(rig, "c"));
    rig.assert_nothing_left();
}

#[test]
fn a_binding_without_auto_create_waits_and_dies_with_the_service() {
    let rig = &mut rig();
    let client = rig.app(CLIENT);
    assert!(try_bind(rig, &client, "c", target("A", ""), BindFlags::empty()).unwrap());
    assert_eq!(rig.run(), NOTHING);
    assert!(!stop(rig, "A"));
    assert_eq!(rig.process(HOST), None);

    start(rig, "A", "one");
    expect(rig, &["A.onCreate", "A.onBind", "A.onStartCommand one #1"], &["c: A connected"]);
    stop(rig, "A");
    expect(rig, &["A.onUnbind", "A.onDestroy"], &["c: A disconnected", "c: A died"]);
    rig.assert_nothing_left();
}

#[test]
fn on_bind_runs_once_for_each_distinct_intent() {
    let rig = &mut rig();
    bind(rig, "c", "A", "x");
    rig.run();
    let client = rig.app(CLIENT);
    let mut same = target("A", "x");
    same.intent = same.intent.extra("ignored", 1);
    try_bind(rig, &client, "d", same, BindFlags::AUTO_CREATE).unwrap();
    expect(rig, &[], &["d: A connected"]);
    bind(rig, "e", "A", "y");
    expect(rig, &["A.onBind y"], &["e: A connected"]);

    unbind(rig, "c");
    assert_eq!(rig.run(), NOTHING);
    unbind(rig, "d");
    assert_eq!(rig.run(), ["A.onUnbind x"]);
}

#[test]
fn what_on_unbind_returns_decides_about_the_next_client() {
    let table: [(bool, &[&str], &[&str]); 2] =
        [(true, &["A.onRebind"], &["A.onUnbind"]), (false, &[], &[])];
    for (wants_rebind, on_return, on_leaving) in table {
        let rig = &mut rig();
        rig.script.wants_rebind = wants_rebind;
        start(rig, "A", "");
        bind(rig, "c", "A", "");
        rig.run();
        unbind(rig, "c");
        assert_eq!(rig.run(), ["A.onUnbind"]);
        bind(rig, "c", "A", "");
        expect(rig, on_return, &["c: A connected"]);
        unbind(rig, "c");
        expect(rig, on_leaving, &[]);
    }
}

#[test]
fn a_client_that_comes_during_on_unbind_causes_on_rebind() {
    let rig = &mut rig();
    rig.script.wants_rebind = true;
    start(rig, "A", "");
    bind(rig, "c", "A", "");
    rig.run();
    unbind(rig, "c");
    bind(rig, "d", "A", "");
    expect(rig, &["A.onUnbind", "A.onRebind"], &["d: A connected"]);
}

#[test]
fn a_connection_hears_once_and_one_unbind_ends_all_its_bindings() {
    let rig = &mut rig();
    bind(rig, "c", "A", "");
    rig.run();
    bind(rig, "c", "A", "");
    let client = rig.app(CLIENT);
    try_bind(rig, &client, "c", target("A", ""), BindFlags::empty()).unwrap();
    bind(rig, "c", "B", "");
    expect(rig, &["B.onCreate", "B.onBind"], &["c: B connected"]);
    unbind(rig, "c");
    expect(rig, &["A.onUnbind", "B.onUnbind", "A.onDestroy", "B.onDestroy"], &[]);
    rig.assert_nothing_left();
}

#[test]
fn a_null_binder_is_a_null_binding() {
    let rig = &mut rig();
    rig.script.null_binding = true;
    bind(rig, "c", "A", "");
    expect(rig, &["A.onCreate", "A.onBind"], &["c: A null"]);
    bind(rig, "d", "A", "");
    expect(rig, &[], &["d: A null"]);
    rig.kill(HOST);
    assert_eq!(rig.run(), NOTHING);
}

#[test]
fn a_binding_ends_with_its_process_its_activity_or_its_plain_program() {
    type End = fn(&mut Rig);
    let ends: [(bool, End); 3] = [
        (true, |rig| rig.kill(CLIENT)),
        (true, |rig| {
            let activity = rig.binder("activity");
            rig.event(|_, env| env.notify(Notice::ActivityGone(activity)));
        }),
        (false, |rig| {
            let connection = rig.binder("c");
            rig.event(|m, env| m.on_binder_died(env, &connection));
        }),
    ];
    for (is_app, end) in ends {
        let rig = &mut rig();
        let caller = if is_app { rig.app(CLIENT) } else { owner() };
        let request = BindRequest {
            target: target("A", ""),
            connection: rig.binder("c"),
            flags: BindFlags::AUTO_CREATE,
            activity: is_app.then(|| rig.binder("activity")),
        };
        rig.event(|m, env| m.services.bind_service(env, &caller, request, true)).unwrap();
        expect(rig, &["A.onCreate", "A.onBind"], &["c: A connected"]);
        end(rig);
        assert_eq!(rig.run(), ["A.onUnbind", "A.onDestroy"]);
        rig.assert_nothing_left();
    }
}

#[test]
fn nobody_else_can_use_a_connection() {
    let rig = &mut rig();
    bind(rig, "c", "A", "");
    let (host, connection) = (rig.app(HOST), rig.binder("c"));
    assert!(rig.event(|m, env| m.services.unbind_service(env, &host, &connection)).is_err());
    assert!(try_bind(rig, &host, "c", target("B", ""), BindFlags::empty()).is_err());
    assert!(unbind(rig, "c"));
}

#[test]
fn bindings_and_cached_binders_are_bounded() {
    let rig = &mut rig();
    rig.shared.settings.limits.bindings = 2;
    start(rig, "A", "");
    for round in 0..10 {
        bind(rig, "c", "A", &format!("action{round}"));
        rig.run();
        unbind(rig, "c");
        rig.run();
    }
    assert!(rig.manager.services.records.values().all(|record| record.intents.len() <= 2));

    bind(rig, "c", "A", "");
    bind(rig, "d", "A", "");
    let client = rig.app(CLIENT);
    let error = try_bind(rig, &client, "e", target("Far", ""), BindFlags::AUTO_CREATE).unwrap_err();
    assert_eq!(error.message(), "Too many service bindings: uid 10001 has 2, and the limit is 2");
    assert_eq!(rig.process("org.host:far"), None);
}

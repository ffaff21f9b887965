//! Who may grant what, and for how long.

use super::*;
use crate::manager::kept::Table;

#[test]
fn the_manifest_and_the_granters_own_access_decide() {
    let cases = [
        (HOST, "files/a", READ, ""),
        (HOST, "part/shared/1", READ, ""),
        (HOST, "part/other", READ, "does not allow granting of permission to path"),
        (HOST, "closed/a", READ, "does not allow granting of Uri permissions"),
        (HOST, "files/a", PREFIX, "reading or writing is needed"),
        (TWO, "files/a", READ, "does not have permission to content://files/a"),
        (TWO, "open//secret/", READ, "does not have permission"),
        (TWO, "open/public", READ | PERSISTABLE, ""),
        (TWO, "open", READ | PREFIX, "does not have permission"),
    ];
    for (from, rest, flags, refusal) in cases {
        let rig = &mut rig();
        match give(rig, from, ONE, rest, flags) {
            Ok(()) => assert!(refusal.is_empty() && has(rig, ONE, rest, READ), "{rest}"),
            Err(why) => assert!(!refusal.is_empty() && why.message().contains(refusal), "{why}"),
        }
        assert!(!has(rig, ONE, rest, WRITE) && !has(rig, TWO, rest, READ), "{rest}");
    }
}

#[test]
fn nothing_is_kept_for_what_is_open_anyway_or_is_not_there() {
    let rig = &mut rig();
    for (to, rest) in [(ONE, "open/public"), (HOST, "closed"), (ONE, "none"), ("org.none", "files")]
    {
        give(rig, HOST, to, rest, READ).unwrap();
    }
    assert!(rig.shared.grants.is_empty());
}

#[test]
fn a_prefix_covers_whole_segments_below_it_and_no_way_out() {
    let rig = &mut rig();
    give(rig, HOST, ONE, "files/a/", READ | PREFIX).unwrap();
    give(rig, HOST, TWO, "files/a", READ).unwrap();
    for rest in ["files/a", "files/a/b/c", "files/a?x=1"] {
        assert!(has(rig, ONE, rest, READ), "{rest}");
        assert_eq!(has(rig, TWO, rest, READ), rest == "files/a");
    }
    for rest in ["files", "files/ab", "files/a/../b", "files/a/%2e%2e%2fb", "part/a"] {
        assert!(!has(rig, ONE, rest, READ), "{rest}");
    }
}

#[test]
fn a_grant_is_passed_on_with_no_more_than_it_has() {
    let rig = &mut rig();
    give(rig, HOST, ONE, "files/a", READ).unwrap();
    for more in [WRITE, PREFIX, PERSISTABLE] {
        assert!(give(rig, ONE, TWO, "files/a", READ | more).is_err(), "{more:?}");
    }
    give(rig, ONE, TWO, "files/a", READ).unwrap();
    take_back(rig, ONE, None, "files/a", READ);
    assert!(!has(rig, ONE, "files/a", READ) && has(rig, TWO, "files/a", READ));
}

#[test]
fn revoking_goes_by_mode_and_package_and_reaches_what_is_below() {
    let rig = &mut rig();
    give(rig, HOST, ONE, "files/a/1", MODES).unwrap();
    give(rig, HOST, ONE, "files/b", READ).unwrap();
    start_activity(rig, HOST, TWO, carrying("files/a/2", READ)).unwrap();
    take_back(rig, HOST, Some(ONE), "files/a", WRITE);
    take_back(rig, HOST, Some(TWO), "files/a", READ);
    assert!(has(rig, ONE, "files/a/1", READ) && !has(rig, ONE, "files/a/1", WRITE));
    assert!(has(rig, TWO, "files/a/2", READ));
    take_back(rig, HOST, None, "files/a", READ);
    assert!(!has(rig, ONE, "files/a/1", READ) && !has(rig, TWO, "files/a/2", READ));
    assert!(has(rig, ONE, "files/b", READ));
}

#[test]
fn an_activity_holds_what_each_of_its_intents_brought_also_without_a_process() {
    let rig = &mut rig();
    start_activity(rig, HOST, ONE, carrying("files/a", READ)).unwrap();
    rig.run();
    let streams = vec![uri("files/b").into(), 7.into(), bindery_proto::Value::from(uri("files/c"))];
    let again = Intent::new().extra(Intent::EXTRA_STREAM, streams);
    start_activity(rig, HOST, ONE, again.flags(READ | IntentFlags::ACTIVITY_SINGLE_TOP)).unwrap();
    rig.run();
    start_activity(rig, HOST, TWO, Intent::new()).unwrap();
    rig.run();
    rig.kill(ONE);
    assert!(["files/a", "files/b", "files/c"].iter().all(|rest| has(rig, ONE, rest, READ)));
    for package in [TWO, ONE] {
        assert!(finish(rig, package));
        rig.run();
    }
    assert!(rig.shared.grants.is_empty());
}

#[test]
fn a_start_holds_its_grant_until_it_or_a_later_one_is_stopped() {
    let rig = &mut rig();
    let all = ["files/1", "files/2", "files/3", "files/1"];
    for rest in all {
        start_service(rig, HOST, ONE, carrying(rest, READ)).unwrap();
    }
    rig.run();
    rig.kill(ONE);
    rig.run_next_timer();
    assert_eq!(rig.shared.grants.iter().count(), 3, "a repeated URI is held once");
    stop_self(rig, ONE, 2);
    assert_eq!(all.map(|rest| has(rig, ONE, rest, READ)), [true, false, true, true]);
    stop_service(rig, ONE);
    assert!(rig.shared.grants.is_empty());
}

#[test]
fn a_start_beyond_the_limit_is_refused_whole() {
    let rig = &mut rig();
    rig.shared.settings.limits.uri_grants = 1;
    give(rig, HOST, ONE, "files/a", READ).unwrap();
    give(rig, HOST, ONE, "files/a", WRITE).unwrap();
    give(rig, HOST, TWO, "files/c", READ).unwrap();
    let refusals = [
        give(rig, HOST, TWO, "files/b", READ),
        start_activity(rig, HOST, TWO, carrying("files/b", READ)),
        start_service(rig, HOST, TWO, carrying("files/b", READ)),
    ];
    for refusal in refusals {
        assert!(refusal.unwrap_err().message().contains("has 1, and the limit is 1"));
    }
    assert_eq!(rig.process(TWO), None);
    give(rig, ONE, TWO, "files/a", READ).unwrap();
    let long = give(rig, HOST, ONE, &format!("files/{}", "x".repeat(9_000)), READ);
    assert!(long.unwrap_err().message().contains("the limit is 8192"));
}

#[test]
fn only_what_was_offered_and_taken_outlasts_a_stop_and_a_reboot() {
    let rig = &mut rig();
    give(rig, HOST, ONE, "files/plain", READ).unwrap();
    give(rig, HOST, ONE, "files/left", READ | PERSISTABLE).unwrap();
    give(rig, HOST, ONE, "files/taken", MODES | PERSISTABLE | PREFIX).unwrap();
    assert!(persist(rig, ONE, "files/plain", 5).is_err());
    assert!(persist(rig, TWO, "files/taken", 5).is_err());
    persist(rig, ONE, "files/taken", 5).unwrap();
    rig.force_stop(HOST);
    assert!(!has(rig, ONE, "files/left", READ) && has(rig, ONE, "files/taken/1", READ));
    rig.reboot();
    assert!(has(rig, ONE, "files/taken/1", READ) && !has(rig, ONE, "files/taken/1", WRITE));

    let one = rig.app(ONE);
    let listed = rig.event(|_, env| list_persisted(env, &one));
    assert_eq!(
        (listed.len(), &listed[0].uri, listed[0].persisted_time_millis),
        (1, &uri("files/taken"), 5)
    );
    rig.event(|_, env| release_persisted(env, &one, &uri("files/taken"), READ, 0)).unwrap();
    assert!(rig.shared.grants.is_empty() && rig.kept[&Table::UriGrants].is_empty());
}

#[test]
fn beyond_512_the_oldest_persisted_grant_goes() {
    let rig = &mut rig();
    for number in 0..513 {
        give(rig, HOST, ONE, &format!("files/{number}"), READ | PERSISTABLE).unwrap();
        persist(rig, ONE, &format!("files/{number}"), number).unwrap();
    }
    rig.reboot();
    assert_eq!(rig.shared.grants.iter().count(), 512);
    assert!(!has(rig, ONE, "files/0", READ));
}

#[test]
fn a_boot_drops_the_row_of_a_former_app_and_reports_a_damaged_one() {
    let rig = &mut rig();
    give(rig, HOST, ONE, "files/a", READ | PERSISTABLE).unwrap();
    persist(rig, ONE, "files/a", 0).unwrap();
    let rows = rig.kept.get_mut(&Table::UriGrants).unwrap();
    rows.values_mut().for_each(|row| row["package"] = json!("org.former"));
    rows.insert("odd".into(), json!({"uri": 1}));
    rig.reboot();
    assert!(rig.shared.grants.is_empty() && rig.logged("the row \"odd\" of uri-grants.json"));
    assert_eq!(rig.kept[&Table::UriGrants].keys().collect::<Vec<_>>(), ["odd"]);
}

#[test]
fn an_observer_with_a_grant_hears_only_of_what_it_may_read() {
    let rig = &mut rig();
    give(rig, HOST, ONE, "files/a", READ).unwrap();
    let (one, ear) = (rig.app(ONE), rig.binder("ear"));
    for rest in ["files", "files/a"] {
        let (uri, ear) = (uri(rest), ear.clone());
        rig.event(|m, env| m.providers.register_content_observer(env, &one, uri, true, ear, 0))
            .unwrap();
    }
    let change = |rig: &mut Rig, rest| {
        let owner = Caller::owner(1);
        rig.event(|m, env| m.providers.notify_change(env, &owner, uri(rest), None, false, 0))
            .unwrap();
        rig.run().len()
    };
    assert_eq!(
        ["files/a", "files", "files/b", "files/a/1"].map(|it| change(rig, it)),
        [2, 1, 0, 0]
    );
    take_back(rig, HOST, None, "files", READ);
    assert_eq!(change(rig, "files/a"), 0);
}

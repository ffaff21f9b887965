//! The order of a user's start and stop, and random events among three users.

use bindery_proto::{ComponentName, Intent};
use proptest::prelude::*;

use super::*;
use crate::manager::testing::{Rig, check_cases, manifest};
use crate::manager::{Caller, ServiceIntent};

const USERS: [UserId; 3] = [0, 10, 11];

fn rig() -> Rig {
    let mut rig = Rig::new(&[manifest("org.one", "", "<service android:name='.Sync'/>")]);
    rig.packages.add_user(10);
    rig.packages.add_user(11);
    rig
}

fn start_service(rig: &mut Rig, user: UserId) -> Result<Option<ComponentName>, Exception> {
    let intent = Intent::new().class(ComponentName::new("org.one", ".Sync"));
    let target = ServiceIntent { intent, resolved_type: None, user };
    rig.event(|manager, env| manager.services.start_service(env, &Caller::owner(1), target, true))
}

fn stop(rig: &mut Rig, user: UserId) -> Result<Ticket, Exception> {
    let ticket = rig.ticket();
    rig.event(|manager, env| manager.stop_user(env, user, ticket)).map(|()| ticket)
}

fn actions(rig: &mut Rig) -> Vec<String> {
    let name = |intent: Intent| intent.get_action().unwrap().rsplit('.').next().unwrap().to_owned();
    rig.announced.drain(..).map(name).collect()
}

#[test]
fn a_switch_to_a_new_user_is_announced_in_androids_order() {
    let mut rig = rig();
    rig.event(|manager, env| manager.switch_user(env, 10)).unwrap();
    let switch = ["USER_BACKGROUND", "USER_FOREGROUND", "USER_SWITCHED"];
    let all = [&["USER_STARTED"], &switch[..], &["USER_STARTING", "BOOT_COMPLETED"]].concat();
    assert_eq!(actions(&mut rig), all);

    rig.event(|manager, env| manager.switch_user(env, 10)).unwrap();
    assert!(rig.announced.is_empty());
    rig.event(|manager, env| manager.switch_user(env, 0)).unwrap();
    assert_eq!(actions(&mut rig), switch);
}

#[test]
fn a_user_whose_apps_do_not_answer_stops_at_the_deadline() {
    let mut rig = rig();
    rig.event(|manager, env| manager.start_user(env, 10)).unwrap();
    start_service(&mut rig, 10).unwrap();
    rig.run();
    actions(&mut rig);

    let ticket = stop(&mut rig, 10).unwrap();
    assert_eq!(actions(&mut rig), ["USER_STOPPING", "ACTION_SHUTDOWN"]);
    assert!(rig.event(|manager, env| manager.start_user(env, 10)).is_err());
    rig.advance(rig.shared.settings.deadlines.user_stop);
    assert!(!rig.answers.contains_key(&ticket), "its process has not exited yet");
    rig.run();
    assert!(rig.answers[&ticket].is_ok());
    assert_eq!(actions(&mut rig), ["USER_STOPPED"]);
    rig.assert_nothing_left();
}

#[test]
fn a_late_answer_does_not_cut_a_later_stop_short() {
    let mut rig = rig();
    rig.event(|manager, env| manager.start_user(env, 10)).unwrap();
    stop(&mut rig, 10).unwrap();
    let first = rig.shared.users.stopping[&10].id;
    rig.run_next_timer();
    rig.event(|manager, env| manager.start_user(env, 10)).unwrap();
    stop(&mut rig, 10).unwrap();
    rig.event(|manager, env| manager.finish_user_stop(env, first));
    assert!(rig.shared.users.is_running(10));
}

#[derive(Clone, Debug)]
enum Event {
    Start,
    Switch,
    Stop,
    Told,
    BeginRemoval,
    EndRemoval,
    StartService,
    Step(usize),
    Exit(usize),
    Timer,
}

fn event() -> impl Strategy<Value = Event> {
    prop_oneof![
        3 => Just(Event::Start),
        2 => Just(Event::Switch),
        3 => Just(Event::Stop),
        2 => Just(Event::Told),
        1 => Just(Event::BeginRemoval),
        1 => Just(Event::EndRemoval),
        4 => Just(Event::StartService),
        6 => (0..4usize).prop_map(Event::Step),
        1 => (0..4usize).prop_map(Event::Exit),
        1 => Just(Event::Timer),
    ]
}

/// Gives the ticket of a caller who now waits.
fn apply(rig: &mut Rig, event: &Event, user: UserId) -> Option<Ticket> {
    let process = |rig: &Rig, index: usize| rig.unexited().get(index).copied();
    match *event {
        Event::Start => _ = rig.event(|manager, env| manager.start_user(env, user)),
        Event::Switch => _ = rig.event(|manager, env| manager.switch_user(env, user)),
        Event::Stop => return stop(rig, user).ok(),
        Event::Told => {
            let id = rig.shared.users.stopping.get(&user)?.id;
            rig.event(|manager, env| manager.finish_user_stop(env, id));
        }
        Event::BeginRemoval => {
            let ticket = rig.ticket();
            rig.event(|manager, env| manager.begin_user_removal(env, user, ticket)).ok()?;
            return Some(ticket);
        }
        Event::EndRemoval => {
            if rig.shared.users.leaving.contains(&user) && !rig.shared.users.is_running(user) {
                rig.packages.drop_user(user);
                rig.event(|manager, env| manager.end_user_removal(env, user));
            }
        }
        Event::StartService => {
            let started = start_service(rig, user);
            assert_eq!(started.is_ok(), rig.shared.users.is_running(user), "{started:?}");
        }
        Event::Step(index) => _ = rig.step(process(rig, index)?),
        Event::Exit(index) => rig.exit(process(rig, index)?),
        Event::Timer => rig.advance(rig.next_timer()?),
    }
    None
}

#[test]
fn only_running_users_have_processes_and_every_stop_is_answered() {
    let events = prop::collection::vec((event(), prop::sample::select(&USERS[..])), 0..80);
    check_cases(200, events, |events| {
        let (mut rig, mut tickets) = (rig(), Vec::new());
        for (event, user) in events {
            if rig.packages.has_user(user) {
                tickets.extend(apply(&mut rig, &event, user));
            }
            let users = &rig.shared.users;
            assert!(users.is_running(0) && users.is_running(users.current()));
            assert!(!users.stopping.contains_key(&users.current()));
            assert!(users.running().iter().all(|user| rig.packages.has_user(*user)));
            assert!(rig.shared.processes.iter().all(|it| users.is_running(user_id(it.uid))));
        }
        rig.event(|manager, env| manager.switch_user(env, 0)).unwrap();
        tickets.extend(USERS.into_iter().filter_map(|user| stop(&mut rig, user).ok()));
        rig.force_stop("org.one");
        rig.advance(rig.shared.settings.deadlines.user_stop);
        rig.run();
        assert!(tickets.iter().all(|ticket| rig.answers[ticket].is_ok()));
        assert_eq!(rig.shared.users.running(), [0]);
        rig.assert_nothing_left();
    });
}

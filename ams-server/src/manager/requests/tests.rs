//! Apps make every kind of request at random, also for other packages and users, with little room
//! in their accounts, while their processes hang and die.

use std::time::Duration;

use bindery_proto::app::i_activity_manager::{BroadcastRequest, StartRequest};
use bindery_proto::app::i_instrumentation_manager::Launch;
use bindery_proto::app::notification_channel::Importance;
use bindery_proto::app::{PendingIntentKind, PendingIntentRequest, SendRequest, TrimLevel};
use bindery_proto::content::Configuration;
use bindery_proto::user::FIRST_ISOLATED_UID;
use bindery_proto::view::InputEvent;
use bindery_proto::{
    BindFlags, ComponentName, Intent, IntentFilter, IntentFlags, PendingIntentFlags, Uri,
};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::manager::testing::{Rig, check_cases, manifest};
use crate::manager::{BindRequest, Caller, Env, Manager, ServiceIntent, Ticket, UserId};

const APPS: [&str; 3] = ["org.a", "org.b", "org.c"];
const HELD_BYTES: usize = 200_000;

fn rig() -> Rig {
    let components = r#"<activity android:name=".Main" android:exported="true" android:launchMode="singleTop"/>
        <service android:name=".Work" android:exported="true"/>
        <receiver android:name=".Ear" android:exported="true">
            <intent-filter><action android:name="ping"/></intent-filter></receiver>"#;
    let mut rig = Rig::new(&APPS.map(|package| manifest(package, "", components)));
    rig.shared.settings.limits.held_bytes = HELD_BYTES;
    rig
}

/// What any app may ask for itself.
#[derive(Clone, Copy, Debug)]
enum Ordinary {
    Activity,
    Start,
    Bind,
    Register,
    Broadcast { ordered: bool },
    Observe,
    Change,
    PendingIntent,
}

#[derive(Clone, Debug)]
struct Request {
    what: Ordinary,
    from: &'static str,
    to: &'static str,
    /// The package that the caller says it is.
    claims: &'static str,
    user: UserId,
    bytes: usize,
    times: usize,
}

#[derive(Clone, Debug)]
enum Step {
    Ask(Request),
    Unbind(&'static str),
    Stop(&'static str, &'static str),
    Privileged(&'static str, Index),
    Work(Index, usize),
    Kill(Index),
    Wait(u64),
    ForceStop(&'static str),
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    use Ordinary::*;
    let app = || select(&APPS[..]);
    let (unordered, ordered) = (Broadcast { ordered: false }, Broadcast { ordered: true });
    let kinds =
        vec![Activity, Start, Bind, Register, unordered, ordered, Observe, Change, PendingIntent];
    let sizes = (select(&[0, 0, 20_000][..]), select(&[1, 1, 30][..]));
    let lies = (prop::option::weighted(0.1, app()), prop::bool::weighted(0.1));
    let request = (select(kinds), app(), app(), sizes, lies).prop_map(
        |(what, from, to, (bytes, times), (claims, is_other_user))| {
            let (claims, user) = (claims.unwrap_or(from), 10 * i32::from(is_other_user));
            Step::Ask(Request { what, from, to, claims, user, bytes, times })
        },
    );
    let step = prop_oneof![
        12 => request,
        1 => app().prop_map(Step::Unbind),
        1 => (app(), app()).prop_map(|(from, to)| Step::Stop(from, to)),
        2 => (app(), any::<Index>()).prop_map(|(from, which)| Step::Privileged(from, which)),
        8 => (any::<Index>(), 1..20_usize).prop_map(|(process, count)| Step::Work(process, count)),
        1 => any::<Index>().prop_map(Step::Kill),
        1 => select(&[1, 11, 61][..]).prop_map(Step::Wait),
        1 => app().prop_map(Step::ForceStop),
    ];
    prop::collection::vec(step, 0..60)
}

fn service(intent: Intent, package: &str, user: UserId) -> ServiceIntent {
    ServiceIntent {
        intent: intent.class(ComponentName::new(package, ".Work")),
        resolved_type: None,
        user,
    }
}

fn ask(rig: &mut Rig, request: &Request, serial: usize) -> Checked<()> {
    let Request { what, from, to, claims, user, bytes, .. } = *request;
    let (caller, package) = (&rig.app(from), Some(claims.to_owned()));
    let own = rig.binder(&format!("{from} {what:?} {}", serial % 3));
    let intent = Intent::new().action("ping").extra("bytes", vec![0_u8; bytes]);
    let uri = Uri::parse("content://nobody/rows");
    rig.event(|m, env| match what {
        Ordinary::Activity => {
            let intent =
                intent.class(ComponentName::new(to, ".Main")).flags(IntentFlags::ACTIVITY_NEW_TASK);
            let request = StartRequest { intent, calling_package: package, ..Default::default() };
            m.start_activity(env, caller, request, Some(user)).map(drop)
        }
        Ordinary::Start => m
            .start_service(env, caller, package, service(intent, to, user), StartKind::Plain)
            .map(drop),
        Ordinary::Bind => {
            let target = service(intent.identifier(serial.to_string()), to, user);
            let request = BindRequest {
                target,
                connection: own,
                flags: BindFlags::AUTO_CREATE,
                activity: None,
            };
            m.bind_service(env, caller, package, request).map(drop)
        }
        Ordinary::Register => {
            let (receiver, filter) = (Some(own), IntentFilter::new().action("ping"));
            let request = ReceiverRequest {
                package,
                receiver,
                filter,
                sender_permission: None,
                exported: true,
                user,
            };
            m.register_receiver(env, caller, request).map(drop)
        }
        Ordinary::Broadcast { ordered } => {
            let request = BroadcastRequest {
                intent,
                calling_package: package,
                ordered,
                ..Default::default()
            };
            m.broadcast_intent(env, caller, request, user)
        }
        Ordinary::Observe => m.register_content_observer(env, caller, uri, true, own, user),
        Ordinary::Change => m.notify_change(env, caller, uri, None, false, user),
        Ordinary::PendingIntent => {
            let (kind, flags) =
                (PendingIntentKind::BROADCAST, PendingIntentFlags::IMMUTABLE.bits());
            let request = PendingIntentRequest {
                intent,
                calling_package: package,
                kind,
                flags,
                ..Default::default()
            };
            let made = m.pending_intents.get_intent_sender(env, caller, request, user)?.unwrap();
            m.send_intent_sender(env, caller.process, &made, SendRequest::default()).map(drop)
        }
    })
}

type Attempt = fn(&mut Manager, &mut Env, &Caller, Ticket) -> Checked<()>;

/// What is for the owner, or for a permission that none of these apps has.
const PRIVILEGED: &[Attempt] = &[
    |_, env, caller, _| Manager::may_dump(env, caller),
    |_, _, caller, _| Manager::may_dump_isolation(caller),
    |_, _, caller, _| Manager::may_shut_down(caller),
    |_, env, caller, _| Manager::may_read_exits(env, caller, None, 0).map(drop),
    |_, env, caller, _| Manager::may_check_executable(env, caller, 0).map(drop),
    |_, env, caller, _| Manager::may_use_backups(env, caller, "backUp", 0).map(drop),
    |_, env, caller, _| Manager::may_ask_for_backup(env, caller, "org.other", 0).map(drop),
    |_, env, caller, _| Manager::list_users(env, caller).map(drop),
    |_, env, caller, _| Manager::user_info(env, caller, 10).map(drop),
    |_, env, caller, _| Manager::may_create_user(env, caller).map(drop),
    |m, env, caller, ticket| m.remove_user_for(env, caller, 0, ticket),
    |m, env, caller, _| m.start_user_for(env, caller, 0),
    |m, env, caller, _| m.switch_user_for(env, caller, 0),
    |m, env, caller, ticket| m.stop_user_for(env, caller, 0, ticket),
    |m, env, caller, ticket| m.force_stop_for(env, caller, "org.a", 0, ticket),
    |m, env, caller, ticket| m.kill_background_for(env, caller, "org.a", 0, ticket),
    |m, env, caller, ticket| m.crash_application(env, caller, "org.a", 0, ticket),
    |m, env, caller, _| m.set_trim_level(env, caller, "org.a", 0, TrimLevel::UI_HIDDEN),
    |m, env, caller, ticket| m.instrument(env, caller, Launch::default(), 0, ticket),
    |m, env, caller, ticket| m.wait_for_idle(env, caller, Duration::ZERO, ticket),
    |m, env, caller, _| m.change_configuration(env, caller, Configuration::default()),
    |m, _, caller, _| m.display_info(caller).map(drop),
    |m, env, caller, _| m.set_screen_size(env, caller, 800, 600),
    |m, env, caller, _| m.watch_screen(env, caller).map(drop),
    |m, env, caller, ticket| m.take_input(env, caller, InputEvent::Text("a".into()), false, ticket),
    |m, env, caller, _| m.own_notifications(env, caller, Some("org.other".into())).map(drop),
    |m, env, caller, _| m.set_channel_importance(env, caller, ("org.a", 0), "c", Importance::NONE),
];

#[track_caller]
fn assert_denied(outcome: Checked<()>) {
    let why = outcome.expect_err("it was allowed");
    assert!(why.message().starts_with("Permission Denial"), "{why}");
}

fn play(rig: &mut Rig, step: Step) {
    let processes = rig.unexited();
    match step {
        Step::Ask(request) => {
            let takes_package = !matches!(request.what, Ordinary::Observe | Ordinary::Change);
            let lies = request.user != 0 || (takes_package && request.claims != request.from);
            for serial in 0..request.times {
                match ask(rig, &request, serial) {
                    outcome if lies => assert_denied(outcome),
                    Err(why) => assert!(why.message().starts_with("No room"), "{why}"),
                    Ok(()) => {}
                }
            }
        }
        Step::Unbind(from) => {
            let (caller, connection) = (rig.app(from), rig.binder(&format!("{from} Bind 0")));
            rig.event(|m, env| m.services.unbind_service(env, &caller, &connection)).unwrap();
        }
        Step::Stop(from, to) => {
            let caller = rig.app(from);
            rig.event(|m, env| m.stop_service(env, &caller, service(Intent::new(), to, 0)))
                .unwrap();
        }
        Step::Privileged(from, which) => {
            let (caller, ticket) = (rig.app(from), rig.ticket());
            assert_denied(rig.event(|m, env| which.get(PRIVILEGED)(m, env, &caller, ticket)));
        }
        Step::Work(..) | Step::Kill(_) if processes.is_empty() => {}
        Step::Work(index, count) => (0..count).for_each(|_| _ = rig.step(*index.get(&processes))),
        Step::Kill(index) => rig.exit(*index.get(&processes)),
        Step::Wait(seconds) => rig.advance(Duration::from_secs(seconds)),
        Step::ForceStop(package) => _ = rig.force_stop(package),
    }
}

#[test]
fn nobody_gets_what_is_not_theirs_or_outgrows_their_account_and_all_is_given_back() {
    check_cases(150, steps(), |steps| {
        let rig = &mut rig();
        for step in steps {
            play(rig, step);
            for (.., row) in rig.shared.accounts.dump(&rig.shared.settings.limits, &rig.packages) {
                // What cannot be refused may go a little beyond.
                assert!(row["bytes"].as_u64().unwrap() < HELD_BYTES as u64 * 5 / 4, "{row:#}");
            }
        }
        rig.run();
        let mut under_way = Vec::new();
        rig.manager.broadcasts.under_way(&mut under_way);
        assert_eq!(under_way, [""; 0]);
        for id in rig.unexited() {
            assert!(rig.manager.services.backlog(id).is_empty(), "{:#?}", rig.manager.services);
        }
        APPS.iter().for_each(|package| _ = rig.force_stop(package));
        rig.run();
        rig.assert_nothing_left();
    });
}

#[test]
fn an_isolated_process_may_only_report_on_itself_and_its_service() {
    let caller = Caller { uid: FIRST_ISOLATED_UID, ..rig().app("org.a") };
    assert_denied(caller.refuse_isolated());
    assert_denied(caller.reporter("activityIdle").map(drop));
    assert_eq!(caller.reporter("publishService").ok(), caller.process);
    assert_denied(Caller::owner(1).reporter("publishService").map(drop));
}

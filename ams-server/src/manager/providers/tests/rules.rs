//! Starting, access, deaths, deadlines and observers, case by case.

use bindery_binder::{Binder, Exception, Interface};
use bindery_proto::Uri;
use bindery_proto::app::i_activity_manager::ProviderHolder;
use bindery_proto::content::ContentProviderProxy;

use super::{HOST, World};
use crate::manager::{Caller, ClientCall, Ticket};

fn owner() -> Caller {
    Caller::owner(1)
}

#[test]
fn many_clients_wait_for_one_start() {
    let mut world = World::new();
    let tickets = ["open", "second", "private"].map(|authority| world.get(&owner(), authority));
    let host = world.newcomer();
    world.attach(host);
    let order: Vec<_> = world.running[&host].iter().map(|it| it.component.name.class()).collect();
    assert_eq!(order, ["org.host.Early", "org.host.Open"]);
    assert!(world.answers.is_empty());

    world.publish(host);
    assert_eq!(world.provider(tickets[0]), world.provider(tickets[1]));
    assert_ne!(world.provider(tickets[0]), world.provider(tickets[2]));
    let later = world.get(&owner(), "open");
    assert_eq!(world.provider(later), world.provider(tickets[0]));
    assert_eq!(world.shared.timers.next_due(), None);
}

#[test]
fn an_unknown_authority_starts_nothing() {
    let mut world = World::new();
    let ticket = world.get(&owner(), "unknown");
    assert_eq!(world.answers[&ticket], Ok(None));
    assert!(world.starting.is_empty());
}

#[test]
fn any_access_at_all_opens_a_provider() {
    let cases = [
        ("open", None),
        ("half", None),
        ("held", None),
        ("part", None),
        ("private", Some(("Early", "that is not exported from UID 10000"))),
        ("locked", Some(("Locked", "requires org.host.READ or org.host.WRITE"))),
    ];
    for (authority, denial) in cases {
        let mut world = World::new();
        let client = world.client();
        let ticket = world.get(&client, authority);
        assert_eq!(world.starting.is_empty(), denial.is_some(), "{authority}");
        world.run();
        let expected = denial.map(|(class, why)| {
            Exception::security(format!(
                "Permission Denial: opening provider org.host.{class} from org.client (pid=7, \
                 uid=10001) {why}"
            ))
        });
        assert_eq!(world.answers[&ticket].clone().err(), expected);
    }
}

#[test]
fn a_start_is_retried_a_few_times() {
    for (crashed, attempts, why) in [(false, 3, "keeps dying"), (true, 2, "keeps crashing")] {
        let mut world = World::new();
        let ticket = world.get(&owner(), "open");
        for _ in 0..attempts {
            let host = world.newcomer();
            world.attach(host);
            world.exit(host, crashed);
        }
        assert!(world.error(ticket).ends_with(why), "{}", world.error(ticket));
        assert!(world.starting.is_empty() && world.manager.providers.is_empty());
    }
}

#[test]
fn some_failures_are_not_retried() {
    type Failure = fn(&mut World);
    let failures: [(Failure, &str); 3] = [
        (|world| world.exit(world.newcomer(), false), "could not be started"),
        (|world| world.force_stop(HOST), "its package was stopped"),
        (
            |world| {
                world.attach(world.newcomer());
                world.time_out();
            },
            "timeout publishing content providers after 10s",
        ),
    ];
    for (fail, why) in failures {
        let mut world = World::new();
        let ticket = world.get(&owner(), "open");
        fail(&mut world);
        assert!(world.error(ticket).ends_with(why), "{}", world.error(ticket));
        assert_eq!(world.processes(), []);
    }
}

#[test]
fn a_client_depends_on_a_provider_until_its_last_release() {
    let mut world = World::new();
    let client = world.client();
    let tickets = [world.get(&client, "open"), world.get(&client, "open")];
    let dependency = (client.process.unwrap(), world.newcomer());
    assert!(world.manager.providers.dependencies().contains(&dependency));
    world.run();
    for ticket in tickets {
        assert_eq!(world.manager.providers.dependencies(), [dependency]);
        let provider = world.provider(ticket).provider.clone();
        world.event(|m, env| m.providers.release_content_provider(env, &client, &provider));
    }
    assert_eq!(world.manager.providers.dependencies(), []);
}

#[test]
fn a_providers_death_leaves_its_clients_alive() {
    let mut world = World::new();
    let client = world.client();
    world.get(&client, "open");
    let host = world.newcomer();
    world.run();
    world.exit(host, true);
    assert_eq!(world.processes(), [client.process.unwrap()]);
    assert!(world.manager.providers.is_empty());
}

#[test]
fn nobody_can_publish_anothers_provider() {
    let mut world = World::new();
    let client = world.client();
    let ticket = world.get(&owner(), "open");
    world.attach(world.newcomer());
    let info = world.packages.provider_by_authority("open", 0).unwrap().clone();
    let fake = ProviderHolder {
        info,
        provider: ContentProviderProxy::from_binder(Binder::token()),
        non_exhaustive: (),
    };
    world
        .event(|it, env| it.providers.publish_content_providers(env, &client, vec![fake]))
        .unwrap();
    assert!(!world.answers.contains_key(&ticket));
}

fn observe(
    world: &mut World,
    caller: &Caller,
    uri: &str,
    below: bool,
) -> Result<Binder, Exception> {
    let (observer, uri) = (Binder::token(), Uri::parse(uri));
    world.event(|manager, env| {
        manager.providers.register_content_observer(env, caller, uri, below, observer.clone(), 0)
    })?;
    Ok(observer)
}

/// Announces a change, and returns the `self_change` of each observer that hears of it.
fn notify(world: &mut World, uri: &str, cause: Option<&Binder>, wants_notice: bool) -> Vec<bool> {
    let (uri, cause) = (Uri::parse(uri), cause.cloned());
    let notified = world
        .event(|it, env| it.providers.notify_change(env, &owner(), uri, cause, wants_notice, 0));
    notified.unwrap();
    let heard = |call| matches!(call, ClientCall::ContentChange { self_change: true, .. });
    world.changes.drain(..).map(heard).collect()
}

#[test]
fn a_change_reaches_what_lies_below_it_and_ancestors_that_asked() {
    let cases = [
        ("content://open/a/b", false, true),
        ("content://open/a/b/c", false, true),
        ("content://open/a", false, false),
        ("content://open/a", true, true),
        ("content://open", true, true),
        ("content://open/a/bc", true, false),
        ("content://half/a/b", true, false),
    ];
    for (observed, descendants, hears) in cases {
        let mut world = World::new();
        observe(&mut world, &owner(), observed, descendants).unwrap();
        let heard = notify(&mut world, "content://open/a/b", None, false);
        assert_eq!(heard.len(), usize::from(hears), "{observed} {descendants}");
    }
}

#[test]
fn the_cause_of_a_change_hears_of_it_only_if_it_wants_to() {
    let mut world = World::new();
    let client = world.client();
    let cause = observe(&mut world, &client, "content://open", false).unwrap();
    observe(&mut world, &client, "content://open", false).unwrap();
    assert_eq!(notify(&mut world, "content://open", Some(&cause), false), [false]);
    assert_eq!(notify(&mut world, "content://open", Some(&cause), true), [true, false]);
}

#[test]
fn observers_need_access_and_have_a_limit() {
    let mut world = World::new();
    world.shared.settings.limits.observers = 1;
    let client = world.client();
    let denied = observe(&mut world, &client, "content://private", true).unwrap_err();
    assert!(denied.message().contains("not exported"));
    observe(&mut world, &client, "content://open", true).unwrap();
    let too_many = observe(&mut world, &client, "content://open", true).unwrap_err();
    assert!(too_many.message().contains("has 1, and the limit is 1"));
}

#[test]
fn observers_have_a_limit_in_bytes_too() {
    let mut world = World::new();
    world.shared.settings.limits.held_bytes = 30_000;
    let (client, long) = (world.client(), format!("content://open{}", "/a".repeat(4_000)));
    let first = observe(&mut world, &client, &long, true).unwrap();
    let too_large = observe(&mut world, &client, &long, true).unwrap_err();
    assert!(too_large.message().contains("bytes, and the limit is 30000"), "{too_large}");
    world.event(|it, env| it.providers.unregister_content_observer(env, &client, &first));
    observe(&mut world, &client, &long, true).unwrap();
    let too_long = observe(&mut world, &client, &long.repeat(2), true).unwrap_err();
    assert!(too_long.message().contains("the limit is 8192"), "{too_long}");
}

#[test]
fn a_client_that_only_awaits_a_provider_has_nothing_to_release() {
    let mut world = World::new();
    let (client, ticket) = (world.client(), Ticket(1));
    world.event(|it, env| it.providers.await_content_provider(env, &client, "open", 0, ticket));
    assert!(!world.answers.contains_key(&ticket));
    world.run();
    assert!(world.answers[&ticket].is_ok());
    assert_eq!(world.manager.providers.dependencies(), []);
}

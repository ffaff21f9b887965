//! A broker with a policy. At its second socket the test's own user is a guest.

use crate::harness::{PATIENCE, System, callback, exception, receive, start, transport_error};
use bindery_binder::internal::observe::Monitor;
use bindery_binder::{
    Binder, BoxFuture, Broker, BrokerBuilder, BrokerPolicy, Exception, ExceptionKind, Identity,
    Interface, Limits, PermissionController, ProcessState, ReconnectingClient, Result, Role,
    ServiceManager, calling_identity, check_calling_permission,
};
use futures_executor::block_on;
use nix::unistd::{getegid, geteuid, getgroups};
use probe::CallbackProxy;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, mpsc};

/// Guests own `mine…`, and also find `open…` and `lazy…`, until it is closed.
#[derive(Default)]
struct Prefixes {
    is_closed: AtomicBool,
    starts: AtomicUsize,
}

impl BrokerPolicy for Prefixes {
    fn admits(&self, _: &Identity) -> bool {
        !self.is_closed.load(SeqCst)
    }

    fn may_own(&self, who: &Identity, name: &str) -> bool {
        self.admits(who) && name.starts_with("mine")
    }

    fn may_find(&self, guest: &Identity, name: &str) -> bool {
        self.admits(guest) && ["mine", "open", "lazy"].iter().any(|it| name.starts_with(it))
    }

    fn is_declared(&self, name: &str) -> bool {
        name.contains("lazy")
    }

    /// The first start fails.
    fn start(&self, name: &str, services: ServiceManager) -> BoxFuture<Result<()>> {
        let (name, is_first) = (name.to_owned(), self.starts.fetch_add(1, SeqCst) == 0);
        Box::pin(async move {
            if is_first {
                return Err(Exception::illegal_state("not yet").into());
            }
            let _own = bindery_binder::clear_calling_identity();
            services.add_service(&name, callback(Ok).as_binder())
        })
    }
}

struct Shared {
    system: System,
    policy: Arc<Prefixes>,
    socket: PathBuf,
}

/// A connection that ends when it is dropped. It derefs to its service manager.
struct Guest(ProcessState, ServiceManager);

impl Shared {
    fn start(builder: BrokerBuilder) -> Self {
        let policy = Arc::new(Prefixes::default());
        let system = System::with_broker(builder.policy(policy.clone()));
        let socket = system.socket().with_file_name("guests");
        system.broker().listen_for_guests(&socket, 0o666).unwrap();
        Self { system, policy, socket }
    }

    fn guest(&self) -> Guest {
        Guest::of(ProcessState::connect(&self.socket).unwrap())
    }

    fn admit(&self, role: Role, uid: u32) -> Guest {
        let admission = self.system.broker().admit(Identity::new(role, uid, None)).unwrap();
        Guest::of(ProcessState::connect_socket(admission.socket).unwrap())
    }

    fn close(&self, is_closed: bool) {
        self.policy.is_closed.store(is_closed, SeqCst);
        self.system.broker().apply_policy();
    }
}

impl Guest {
    fn of(process: ProcessState) -> Self {
        let services = process.service_manager();
        Self(process, services)
    }
}

impl Deref for Guest {
    type Target = ServiceManager;

    fn deref(&self) -> &ServiceManager {
        &self.1
    }
}

impl Drop for Guest {
    fn drop(&mut self) {
        self.0.disconnect();
    }
}

#[track_caller]
fn assert_denied<T>(result: Result<T>, words: &str) {
    let (kind, message) = exception(result);
    assert!(kind == ExceptionKind::Security && message.contains(words), "{kind}: {message}");
}

struct GrantsAll;

impl PermissionController for GrantsAll {
    fn check_permission(&self, _: &str, _: u32) -> bool {
        true
    }

    fn permission_to_publish(&self) -> Option<&str> {
        Some("publish")
    }
}

#[test]
fn a_service_sees_a_guest_with_its_groups_and_without_any_permission() {
    let shared = Shared::start(Broker::builder().permission_controller(GrantsAll).require_key());
    let (owner, guest) =
        (Guest::of(ProcessState::connect(shared.system.socket()).unwrap()), shared.guest());
    let (seen, callers) = mpsc::channel();
    let service = callback(move |_| {
        seen.send(calling_identity()).unwrap();
        check_calling_permission("any").map(i64::from)
    });
    owner.add_service("open", service.as_binder()).unwrap();
    let proxy = CallbackProxy::from_binder(guest.check_service("open").unwrap().unwrap());
    assert_eq!(proxy.call(0), Ok(0));

    let mut groups: Vec<u32> = getgroups().unwrap().iter().map(|gid| gid.as_raw()).collect();
    groups.push(getegid().as_raw());
    groups.sort_unstable();
    groups.dedup();
    let (caller, listed) = (receive(&callers), owner.list_processes().unwrap());
    for who in [&caller, guest.0.identity(), listed.iter().find(|it| **it == caller).unwrap()] {
        assert_eq!((who.role(), who.machine_uid()), (Role::Guest, geteuid().as_raw()));
        assert_eq!(who.uid(), who.machine_uid() + (1 << 31));
        assert_eq!((who.gid(), who.groups()), (Some(getegid().as_raw()), &groups[..]));
        assert_eq!(who.security_label(), owner.0.identity().security_label());
    }
    assert_eq!(shared.system.process.identity().groups(), groups);
    assert_eq!(shared.admit(Role::App, 10_001).0.identity().gid(), None);

    assert_denied(guest.list_processes(), "only an owner");
    assert!(
        Monitor::start(&guest.0, true).is_err_and(|it| it.to_string().contains("only an owner"))
    );
    assert!(guest.0.dump_process(owner.0.identity().process(), PATIENCE).is_err());
    assert_denied(guest.add_service_for_isolated("mine", &Binder::token()), "only an owner");
    assert!(exception(guest.add_service("mine", proxy.as_binder())).1.contains("own object"));
}

#[test]
fn a_live_name_stays_with_its_user() {
    let shared = Shared::start(Broker::builder().permission_controller(GrantsAll));
    let roles =
        [(Role::Guest, 1), (Role::Guest, 2), (Role::App, 1), (Role::Owner, 3), (Role::Owner, 4)];
    let users = roles.map(|(role, uid)| shared.admit(role, uid));
    shared.system.process.service_manager().add_service("mine.host", &Binder::token()).unwrap();
    for (place, (user, (role, uid))) in users.iter().zip(roles).enumerate() {
        user.add_service("mine", &Binder::token()).unwrap();
        for (_, other) in users.iter().enumerate().filter(|(other, _)| *other != place) {
            assert_denied(other.add_service("mine", &Binder::token()), "belongs to");
            assert_denied(other.remove_service("mine"), "belongs to");
        }
        assert_denied(user.add_service("mine.host", &Binder::token()), "belongs to the system");
        let same_user = shared.admit(role, uid);
        same_user.add_service("mine", &Binder::token()).unwrap();
        assert_eq!(user.remove_service("mine"), Ok(true));
    }
}

#[test]
fn a_guest_finds_what_the_policy_says_now() {
    let shared = Shared::start(Broker::builder());
    let (owner, guest, token) =
        (shared.system.process.service_manager(), shared.guest(), Binder::token());
    ["open", "secret"].iter().for_each(|name| owner.add_service(name, &token).unwrap());
    guest.add_service("mine", &token).unwrap();
    assert_denied(guest.add_service("open2", &token), "does not let it own \"open2\"");
    assert_eq!(guest.list_services().unwrap(), ["mine", "open"]);
    assert_eq!(guest.check_service("secret"), Ok(None));
    for name in ["secret", "absent"] {
        assert_denied(guest.watch(name, drop), "does not let");
        assert_denied(guest.get_service(name), "does not let");
    }
    let (changed, changes) = mpsc::channel();
    let _watch = guest.watch("open", move |it| changed.send(it.is_some()).unwrap()).unwrap();
    assert!(receive(&changes));
    let waiting = start(guest.wait_for_service_async("open.later"));

    shared.close(true);
    assert_denied(block_on(waiting), "does not let");
    assert!(!receive(&changes));
    assert_eq!((owner.check_service("mine"), guest.list_services()), (Ok(None), Ok(Vec::new())));
    assert!(transport_error(ProcessState::connect(&shared.socket)).to_string().contains("no name"));
    owner.add_service("open", &Binder::token()).unwrap();
    owner.remove_service("open").unwrap();
    shared.close(false);
    owner.add_service("open", &token).unwrap();
    owner.remove_service("open").unwrap();
    assert_eq!([receive(&changes), receive(&changes)], [true, false]);
}

#[test]
fn only_a_wait_by_one_who_may_find_the_name_starts_its_service() {
    let shared = Shared::start(Broker::builder());
    let (guest, isolated) = (shared.guest(), shared.admit(Role::Isolated, 99_000));
    let client = ReconnectingClient::<CallbackProxy>::new(&shared.socket, "lazy").unwrap();
    let _watch = guest.watch("lazy", drop).unwrap();
    assert_eq!((guest.check_service("lazy"), guest.is_declared("lazy")), (Ok(None), Ok(true)));
    assert_eq!(
        (guest.is_declared("secret.lazy"), isolated.is_declared("lazy")),
        (Ok(false), Ok(false))
    );
    assert_denied(guest.get_service("secret.lazy"), "does not let");
    assert_eq!(shared.policy.starts.load(SeqCst), 0);

    assert_eq!(exception(client.get_timeout(PATIENCE)).1, "not yet");
    assert_eq!(client.get_timeout(PATIENCE).unwrap().call(1), Ok(1));
    assert!(guest.get_service("lazy").unwrap().is_some());
    assert_eq!(shared.policy.starts.load(SeqCst), 2);
    assert!(shared.system.process.service_manager().get_service("lazy.local").unwrap().is_some());
}

#[test]
fn one_user_has_a_bound_on_connections_names_and_watches_and_another_its_own() {
    let mut limits = Limits::default();
    limits.processes_per_app = 2;
    let shared = Shared::start(Broker::builder().limits(limits));
    let (greedy, token) = ([shared.guest(), shared.guest()], Binder::token());
    assert!(
        transport_error(ProcessState::connect(&shared.socket)).to_string().contains("limit is 2")
    );
    let publish = |count: usize| greedy[count % 2].add_service(&format!("mine{count}"), &token);
    (0..1024).for_each(|count| publish(count).unwrap());
    assert!(exception(publish(1024)).1.contains("the limit is 1024 names"));
    let _watches: Vec<_> =
        (0..4096).map(|it| greedy[it % 2].watch("open", drop).unwrap()).collect();
    assert!(exception(greedy[0].watch("open", drop)).1.contains("the limit is 4096"));

    let modest = shared.admit(Role::Guest, geteuid().as_raw() + 1);
    assert_eq!(modest.add_service("mine", &token), Ok(()));
    assert!(modest.watch("open", drop).is_ok());
}

#[test]
fn a_guest_learns_what_an_app_holds_only_while_it_has_a_name() {
    let shared = Shared::start(Broker::builder().permission_controller(GrantsAll));
    let (guest, app) = (shared.guest(), shared.admit(Role::App, 10_001));
    let service = callback(|_| check_calling_permission("any").map(i64::from));
    guest.add_service("mine", service.as_binder()).unwrap();
    let proxy = CallbackProxy::from_binder(app.check_service("mine").unwrap().unwrap());
    assert_eq!(proxy.call(0), Ok(1));
    guest.remove_service("mine").unwrap();
    assert_eq!(proxy.call(0), Ok(0));
}

#[test]
fn a_client_waits_for_room_at_the_broker() {
    let mut limits = Limits::default();
    limits.processes_per_app = 1;
    let shared = Shared::start(Broker::builder().limits(limits));
    shared.system.process.service_manager().add_service("open", callback(Ok).as_binder()).unwrap();
    let only = shared.guest();
    let client = ReconnectingClient::<CallbackProxy>::new(&shared.socket, "open").unwrap();
    let full = transport_error(client.get_timeout(std::time::Duration::from_millis(50)));
    assert!(matches!(full, bindery_binder::TransportError::TimedOut { .. }), "{full}");
    drop(only);
    assert_eq!(client.get_timeout(PATIENCE).unwrap().call(1), Ok(1));
}

#[test]
fn a_client_that_only_polls_hears_why_it_gets_no_service() {
    let shared = Shared::start(Broker::builder());
    let client = ReconnectingClient::<CallbackProxy>::new(&shared.socket, "secret.lazy").unwrap();
    let is_denied = |error: bindery_binder::Error| error.to_string().contains("does not let");
    crate::harness::eventually("the refusal is told", || {
        client.get_timeout(std::time::Duration::ZERO).is_err_and(is_denied)
    });
}

//! Who a handler takes its caller to be.

use crate::harness::{Remote, System, callback, exception};
use bindery_binder::{
    Broker, ExceptionKind, Identity, Interface, PermissionController, ProcessState, Role,
};
use probe::{Caller, ProbeProxy};

/// The pid, the uid, the package and whether it is another process.
fn who(caller: &Caller) -> (i32, i32, Option<&str>, bool) {
    (caller.pid, caller.uid, caller.package_name.as_deref(), caller.remote)
}

fn own_uid() -> i32 {
    nix::unistd::geteuid().as_raw().cast_signed()
}

fn the_test() -> (i32, i32, Option<&'static str>, bool) {
    (std::process::id().cast_signed(), own_uid(), None, true)
}

fn spawn_app(system: &System) -> Remote {
    system.spawn_as(Identity::app(10_001, "org.example.app"))
}

#[test]
fn a_handler_sees_who_the_broker_says_the_caller_is() {
    let system = System::start();
    let [service, program] = system.spawn_several();
    let app = spawn_app(&system);
    assert_eq!(who(&service.who_calls().unwrap()), the_test());
    let seen = program.ask_who_calls(&service).unwrap();
    assert_eq!(who(&seen), (program.pid(), own_uid(), None, true));
    let seen = app.ask_who_calls(&service).unwrap();
    assert_eq!(who(&seen), (app.pid(), 10_001, Some("org.example.app"), true));
}

#[test]
fn a_oneway_call_has_a_uid_and_no_pid() {
    let system = System::start();
    let app = spawn_app(&system);
    let seen = app.ask_who_calls_oneway(&system.spawn()).unwrap();
    assert_eq!(who(&seen), (0, 10_001, Some("org.example.app"), true));
}

#[test]
fn outside_a_call_a_process_is_its_own_caller() {
    let system = System::start();
    let (program, app) = (system.spawn(), spawn_app(&system));
    assert_eq!(who(&program.own_identity), (program.pid(), own_uid(), None, false));
    assert_eq!(who(&app.own_identity), (app.pid(), 10_001, Some("org.example.app"), false));
}

#[test]
fn identity_stays_with_the_thread_and_can_be_cleared_and_restored() {
    let system = System::start();
    let app = spawn_app(&system);
    let seen = app.who_calls_in_steps().unwrap();
    let [at_first, in_local_call, on_other_thread, cleared, restored] = &seen[..] else { panic!() };
    for caller in [at_first, in_local_call, restored] {
        assert_eq!(who(caller), the_test());
    }
    for caller in [on_other_thread, cleared] {
        assert_eq!(who(caller), who(&app.own_identity));
    }
}

#[test]
fn a_cleared_identity_ends_with_its_call() {
    let system = System::start();
    let remote = system.spawn_with_threads(0);
    remote.clear_identity().unwrap();
    assert_eq!(who(&remote.who_calls().unwrap()), the_test());
}

#[test]
fn a_nested_call_has_its_own_caller_and_gives_the_outer_one_back() {
    let system = System::start();
    let [outer, inner] = system.spawn_several();
    let (inner_probe, local) = (inner.clone(), system.local_probe());
    let check = callback(move |_| {
        let nested = inner_probe.ask_who_calls(&local)?;
        Ok(i64::from(nested.pid) << 32 | i64::from(probe::current_caller().pid))
    });
    let expected = i64::from(inner.pid()) << 32 | i64::from(outer.pid());
    assert_eq!(outer.invoke(&check, 0), Ok(expected));
    assert!(!probe::current_caller().remote);
}

#[test]
fn permissions_are_those_of_the_caller() {
    struct OnlyCamera;

    impl PermissionController for OnlyCamera {
        fn check_permission(&self, permission: &str, uid: u32) -> bool {
            (permission, uid) == ("camera", 10_001)
        }
    }

    let system = System::with_broker(Broker::builder().permission_controller(OnlyCamera));
    let service = system.spawn();
    let holds = |identity, permission| {
        let socket = system.broker().admit(identity).unwrap().socket;
        let process = ProcessState::connect_socket(socket).unwrap();
        let found = process.service_manager().check_service("service").unwrap().unwrap();
        let probe = ProbeProxy::from_binder(found);
        let holds = probe.caller_holds(permission).unwrap();
        process.disconnect();
        holds
    };
    let binder = service.as_binder();
    system.process.service_manager().add_service_for_isolated("service", binder).unwrap();
    assert!(holds(Identity::app(10_001, "org.example.app"), "camera"));
    assert!(!holds(Identity::app(10_001, "org.example.app"), "microphone"));
    assert!(!holds(Identity::app(10_002, "org.example.other"), "camera"));
    assert!(!holds(Identity::new(Role::Isolated, 10_001, None), "camera"));
    assert!(holds(Identity::owner(0), "microphone"));
}

#[test]
fn without_a_controller_no_permission_check_passes() {
    let system = System::start();
    assert_eq!(exception(system.spawn().caller_holds("camera")).0, ExceptionKind::Security);
}

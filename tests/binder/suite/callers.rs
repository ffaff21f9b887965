//! Work that a handler gives to another thread, and whose rights count there.

use crate::harness::{PATIENCE, Remote, System, callback, eventually, exception, receive};
use bindery_binder::{
    Broker, CallOptions, Caller, CancelToken, ExceptionKind, Identity, Interface,
    PermissionController, Role, calling_identity, check_calling_permission, clear_calling_identity,
    is_remote_call, restore_calling_identity,
};
use futures_executor::block_on;
use probe::{CallbackProxy, ProbeProxy};
use std::sync::mpsc;
use std::thread;

struct OnlyCamera;

impl PermissionController for OnlyCamera {
    fn check_permission(&self, permission: &str, _: u32) -> bool {
        permission == "camera"
    }
}

fn system_with_app() -> (System, Remote) {
    let system = System::with_broker(Broker::builder().permission_controller(OnlyCamera));
    let app = system.spawn_as(Identity::app(10_001, "org.example.app"));
    (system, app)
}

/// What `take` gives in a handler that `process` has called, once that call has ended.
fn taken_in_a_call<T: Send + 'static>(process: &ProbeProxy, take: fn() -> T) -> T {
    let (sender, taken) = mpsc::channel();
    process.invoke(&callback(move |_| Ok(sender.send(take()).map_or(0, |()| 0))), 0).unwrap();
    receive(&taken)
}

#[test]
fn no_permission_is_held_where_no_call_is_under_way() {
    let (system, app) = system_with_app();
    let seen = taken_in_a_call(&app, || {
        let holds = || check_calling_permission("camera").unwrap();
        let (in_handler, spawned) = (holds(), thread::spawn(holds).join().unwrap());
        let _never_restored = clear_calling_identity();
        [in_handler, spawned, holds()]
    });
    assert_eq!(seen, [true, false, false]);
    assert_eq!(system.local_probe().caller_holds("camera"), Ok(false));

    let spawned = taken_in_a_call(&app, || thread::spawn(Caller::current).join().unwrap());
    let cleared = taken_in_a_call(&app, || (clear_calling_identity(), Caller::current()).1);
    let probe = callback(Ok);
    probe.as_binder().set_dump(|_, _| Ok(())).unwrap();
    for nobody in [spawned, cleared] {
        assert_eq!((nobody.identity(), nobody.check_permission("camera")), (None, Ok(false)));
        assert_eq!(block_on(nobody.check_permission_async("camera")), Ok(false));
        let object = probe.as_binder();
        let dump = || object.dump(&mut Vec::new(), &[], PATIENCE);
        let enforce = || bindery_binder::internal::enforce_any_permission(&["camera"]);
        nobody.scope(|| {
            let token = clear_calling_identity();
            assert_eq!((enforce(), dump()), (Ok(()), Ok(true)));
            restore_calling_identity(token);
            assert_eq!(exception(enforce()).0, ExceptionKind::Security);
            assert_eq!(exception(dump()).0, ExceptionKind::Security);
            assert_eq!(calling_identity().role(), Role::Isolated);
        });
    }
}

#[test]
fn a_caller_keeps_its_identity_and_rights_on_any_thread() {
    let (_system, app) = system_with_app();
    let caller = taken_in_a_call(&app, Caller::current).clone();
    let identity = caller.identity().unwrap();
    assert_eq!((identity.pid().cast_signed(), identity.uid()), (app.pid(), 10_001));
    assert_eq!(caller.enforce_permission("camera"), Ok(()));
    assert_eq!(block_on(caller.enforce_permission_async("camera")), Ok(()));
    let denied = (ExceptionKind::Security, "Access denied, requires: microphone".to_owned());
    assert_eq!(exception(caller.enforce_permission("microphone")), denied);
    assert_eq!(exception(block_on(caller.enforce_permission_async("microphone"))), denied);
}

#[test]
fn a_scope_makes_a_thread_answer_for_the_caller_until_it_ends() {
    let (system, app) = system_with_app();
    let caller = taken_in_a_call(&app, Caller::current);
    let enforce = |permission| bindery_binder::internal::enforce_any_permission(&[permission]);
    assert_eq!(enforce("microphone"), Ok(()), "a process may call its own objects");
    caller.scope(|| {
        assert_eq!(exception(enforce("microphone")).0, ExceptionKind::Security);
        assert_eq!(system.local_probe().caller_holds("camera"), Ok(true));
    });
    let slow = system.spawn();
    let uid = block_on(caller.clone().scope_async(async {
        slow.to_async().echo(1).await.unwrap();
        calling_identity().uid()
    }));
    assert_eq!(uid, 10_001);
    let failing = std::panic::AssertUnwindSafe(|| caller.scope(|| panic!("on purpose")));
    assert!(std::panic::catch_unwind(failing).is_err());
    assert!(!is_remote_call());
}

#[test]
fn a_caller_tells_of_its_own_cancellation_and_not_of_a_later_calls() {
    let system = System::start();
    let (sender, callers) = mpsc::channel();
    let service = callback(move |waits| {
        let caller = Caller::current();
        sender.send(caller.clone()).unwrap();
        eventually("it is cancelled", || waits == 0 || caller.is_cancelled());
        Ok(0)
    });
    let (process, found) = system.connect_to(&ProbeProxy::from_binder(service.as_binder().clone()));
    let service = CallbackProxy::from_binder(found.as_binder().clone());

    // Calls that come one after another have the same number.
    service.call(0).unwrap();
    let answered = receive(&callers);
    let token = CancelToken::new();
    let cancellable = service.with_options(CallOptions::new().cancel_on(&token));
    let calling = thread::spawn(move || cancellable.call(1));
    let cancelled = receive(&callers);
    assert!(!cancelled.is_cancelled());
    token.cancel();
    assert!(calling.join().unwrap().is_err());
    eventually("it is cancelled", || cancelled.is_cancelled());
    assert!(!answered.is_cancelled());

    let is_idle = || system.process.dump().peers.iter().all(|peer| peer.calls_from == 0);
    eventually("the call ends", is_idle);
    service.call(0).unwrap();
    process.disconnect();
    eventually("the caller is gone", || system.process.dump().peers.is_empty());
    assert!(cancelled.is_cancelled() && !answered.is_cancelled());
}

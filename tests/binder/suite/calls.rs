//! Codes, interface tokens, exceptions and panics.

use crate::harness::{System, exceeded, exception, transport_error};
use bindery_binder::internal::{InterfaceInfo, LAST_CALL_TRANSACTION, Remote, Stub};
use bindery_binder::{
    Binder, ExceptionKind, Interface, Limit, Parcel, ParcelReader, Result, TransportError,
};
use probe::{EXCEPTION_KINDS, ProbeProxy, ThingProxy};

fn call_code(remote: &Remote, code: u32) -> Result<()> {
    remote.call(ProbeProxy::info(), code, |_| {}, |_| Ok(()))
}

#[test]
fn each_exception_reaches_the_caller_with_its_code_and_message() {
    let system = System::start();
    let remote = system.spawn();
    for (code, kind) in EXCEPTION_KINDS {
        assert_eq!(kind.code(), code);
        assert_eq!(exception(remote.raise(code, "no\nüse")), (kind, "no\nüse".to_owned()));
    }
    let long = "x".repeat(100_000);
    assert!(exception(remote.raise(-5, &long)).1 == long);
    assert_eq!(remote.echo(1), Ok(1));
}

#[test]
fn an_exception_in_a_oneway_call_is_only_logged() {
    let system = System::start();
    let remote = system.spawn();
    assert_eq!(remote.raise_oneway(-3, "not that"), Ok(()));
    remote.record(1, &[]).unwrap();
    remote.wait_for_record(&[1]);
    let log = remote.child.log();
    assert!(log.contains("probe.IProbe.raiseOneway"), "{log}");
    assert!(log.contains("IllegalArgumentException: not that"), "{log}");
}

#[test]
fn a_panic_in_a_handler_fails_one_call_and_costs_no_thread() {
    let system = System::start();
    let remote = system.spawn_with_threads(1);
    let thread = remote.who_calls().unwrap().thread;
    let threads = remote.child.threads();
    for _ in 0..40 {
        let (kind, message) = exception(remote.panic());
        assert_eq!(kind, ExceptionKind::TransactionFailed);
        assert!(message.contains("panicked: told to"), "{message}");
        remote.panic_oneway().unwrap();
    }
    remote.record(1, &[]).unwrap();
    remote.wait_for_record(&[1]);
    assert_eq!(remote.child.threads(), threads);
    assert!(std::fs::exists(format!("/proc/{}/task/{thread}", remote.pid())).unwrap());
}

#[test]
fn a_call_for_another_interface_is_refused() {
    let system = System::start();
    let remote = system.spawn();
    let (kind, message) = exception(ThingProxy::from_binder(remote.as_binder().clone()).id());
    assert_eq!(kind, ExceptionKind::Security);
    assert!(message.contains("Binder invocation to an incorrect interface"), "{message}");
}

#[test]
fn an_unknown_code_is_a_transport_error() {
    let system = System::start();
    let remote = system.spawn();
    let error = transport_error(call_code(remote.remote(), 9999));
    assert!(matches!(error, TransportError::UnknownTransaction { code: 9999, .. }), "{error}");
}

#[test]
fn arguments_that_cannot_be_read_raise_an_exception() {
    let system = System::start();
    let remote = system.spawn();
    let echo = (1..).find(|code| ProbeProxy::info().method_name(*code) == Some("echo")).unwrap();
    assert_eq!(exception(call_code(remote.remote(), echo)).0, ExceptionKind::BadParcelable);
}

/// Answers every call with its code.
struct CodeEcho;

static CODE_ECHO: InterfaceInfo = InterfaceInfo::new("probe.ICodeEcho").version(3).hash("abc");

impl Stub for CodeEcho {
    fn info(&self) -> &'static InterfaceInfo {
        &CODE_ECHO
    }

    fn on_transact(&self, code: u32, _: &mut ParcelReader<'_>, reply: &mut Parcel) -> Result<bool> {
        reply.write(&code);
        Ok(true)
    }
}

#[test]
fn user_codes_run_from_one_to_sixteen_million() {
    let (system, _broker) = System::with_separate_broker();
    let server = bindery_binder::ProcessState::connect(system.socket()).unwrap();
    server.service_manager().add_service("codes", &Binder::new(CodeEcho)).unwrap();
    let remote = Remote::new(system.process.service_manager().wait_for_service("codes").unwrap());
    let call = |code| remote.call(&CODE_ECHO, code, |_| {}, |reply| reply.read::<u32>());

    assert_eq!(LAST_CALL_TRANSACTION, 16_777_215);
    assert_eq!((call(1), call(16_777_215)), (Ok(1), Ok(16_777_215)));
    assert!(matches!(transport_error(call(0)), TransportError::UnknownTransaction { .. }));
    assert_eq!(exceeded(call(16_777_216)), (Limit::TransactionCode, 16_777_216, 16_777_215));

    // The queries reach no stub, and take any interface's token.
    let as_other_interface = ThingProxy::from_remote(remote.clone());
    assert_eq!(as_other_interface.interface_version(), Ok(3));
    assert_eq!(as_other_interface.interface_hash(), Ok("abc".to_owned()));
    server.disconnect();
}

#[test]
fn every_object_answers_ping_and_names_its_interface() {
    let system = System::start();
    let remote = system.spawn();
    assert_eq!(remote.as_binder().ping(), Ok(()));
    assert_eq!(remote.as_binder().descriptor().unwrap(), "probe.IProbe");
    assert!(remote.as_binder().description().unwrap().contains("echoBytes"));
    assert_eq!(remote.ping_all(&[Binder::token()]), Ok(()));
}

#[test]
fn many_threads_share_one_link_and_each_gets_its_own_replies() {
    let system = System::start();
    let remote = system.spawn();
    std::thread::scope(|scope| {
        // More than have a futex of their own.
        for thread in 0..80 {
            let remote = &remote;
            scope.spawn(move || {
                for value in thread * 100..(thread + 1) * 100 {
                    assert_eq!(remote.echo(value), Ok(value));
                }
            });
        }
    });
}

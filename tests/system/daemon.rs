//! The daemon itself: one per home, private, and leaving nothing behind however it ends.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use bindery_binder::{Binder, ExceptionKind, Interface};
use bindery_proto::app::ApplicationThreadProxy;
use bindery_proto::content::pm::PackageManagerProxy;
use bindery_proto::content::pm::i_package_manager::EnabledState;
use bindery_proto::host::Home;

use crate::harness::{self, Signal, System, manifest};

/// A system in which a sticky service runs in each of two processes.
fn busy_system() -> System {
    let system = System::boot();
    let services = r#"<service android:name=".Near" />
        <service android:name=".Far" android:process=":far" />"#;
    system.install_stand_in(&manifest("org.app", services));
    for service in ["org.app/.Near", "org.app/.Far"] {
        system.ok(&["am", "startservice", service]);
    }
    system.wait_idle();
    system
}

/// The state and the parent of a process.
fn status(pid: i32) -> Option<(char, i32)> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let mut fields = stat.rsplit_once(')')?.1.split_whitespace();
    Some((fields.next()?.chars().next()?, fields.next()?.parse().ok()?))
}

fn is_running(pid: i32) -> bool {
    status(pid).is_some_and(|(state, _)| state != 'Z')
}

/// The daemon's apps, their zygote and the forker.
fn descendants(system: &System) -> Vec<i32> {
    let mut pids = vec![system.pid_of("org.app:far").unwrap()];
    let mut pid = system.pid_of("org.app").unwrap();
    while pid != system.daemon_pid() {
        pids.push(pid);
        pid = status(pid).expect("a descendant of the daemon").1;
    }
    assert_eq!(pids.len(), 4);
    pids
}

#[test]
fn a_second_boot_is_refused_and_disturbs_nothing() {
    let system = busy_system();
    let output = system.run(&["boot"]);
    assert_eq!(output.status, 1);
    assert!(output.stderr.contains(&format!("(pid {})", system.daemon_pid())), "{output:?}");
    assert!(system.pid_of("org.app").is_some());
}

#[test]
fn the_home_and_the_socket_are_the_owner_s_alone() {
    let mut system = System::boot();
    fs::set_permissions(system.home(), fs::Permissions::from_mode(0o755)).unwrap();
    system.reboot();
    for path in [system.home().to_owned(), Home::new(system.home()).socket()] {
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o077, 0, "{path:?}");
    }
}

#[test]
fn shutdown_returns_once_every_process_has_ended_even_a_frozen_one() {
    let system = busy_system();
    let pids = descendants(&system);
    harness::signal(pids[0], Signal::SIGSTOP);
    system.activity_manager().shutdown().unwrap();
    assert!(!pids.into_iter().any(is_running));
}

#[test]
fn a_signal_ends_the_daemon_after_every_process() {
    for signal in [Signal::SIGTERM, Signal::SIGINT] {
        let system = busy_system();
        let pids = descendants(&system);
        harness::signal(system.daemon_pid(), signal);
        harness::wait_for_exit(system.daemon_pid());
        assert!(!pids.into_iter().any(is_running), "{signal}");
    }
}

#[test]
fn a_killed_daemon_leaves_no_process_and_boots_again_with_its_packages() {
    let mut system = busy_system();
    let (pids, manager) = (descendants(&system), system.activity_manager());
    harness::signal(system.daemon_pid(), Signal::SIGKILL);
    pids.into_iter().for_each(harness::wait_for_exit);
    assert!(manager.get_configuration().unwrap_err().is_dead_object());

    system.reboot();
    assert_eq!(system.pid_of("org.app"), None);
    system.ok(&["am", "startservice", "org.app/.Near"]);
    system.wait_for_callback("Near.onStartCommand");
}

#[test]
fn the_daemon_ends_with_its_forker() {
    let system = busy_system();
    let pids = descendants(&system);
    harness::signal(*pids.last().unwrap(), Signal::SIGKILL);
    harness::wait_for_exit(system.daemon_pid());
    pids.into_iter().for_each(harness::wait_for_exit);
}

#[test]
fn a_plain_program_cannot_speak_as_an_app_process() {
    let system = System::boot();
    let (manager, token) = (system.activity_manager(), Binder::token());
    for result in [
        manager.attach_application(&ApplicationThreadProxy::from_binder(token.clone())),
        manager.handle_application_crash("no"),
        manager.service_done_executing(&token, 0, 0),
        manager.activity_idle(&token),
    ] {
        assert_eq!(result.unwrap_err().exception().unwrap().kind(), ExceptionKind::Security);
    }
}

#[test]
fn an_app_cannot_do_what_is_the_owner_s() {
    let system = System::boot();
    let service = r#"<service android:name=".Presumptuous" />"#;
    system.install_test_app(&manifest("org.test.daemon", service));
    system.ok(&["am", "startservice", "org.test.daemon/.Presumptuous"]);
    let answers = crate::services::said(&system);
    assert_eq!(answers.len(), 9);
    for answer in answers {
        assert!(
            answer.contains("Permission Denial") || answer.contains("attached already"),
            "{answer}"
        );
    }
}

#[test]
fn an_app_gets_no_more_processes_than_its_limit() {
    let system = System::boot_with(&["limit.processes=1"]);
    let services = r#"<service android:name=".Near" />
        <service android:name=".Far" android:process=":far" />"#;
    system.install_stand_in(&manifest("org.app", services));
    system.ok(&["am", "startservice", "org.app/.Near"]);
    let output = system.run(&["am", "startservice", "org.app/.Far"]);
    assert!(output.status == 1 && output.stderr.contains("whose limit is 1"), "{output:?}");
}

#[test]
fn a_daemon_whose_home_was_replaced_leaves_the_new_system_alone() {
    let manifest = manifest("org.app", r#"<service android:name=".Near" />"#);
    let mut old = System::boot();
    old.install_stand_in(&manifest);
    let packages: PackageManagerProxy = old.service(PackageManagerProxy::SERVICE_NAME);
    fs::rename(old.home(), old.scratch().join("former")).unwrap();
    let mut new = System::boot_in(old.home());
    new.install_stand_in(&manifest);

    for refused in [
        packages.set_application_enabled_setting("org.app", EnabledState::DISABLED, 0),
        packages.clear_application_user_data("org.app", 0),
        packages.delete_package("org.app", false),
    ] {
        let message = refused.unwrap_err().to_string();
        assert!(message.contains("home was replaced"), "{message}");
    }
    old.create_channel();
    harness::signal(old.daemon_pid(), Signal::SIGTERM);
    old.wait_for_end();

    assert!(!new.home().join("notification-channels.journal").exists());
    assert_eq!(Home::new(new.home()).daemon_pid().unwrap(), Some(new.daemon_pid()));
    new.shutdown();
    new.reboot();
    new.ok(&["am", "startservice", "org.app/.Near"]);
}

//! systemd's notification protocol, with a socket of the test's in place of systemd.

use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};

use crate::harness::{self, Signal, System};

fn receive(socket: &UnixDatagram) -> String {
    harness::wait_until_readable(socket);
    let mut message = [0; 1024];
    let length = socket.recv(&mut message).unwrap();
    String::from_utf8_lossy(&message[..length]).into_owned()
}

#[test]
fn the_service_manager_hears_of_readiness_and_of_the_end() {
    let mut system = System::boot();
    let path = system.scratch().join("notify").to_str().unwrap().to_owned();
    // The path is unique, and so serves as an abstract name too.
    for (name, address) in [
        (path.clone(), SocketAddr::from_pathname(&path)),
        (format!("@{path}"), SocketAddr::from_abstract_name(&path)),
    ] {
        let socket = UnixDatagram::bind_addr(&address.unwrap()).unwrap();
        system.reboot_with(|boot| boot.env("NOTIFY_SOCKET", &name));
        assert!(receive(&socket).starts_with("READY=1\n"));
        system.ok(&["pm", "list", "packages"]);
        harness::signal(system.daemon_pid(), Signal::SIGTERM);
        assert!(receive(&socket).starts_with("STOPPING=1\nSTATUS="));
        system.wait_for_end();
    }
}

#[test]
fn an_idle_daemon_feeds_the_watchdog_and_outlasts_its_listener() {
    let mut system = System::boot();
    let path = system.scratch().join("notify");
    let socket = UnixDatagram::bind(&path).unwrap();
    system.reboot_with(|boot| boot.env("NOTIFY_SOCKET", &path).env("WATCHDOG_USEC", "60000"));
    assert!(receive(&socket).starts_with("READY=1\n"));
    for _ in 0..3 {
        assert_eq!(receive(&socket), "WATCHDOG=1\n");
    }
    drop(socket);
    system.wait_for_log("Cannot notify the service manager");
    system.shutdown();
}

#[test]
fn a_socket_s_name_of_no_known_form_is_refused() {
    let mut system = System::boot();
    system.shutdown();
    let mut boot = system.command(&["boot", "--until-stdin-closes"]);
    boot.env("NOTIFY_SOCKET", "relative");
    let output = harness::finish(boot);
    assert!(output.status == 1 && output.stderr.contains("not /path or @name"), "{output:?}");
}

//! Each test boots a real system of its own, and installs the kiosk in it.

use bindery_testing::System;
use kiosk::TicketsProxy;

const SCREEN: &str = "org.example.kiosk/.Screen";
const SERVICE_PROCESS: &str = "org.example.kiosk";
const SCREEN_PROCESS: &str = "org.example.kiosk:screen";

fn boot() -> System {
    let system = System::boot();
    system.install_app(env!("CARGO_MANIFEST_DIR"), env!("CARGO_BIN_EXE_kiosk"));
    system
}

fn take_ticket(system: &System, expected: i32) {
    system.tap_text(SCREEN, "Take a ticket");
    system.wait_for_text(SCREEN, &format!("You are number {expected}"));
}

#[test]
fn a_boot_shows_the_screen_and_the_numbers_go_on() {
    let mut system = boot();
    let binding = system.bind_service("org.example.kiosk/.TicketService");
    assert_eq!(binding.wait_for_connection::<TicketsProxy>().take(), Ok(1));
    drop(binding);

    system.reboot();
    take_ticket(&system, 2);
}

#[test]
fn the_service_comes_back_though_nothing_is_bound_to_it() {
    let system = boot();
    let first = system.wait_for_callback("TicketService.onCreate");
    system.clear_logs();

    system.kill_process(SERVICE_PROCESS);
    let second = system.wait_for_callback("TicketService.onCreate");
    assert_ne!(first.pid, second.pid);
    assert_eq!(system.pid_of(SCREEN_PROCESS), None);
}

#[test]
fn the_screen_outlives_the_service() {
    let system = boot();
    system.start_activity(SCREEN);
    take_ticket(&system, 1);
    let screen = system.pid_of(SCREEN_PROCESS);
    system.clear_logs();

    system.kill_process(SERVICE_PROCESS);
    system.wait_for_callback("Screen.onServiceConnected");
    take_ticket(&system, 2);
    assert_eq!(system.pid_of(SCREEN_PROCESS), screen);
}

#[test]
fn the_service_outlives_the_screen() {
    let system = boot();
    system.start_activity(SCREEN);
    take_ticket(&system, 1);
    let service = system.pid_of(SERVICE_PROCESS);

    system.kill_process(SCREEN_PROCESS);
    system.wait_for_text(SCREEN, "Welcome");
    take_ticket(&system, 2);
    assert_eq!(system.pid_of(SERVICE_PROCESS), service);
}

#[test]
fn back_does_not_leave_the_screen() {
    let system = boot();
    system.start_activity(SCREEN);
    take_ticket(&system, 1);
    system.clear_logs();

    system.press_key("BACK");
    take_ticket(&system, 2);
    assert!(!system.callbacks().contains(&"Screen.onPause".to_owned()));
}

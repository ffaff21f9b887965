//! Whatever happens to the device, the checkout comes back and takes a tap, with no help.
//!
//! `KIOSK_SEED` and `KIOSK_ROUNDS` make another run, or a longer one.

use std::env;

use bindery_testing::manifest;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::BAD_MIGRATION;
use crate::device::{CHECKOUT, Device, PACKAGE};
use crate::releases::Server;

const SETTINGS: [&str; 3] =
    ["deadline.input=4s", "deadline.home-retry=400ms", "hang.ping-interval=200ms"];
const RIVAL: &str = r#"<service android:name=".Sly"/>
    <activity android:name=".Front" android:exported="true">
      <intent-filter android:priority="1">
        <action android:name="android.intent.action.MAIN"/>
        <category android:name="android.intent.category.HOME"/>
        <category android:name="android.intent.category.DEFAULT"/>
      </intent-filter>
    </activity>"#;

#[derive(Clone, Copy, Debug)]
enum Event {
    Update,
    BadUpdate,
    Crash,
    Kill,
    Hang,
    Clear,
    ForceStop,
    KillDaemon,
    Intrude,
    Keys,
}

const EVENTS: [Event; 10] = [
    Event::Update,
    Event::BadUpdate,
    Event::Crash,
    Event::Kill,
    Event::Hang,
    Event::Clear,
    Event::ForceStop,
    Event::KillDaemon,
    Event::Intrude,
    Event::Keys,
];

fn number(variable: &str, default: u64) -> u64 {
    env::var(variable).map_or(default, |text| text.parse().unwrap())
}

#[test]
fn after_any_events_the_checkout_is_in_front_and_takes_a_tap() {
    let (server, mut rng) = (Server::start(), fastrand::Rng::with_seed(number("KIOSK_SEED", 1)));
    let mut device = Device::set_up(&SETTINGS, &server);
    device.install_stand_in(&manifest("org.rival", RIVAL));
    let mut versions = 2..;
    for _ in 0..number("KIOSK_ROUNDS", 2) {
        let mut events = EVENTS;
        rng.shuffle(&mut events);
        for event in events {
            println!("{event:?}");
            device.clear_logs();
            apply(&mut device, event, &server, versions.next().unwrap());
            device.wait_until("the checkout takes a tap", || takes_a_tap(&device));
            assert!(!device.callbacks().contains(&"Front.onCreate".to_owned()));
        }
    }
}

fn apply(device: &mut Device, event: Event, server: &Server, version: i64) {
    let signal = |signal| {
        let pid = device.pid_of(PACKAGE);
        pid.into_iter().for_each(|pid| _ = kill(Pid::from_raw(pid), signal));
        device.wait_until("the process has gone", || device.pid_of(PACKAGE) != pid);
    };
    match event {
        Event::Update => device.install(&["-r", "--enable-rollback"], server, version, None),
        Event::BadUpdate => {
            device.install(&["-r", "--enable-rollback"], server, version, Some(BAD_MIGRATION));
        }
        Event::Crash => signal(Signal::SIGABRT),
        Event::Kill => signal(Signal::SIGKILL),
        Event::Hang => signal(Signal::SIGSTOP),
        Event::Clear => _ = device.ok(&["pm", "clear", PACKAGE]),
        Event::ForceStop => _ = device.ok(&["am", "force-stop", PACKAGE]),
        Event::KillDaemon => device.system.reboot(),
        Event::Intrude => {
            device.ok(&["am", "startservice", "-n", "org.rival/.Sly"]);
            device.wait_for_callback("Sly.onStartCommand");
            let start = ["start-activity", "--activity-new-task", "-n", "org.rival/.Front"];
            device.run(&[&["stand-in", "org.rival/.Sly"], &start[..]].concat());
            device.wait_for_log("Not starting org.rival/.Front");
        }
        Event::Keys => _ = device.ok(&["input", "keyevent", "HOME", "BACK", "BACK"]),
    }
}

/// False while it is on its way back, when a tap may be lost.
fn takes_a_tap(device: &Device) -> bool {
    let Some((before, button)) = read(device).filter(|_| device.is_locked_in_front()) else {
        return false;
    };
    device.ok(&["input", "tap", &button.0, &button.1]);
    device.wait_idle();
    read(device).is_some_and(|(after, _)| after != before)
}

/// The total, and the place of the button that raises it.
fn read(device: &Device) -> Option<(String, (String, String))> {
    let dump = device.run(&["dumpsys", "view", CHECKOUT, "--json"]).stdout;
    let texts: Vec<serde_json::Value> = serde_json::from_str(&dump).ok()?;
    let find = |start| texts.iter().find(|it| it["text"].as_str().unwrap().starts_with(start));
    let (total, button) = (find("Total")?, find("Add a bag")?);
    Some((total["text"].to_string(), (button["x"].to_string(), button["y"].to_string())))
}

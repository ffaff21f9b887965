//! Programs that were built against the release, under today's daemon.

use bindery_binder::{CallOptions, Interface};
use bindery_proto::view::DisplayProxy;
use bindery_testing::{PATIENCE, System};
use witness::{TOUCHED, UNTOUCHED, call_everything};

use crate::builds::Build::{Released, Today};
use crate::builds::run_errand;

const OLD: &str = "org.witness.old";

fn boot() -> System {
    let system = Today.system().boot();
    Released.install(&system, OLD);
    system
}

/// Waits until the middle of the screen has this colour.
fn wait_for_color(system: &System, color: u32) {
    let display: DisplayProxy = system.service(DisplayProxy::SERVICE_NAME);
    let options = CallOptions::new().timeout(PATIENCE);
    let source = display.watch().unwrap().with_options(options);
    let (mut number, mut pixel) = (0, [0; 4]);
    while u32::from_le_bytes(pixel) != color {
        let frame = source.next_frame(number).unwrap();
        let middle = usize::try_from(frame.height / 2 * frame.width + frame.width / 2).unwrap();
        frame.pixels.read_at(4 * middle, &mut pixel).unwrap();
        number = frame.number;
    }
}

#[test]
#[ignore = "needs a release, which .ci/promises builds"]
fn a_released_app_starts_draws_takes_input_and_comes_back_with_its_state() {
    let (system, counter) = (boot(), format!("{OLD}/.Counter"));
    system.start_activity(&counter);
    system.tap_text(&counter, "Tapped 0 times");
    system.wait_for_text(&counter, "Tapped 1 times");

    system.start_activity(&format!("{OLD}/.Paint"));
    wait_for_color(&system, UNTOUCHED);
    system.ok(&["input", "tap", "200", "200"]);
    wait_for_color(&system, TOUCHED);

    system.wait_for_callback("Counter.onSaveInstanceState");
    system.wait_idle();
    system.kill_process(&format!("{OLD}:counter"));
    system.press_key("BACK");
    system.wait_for_text(&counter, "Tapped 1 times");
}

#[test]
#[ignore = "needs a release, which .ci/promises builds"]
fn a_released_app_is_bound_and_called_and_uses_the_systems_services() {
    let system = boot();
    let binding = system.bind_service(&format!("{OLD}/.Errands"));
    call_everything(&binding.wait_for_connection(), OLD).unwrap();

    for errand in ["listen", "notify", "store", "recall"] {
        run_errand(&system, OLD, errand, "");
    }
    let shown = system.json(&["dumpsys", "notification", "--json"]);
    assert_eq!(shown["notifications"][0]["title"], "News");
    assert_eq!(system.json(&["dumpsys", "alarm", "--json"])[0]["package"], OLD);
}

#[test]
#[ignore = "needs a release, which .ci/promises builds"]
fn released_apps_and_todays_call_each_other_and_share_broadcasts_and_providers() {
    let (system, new, other) = (boot(), "org.witness.new", "org.witness.other");
    Today.install(&system, new);
    Released.install(&system, other);
    for (package, peer) in [(OLD, new), (new, OLD), (other, OLD)] {
        system.clear_logs();
        for errand in ["call", "broadcast", "query"] {
            run_errand(&system, package, errand, peer);
        }
        system.wait_for_log(&format!("{peer} has heard {package}"));
    }
}

#[test]
#[ignore = "needs a release, which .ci/promises builds"]
fn the_released_command_as_a_plain_program_drives_todays_daemon() {
    let system = Today.system().boot();
    let (folder, notes) = (Today.lay_out(&system, OLD), format!("content://{OLD}/notes"));
    for (line, printed) in [
        (format!("pm install {folder}"), "Success"),
        (format!("am start -W -n {OLD}/.Paint"), "Status: ok"),
        (format!("am broadcast -a org.witness.SIGN -p {OLD}"), "signed by"),
        (format!("content insert --uri {notes} --bind body:s:Milk"), ""),
        (format!("content query --uri {notes}"), "body=Milk"),
        ("dumpsys binder".to_owned(), OLD),
        ("logcat -d -b lifecycle".to_owned(), "onResume"),
    ] {
        let output = Released.run(&system, &line.split(' ').collect::<Vec<_>>());
        assert!(output.status == 0 && output.stdout.contains(printed), "{line}: {output:?}");
    }
}

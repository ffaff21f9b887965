//! Relaunches.

use super::{Device, launch, of, restore};

fn configure(device: &Device, change: &str) -> String {
    device.during(|| device.ok(&["am", "config", change]))
}

/// The callbacks with which a resumed activity is replaced.
fn relaunch(name: &str) -> String {
    format!("{} {}", of(name, "Pause Stop SaveInstanceState Destroy"), restore(name))
}

#[test]
fn a_change_relaunches_the_visible_at_once_and_the_stopped_when_shown() {
    let device = Device::with("A");
    device.start("A", "B", &["--request", "1"]);
    assert_eq!(configure(&device, "locale=fr-FR"), relaunch("B"));
    device.assert_logged("org.main.B onCreate generation=1");

    let relaunched =
        of("A", "Destroy Create Start RestoreInstanceState PostCreate ActivityResult Resume");
    assert_eq!(device.finish("B"), format!("B.Pause {relaunched} B.Stop B.Destroy"));
}

#[test]
fn a_paused_activity_is_paused_again_after_its_relaunch() {
    let device = Device::with("A Glass");
    let behind = format!("A.Stop A.SaveInstanceState A.Destroy {} A.Pause", restore("A"));
    assert_eq!(configure(&device, "uiMode=night"), format!("{} {behind}", relaunch("Glass")));
    assert_eq!(device.states(), "paused resumed");

    device.start("Glass", "B", &[]);
    configure(&device, "uiMode=day");
    let uncovered =
        format!("Glass.Destroy {} A.Destroy {} A.Pause", restore("Glass"), restore("A"));
    assert_eq!(device.finish("B"), format!("B.Pause {uncovered} B.Stop B.Destroy"));
}

#[test]
fn an_activity_handles_only_the_changes_that_it_lists() {
    let device = Device::boot();
    assert_eq!(device.am_start("Turns", &[]), launch("Turns"));
    assert_eq!(configure(&device, "orientation=portrait"), "Turns.ConfigurationChanged");
    assert_eq!(configure(&device, "orientation=portrait"), "");
    assert_eq!(configure(&device, "fontScale=1.5"), relaunch("Turns"));
}

#[test]
fn recreating_ends_in_the_former_state() {
    let device = Device::with("A B");
    assert_eq!(device.act("B", &["recreate"]), relaunch("B"));
    let stopped = format!("A.Destroy {} A.Pause A.Stop A.SaveInstanceState", restore("A"));
    assert_eq!(device.act("A", &["recreate"]), stopped);
    assert_eq!(device.states(), "stopped resumed");
}

#[test]
fn a_relaunch_carries_the_retained_object_and_keeps_the_first_intent() {
    let device = Device::boot().with_coded_app();
    device.am_start("Coded", &["-a", "FIRST"]);
    device.am_start("Coded", &["-a", "SECOND", "--activity-single-top"]);
    configure(&device, "density=320");
    device.assert_logged("created for FIRST, retained: true");
}

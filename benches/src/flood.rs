//! The `flood` regime: an innocent app's start while a buggy app floods the system and a third app.

#[path = "../../tests/apps/floods/cast.rs"]
mod cast;

use self::cast::{CULPRIT, VICTIM};
use crate::harness::Case;
use crate::start::{SAMPLES, figures};
use crate::system::{PACKAGE, System};
use bindery_binder::Interface;
use bindery_proto::{ComponentName, Intent, Messenger};
use std::sync::mpsc::channel;
use std::time::Duration;

/// One for each core of the machine that the figures come from, and as many again.
const THREADS: i32 = 4;
/// For the flood to fill its queues, or to drain from them.
const SETTLING: Duration = Duration::from_millis(500);
/// A flood makes way for 50 ms after another's call. Each start is to meet it at full speed.
const RECOVERY: Duration = Duration::from_millis(50);

pub const QUIET: &str = "bindery-start-quiet";
pub const FLOODED: &str = "bindery-start-under-";

pub fn client(case: &mut Case) {
    let system = System::boot(case, &[]);
    system.install(PACKAGE);
    system.use_executable("floods");
    system.install_with(&cast::innocent_manifest(VICTIM));
    system.install_with(&cast::culprit_manifest());
    start_service(&system, service(VICTIM, "Worker").action("listen"));

    let chosen = std::env::var("DEEDS").ok();
    let is_wanted =
        |deed: &&str| chosen.as_ref().is_none_or(|all| all.split(',').any(|it| it == *deed));
    let mut quiet = Vec::new();
    // The flood of new intents takes the screen from the app that is started, as any app may.
    for deed in cast::DEEDS.into_iter().filter(|deed| *deed != "new-intents").filter(is_wanted) {
        system.wait_for_idle();
        quiet.extend(sample(&system, SAMPLES / 4));
        let order = service(CULPRIT, "Culprit").extra("deeds", deed).extra("threads", THREADS);
        let (lap, laps) = channel();
        let witness = Messenger::new(move |_| _ = lap.send(()));
        start_service(&system, order.extra("witness", witness.as_binder().clone()));
        std::thread::sleep(SETTLING);
        println!("{FLOODED}{deed} 0: {}", figures(sample(&system, SAMPLES)));
        laps.try_iter().for_each(drop);
        assert!(laps.recv_timeout(20 * SETTLING).is_ok(), "the flood of {deed} has stopped");
        system.clear(CULPRIT);
        std::thread::sleep(SETTLING);
    }
    println!("{QUIET} 0: {}", figures(quiet));
}

fn sample(system: &System, count: usize) -> Vec<f64> {
    let time_start = |_| {
        std::thread::sleep(RECOVERY);
        system.time_start_while_busy(PACKAGE)
    };
    (0..=count).map(time_start).collect()
}

fn service(package: &str, class: &str) -> Intent {
    Intent::new().class(ComponentName::new(package, format!("test.floods.{class}")))
}

fn start_service(system: &System, intent: Intent) {
    system.manager.start_service(None, &intent, None, 0).unwrap().unwrap();
}

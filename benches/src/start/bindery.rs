//! Starts in a Bindery system, as a connected plain program sees them.

use super::PAUSE;
use crate::harness::Case;
use crate::system::{PACKAGE, System};
use bindery_bench_app::PRELOADING_PACKAGE;

/// The zygote stays up. With default settings, each start but the first finds a spare.
pub fn start(case: &mut Case) {
    let (package, settings): (_, &[&str]) = match case.peer.as_str() {
        "bindery-start-preloaded" => (PRELOADING_PACKAGE, &[]),
        "bindery-start-no-spare" => (PACKAGE, &["start.spares=0"]),
        _ => (PACKAGE, &[]),
    };
    let system = System::boot(case, settings);
    system.install(package);
    super::measure(|| system.time_start(package));
}

/// A force-stop ends the zygote each time.
pub fn first_bind(case: &mut Case) {
    let system = System::boot(case, &[]);
    system.install(PACKAGE);
    super::measure(|| {
        let time = system.time_bind(PACKAGE);
        system.manager.force_stop_package(PACKAGE, 0).unwrap();
        system.wait_for_idle();
        // The stopped state is being saved.
        std::thread::sleep(4 * PAUSE);
        time
    });
}

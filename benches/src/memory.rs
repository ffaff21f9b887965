//! The `memory` regime: proportional set sizes, in KiB.

use crate::harness::Case;
use crate::start::sibling;
use crate::system::{PACKAGE, System};
use std::fs::File;
use std::os::fd::AsRawFd;
use std::path::Path;
use std::time::Duration;

/// Binder gives back within two seconds what a link no longer uses.
const SETTLING: Duration = Duration::from_millis(2200);

/// The only app process, with a resumed activity that does not draw.
pub fn app(case: &mut Case) {
    let system = System::boot(case, &[]);
    system.install(PACKAGE);
    let pid = system.show(PACKAGE).cast_unsigned();
    system.wait_for_idle();
    std::thread::sleep(SETTLING);
    report(pss_kib(pid));
}

/// The daemon and all below it, once an app has run: the forker, a zygote and a spare.
pub fn system(case: &mut Case) {
    evict(&sibling("bindery"));
    let system = System::boot(case, &[]);
    system.install(PACKAGE);
    system.time_start(PACKAGE);
    std::thread::sleep(SETTLING);
    report(pss_kib_with_descendants(system.daemon));
}

/// The daemon and all below it, with the launcher on a screen that this process watches.
pub fn launcher_system(case: &mut Case) {
    evict(&sibling("bindery"));
    let system = System::boot(case, &[]);
    system.run(&["pm", "install", "--launcher"]);
    system.wait_for_idle();
    let source = system.display.watch().unwrap();
    let frame = source.next_frame(0).unwrap();
    assert_eq!((frame.width, frame.height), (1280, 720));
    std::thread::sleep(SETTLING);
    report(pss_kib_with_descendants(system.daemon));
}

/// Has the file read from disk, as after a machine's boot. One that has just been written lies in
/// the page cache in pieces of up to 2 MiB, and touching one page of a piece maps it all.
fn evict(path: &Path) {
    let file = File::open(path).unwrap();
    file.sync_all().unwrap();
    let failure = unsafe { libc::posix_fadvise(file.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED) };
    assert_eq!(failure, 0);
}

fn report(kib: f64) {
    println!("{kib} NaN NaN NaN");
}

fn pss_kib(pid: u32) -> f64 {
    let rollup = std::fs::read_to_string(format!("/proc/{pid}/smaps_rollup")).unwrap();
    let line = rollup.lines().find_map(|line| line.strip_prefix("Pss:")).unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
}

fn pss_kib_with_descendants(pid: u32) -> f64 {
    let children = std::fs::read_to_string(format!("/proc/{pid}/task/{pid}/children")).unwrap();
    let children = children.split_whitespace().map(|child| child.parse().unwrap());
    pss_kib(pid) + children.map(pss_kib_with_descendants).sum::<f64>()
}

//! The run's ratios, beside what Bindery must reach and what it aims for.

use crate::{fanout, flood, scale};
use bindery_benches::table::{Row, find};

const MIB: usize = 1 << 20;

/// A bound on Bindery's figure divided by a peer's.
struct Target {
    regime: &'static str,
    bytes: usize,
    against: &'static str,
    bound: Bound,
}

#[derive(Clone, Copy)]
enum Bound {
    Must(f64),
    Aim(f64),
    Both(f64, f64),
    Unbounded,
}

use Bound::{Aim, Both, Must, Unbounded};

const fn target(regime: &'static str, bytes: usize, against: &'static str, bound: Bound) -> Target {
    Target { regime, bytes, against, bound }
}

const TARGETS: &[Target] = &[
    target("unpinned", 16, "shm-adaptive", Both(2.5, 1.5)),
    target("unpinned", 16, "iceoryx2-poll", Must(1.0)),
    target("unpinned", 16, "rsbinder", Must(0.1)),
    target("onecore", 16, "shm-adaptive", Both(1.2, 1.05)),
    target("onecore", 16, "rsbinder", Must(0.5)),
    target("sparse", 16, "rsbinder", Must(0.5)),
    target("sparse", 16, "shm-adaptive", Aim(1.0)),
    target("loaded", 16, "socket", Must(0.5)),
    target("unpinned", 4096, "iceoryx2-poll", Must(0.9)),
    target("unpinned", 4096, "shm-adaptive", Aim(2.0)),
    target("unpinned", MIB, "shm-adaptive", Both(1.5, 1.1)),
    target("oneway", 16, "socket", Both(0.15, 0.05)),
    target(fanout::REGIME, 16, "iceoryx2", Both(2.0, 1.0)),
    target("structured", 0, "rsbinder", Unbounded),
    target("structured", 0, "ipc-channel", Unbounded),
    target("clients-64", 16, "socket", Both(0.5, 0.25)),
];

fn print_ratio(work: &str, against: &str, ratio: f64, bound: Bound) {
    let (must, aim) = match bound {
        Must(must) => (Some(must), None),
        Aim(aim) => (None, Some(aim)),
        Both(must, aim) => (Some(must), Some(aim)),
        Unbounded => (None, None),
    };
    let verdict = |bound: Option<f64>| match bound {
        Some(bound) => format!("{bound:.2} {}", if ratio <= bound { "met" } else { "MISSED" }),
        None => String::new(),
    };
    eprintln!("{work:<28} {against:<15} {ratio:>6.3}  {:<12} {}", verdict(must), verdict(aim));
}

/// Prints each ratio whose two sides were measured.
pub fn print_targets(rows: &[Row]) {
    eprintln!("\n{:<28} {:<15} {:>6}  {:<12} aim", "Bindery's time in", "against", "ratio", "must");
    for &Target { regime, bytes, against, bound } in TARGETS {
        let ours = find(rows, regime, bytes, "bindery");
        if let Some((ours, theirs)) = ours.zip(find(rows, regime, bytes, against)) {
            print_ratio(
                &format!("{regime}, {bytes} B"),
                against,
                ours.time() / theirs.time(),
                bound,
            );
        }
    }
    for size in [1, 32] {
        let shared = find(rows, "unpinned", size * MIB, "bindery-shared");
        if let Some((shared, small)) = shared.zip(find(rows, "unpinned", 16, "bindery")) {
            let work = format!("shared buffer, {size} MiB");
            print_ratio(&work, "its 16 B call", shared.time() / small.time(), Both(2.0, 1.0));
        }
    }
    let cpp = find(rows, "unpinned", 16, "bindery-cpp");
    if let Some((cpp, rust)) = cpp.zip(find(rows, "unpinned", 16, "bindery")) {
        print_ratio("a call from C++", "bindery", cpp.time() / rust.time(), Both(1.2, 1.0));
    }
    let ours = find(rows, "sparse", 16, "bindery");
    if let Some((ours, socket)) = ours.zip(find(rows, "sparse", 16, "socket")) {
        print_ratio("CPU per sparse call", "socket", ours.cpu / socket.cpu, Both(1.5, 0.75));
    }
    let ours = find(rows, "loaded", 16, "bindery");
    if let Some((ours, polling)) = ours.zip(find(rows, "loaded", 16, "iceoryx2-poll")) {
        print_ratio(
            "loaded, its worst round",
            "iceoryx2-poll",
            ours.p50_max / polling.p50,
            Aim(1.0),
        );
    }
    for stream in ["bindery-stream", "bindery-stream-from-home"] {
        let item = find(rows, "oneway", 16, stream);
        if let Some((item, call)) = item.zip(find(rows, "oneway", 16, "bindery")) {
            print_ratio(stream, "a oneway call", item.time() / call.time(), Both(1.0, 0.25));
        }
    }
    let python = find(rows, "unpinned", 16, "bindery-python");
    if let Some((ours, dbus)) = python.zip(find(rows, "unpinned", 16, "dbus-python")) {
        print_ratio(
            "a call from Python",
            "dbus-python",
            ours.time() / dbus.time(),
            Both(0.1, 0.02),
        );
    }
    print_system_targets(rows);
}

fn print_system_targets(rows: &[Row]) {
    for (peer, against, bound) in [
        ("bindery-start", "posix_spawn", Both(1.0, 0.5)),
        ("bindery-start-preloaded", "bindery-start", Both(1.5, 1.0)),
        ("bindery-start-no-spare", "posix_spawn", Unbounded),
        ("bindery-first-bind", "dbus-activation", Both(1.0, 0.5)),
    ] {
        if let Some((ours, theirs)) =
            find(rows, "start", 0, peer).zip(find(rows, "start", 0, against))
        {
            print_ratio(peer, against, ours.time() / theirs.time(), bound);
        }
    }
    for (peer, bound) in [
        ("bindery-app", Both(1.5, 0.5)),
        ("bindery-system", Both(12.0, 4.0)),
        ("bindery-launcher-system", Both(19.0, 15.2)),
    ] {
        if let Some(row) = find(rows, "memory", 0, peer) {
            print_ratio(&format!("memory of {peer}"), "1 MiB", row.p50 / 1024.0, bound);
        }
    }
    let composed = find(rows, "screen", 0, "bindery-compose");
    if let Some((ours, copy)) = composed.zip(find(rows, "screen", 0, "memcpy-frame")) {
        print_ratio("composing a frame", "memcpy", ours.time() / copy.time(), Must(2.0));
    }
    let blended = find(rows, "screen", 0, "bindery-blend");
    if let Some((ours, pixman)) = blended.zip(find(rows, "screen", 0, "pixman-blend")) {
        print_ratio("blending a frame", "pixman", ours.time() / pixman.time(), Both(1.0, 0.5));
    }
    let scrolled = crate::screen::scroll::ROWS.map(|it| find(rows, "screen", it, "bindery-scroll"));
    if let [Some(short), Some(long)] = scrolled {
        print_ratio("scrolling 5,000 rows", "50 rows", long.time() / short.time(), Both(1.2, 1.0));
    }
    let shown = find(rows, "screen", 0, "bindery-wayland");
    if let Some((ours, weston)) = shown.zip(find(rows, "screen", 0, "weston-wayland")) {
        print_ratio("CPU per Wayland frame", "weston", ours.cpu / weston.cpu, Both(1.0, 0.5));
    }
    if let Some(quiet) = find(rows, "flood", 0, flood::QUIET) {
        for row in rows {
            if let Some(deed) = row.peer.strip_prefix(flood::FLOODED) {
                print_ratio(
                    &format!("start, {deed}"),
                    "a quiet one",
                    row.time() / quiet.time(),
                    Must(3.0),
                );
            }
        }
    }
    for (peer, _) in scale::WORKS {
        if let [Some(small), Some(large)] = scale::SIZES.map(|size| find(rows, "scale", size, peer))
        {
            print_ratio(peer, "a tenth of it", large.time() / small.time(), Both(1.5, 1.0));
        }
    }
}

/// Prints throughput, and the least that a client got of an even share in any round.
pub fn print_crowds<'a>(rows: impl Iterator<Item = (&'a Row, f64)>) {
    for (index, (row, share)) in rows.enumerate() {
        if index == 0 {
            eprintln!(
                "\n{:<12} {:<10} {:>10} {:>10} {:>12}",
                "", "", "calls/s", "p99 us", "least share"
            );
        }
        let (Row { regime, peer, p99, .. }, rate) = (row, 1e6 / row.mean);
        eprintln!("{regime:<12} {peer:<10} {rate:>10.0} {p99:>10.1} {share:>12.2}");
    }
}

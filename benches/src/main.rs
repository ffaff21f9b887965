//! `[ROUNDS] [PEER_PREFIX...]`: the median over interleaved rounds on stdout, ratios on stderr.
//!
//! `REGIMES=sparse,oneway` in the environment measures only those.

mod crowd;
mod fanout;
mod flood;
mod harness;
mod memory;
mod peer;
mod scale;
mod screen;
mod start;
mod structured;
mod summary;
mod system;

use bindery_benches::table::{HEADER, Row};
use bindery_benches::{check, quantile};
use harness::Case;
use peer::{PEERS, Peer};
use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const MIB: usize = 1 << 20;
const CELLS: &[(&str, usize)] = &[
    ("unpinned", 16),
    ("unpinned", 4096),
    ("unpinned", MIB),
    ("unpinned", 32 * MIB),
    ("onecore", 16),
    ("onecore", 4096),
    ("onecore", MIB),
    ("sparse", 16),
    ("loaded", 16),
    ("oneway", 16),
    (fanout::REGIME, 16),
    ("structured", 0),
    ("clients-1", 16),
    ("clients-8", 16),
    ("clients-64", 16),
    ("start", 0),
    ("memory", 0),
    ("scale", 0),
    ("screen", 0),
    ("flood", 0),
];

fn main() {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match args.first().map(String::as_str) {
        Some(role @ ("--client" | "--member" | "--server")) => run_role(role, &args[1..]),
        Some(rounds) => drive(rounds.parse().expect("ROUNDS must be a number"), &args[1..]),
        None => drive(5, &[]),
    }
}

fn run_role(role: &str, args: &[String]) {
    let peer = PEERS.iter().find(|peer| peer.name == args[0]).unwrap();
    let mut case = Case {
        peer: args[0].clone(),
        regime: args[1].clone(),
        size: args[2].parse().unwrap(),
        dir: args[3].clone().into(),
        args: args[4..].to_vec(),
        children: Vec::new(),
        is_member: role == "--member",
    };
    if role == "--server" {
        return (peer.server)(&case);
    }
    // A stuck measurement ends by itself, and takes its children along.
    unsafe { libc::alarm(if ["scale", "flood"].contains(&&*case.regime) { 600 } else { 60 }) };
    if case.regime == "onecore" {
        // Inherited by every process and thread started from here on.
        unsafe {
            let mut set = std::mem::zeroed();
            libc::CPU_SET(libc::sched_getcpu() as usize, &mut set);
            check(libc::sched_setaffinity(0, size_of_val(&set), &set));
        }
    }
    match crowd::size(&case.regime) {
        Some(clients) if !case.is_member => crowd::lead(&mut case, clients),
        _ => (peer.client)(&mut case),
    }
}

fn drive(rounds: usize, prefixes: &[String]) {
    let chosen = |name: &str| prefixes.is_empty() || prefixes.iter().any(|p| name.starts_with(p));
    let dir = std::env::temp_dir().join(format!("bindery-benches-{}", std::process::id()));
    let regimes = std::env::var("REGIMES").ok();
    let wanted = |regime| regimes.as_ref().is_none_or(|list| list.split(',').any(|r| r == regime));
    build_siblings(|name| chosen(name) && wanted("unpinned"));
    let mut results: BTreeMap<_, Vec<Vec<f64>>> = BTreeMap::new();
    for round in 1..=rounds {
        eprintln!("round {round} of {rounds}");
        for (c, &(regime, size)) in CELLS.iter().enumerate() {
            for (p, peer) in PEERS.iter().enumerate() {
                if wanted(regime) && chosen(peer.name) && (peer.runs)(regime, size) {
                    for (name, size, figures) in run_cell(peer, regime, size, &dir) {
                        results.entry((c, p, name, size)).or_default().push(figures);
                    }
                }
            }
        }
    }
    println!("{HEADER}");
    let mut rows = Vec::new();
    let mut shares = Vec::new();
    for ((c, _, peer, bytes), runs) in results {
        let over_rounds = |column: usize, q: f64| {
            quantile(&mut runs.iter().map(|run| run[column]).collect::<Vec<_>>(), q)
        };
        let row = Row {
            regime: CELLS[c].0.to_owned(),
            bytes,
            peer,
            p50: over_rounds(0, 0.5),
            p99: over_rounds(1, 0.5),
            mean: over_rounds(2, 0.5),
            cpu: over_rounds(3, 0.5),
            p50_min: over_rounds(0, 0.0),
            p50_max: over_rounds(0, 1.0),
        };
        println!("{row}");
        if crowd::size(&row.regime).is_some() {
            shares.push((rows.len(), over_rounds(4, 0.0)));
        }
        rows.push(row);
    }
    summary::print_targets(&rows);
    summary::print_crowds(shares.iter().map(|(index, share)| (&rows[*index], *share)));
}

/// `cargo run` builds only this program, and the regimes with a system run the others.
fn build_siblings(is_chosen: impl Fn(&str) -> bool) {
    let Some(cargo) = std::env::var_os("CARGO") else { return };
    if is_chosen("bindery-python") || is_chosen("dbus-python") {
        peer::python::prepare();
    }
    let ours = concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml");
    let products = concat!(env!("CARGO_MANIFEST_DIR"), "/../Cargo.toml");
    let this_program = std::env::current_exe().unwrap();
    let target_dir = this_program.ancestors().nth(2).unwrap();
    for (manifest, what) in [
        (ours, ["--release", "--bins"]),
        (ours, ["--profile=app", "--package=bindery-bench-app"]),
        (ours, ["--profile=app", "--package=bindery-bench-scrolling"]),
        (products, ["--release", "--bin=bindery"]),
    ] {
        let mut build = Command::new(&cargo);
        build.args(["build", "--quiet", "--manifest-path", manifest]).args(what);
        assert!(build.arg("--target-dir").arg(target_dir).status().unwrap().success());
    }
    if is_chosen("bindery-cpp") {
        peer::cpp::build();
    }
}

/// Measures in fresh processes. In the `loaded` regime one busy thread per core competes.
///
/// A client prints one line of figures, or several that each begin with `PEER SIZE:`.
fn run_cell(peer: &Peer, regime: &str, size: usize, dir: &Path) -> Vec<(String, usize, Vec<f64>)> {
    std::fs::create_dir(dir).unwrap();
    let mut client = Command::new(std::env::current_exe().unwrap());
    client.args(["--client", peer.name, regime, &size.to_string()]).arg(dir);
    let cores = std::thread::available_parallelism().unwrap().get();
    let done = AtomicBool::new(false);
    let output = std::thread::scope(|scope| {
        for _ in 0..if regime == "loaded" { cores } else { 0 } {
            #[expect(clippy::missing_spin_loop, reason = "it stands for real work")]
            scope.spawn(|| while !done.load(Relaxed) {});
        }
        let output = client.stderr(Stdio::inherit()).output();
        done.store(true, Relaxed);
        output.unwrap()
    });
    std::fs::remove_dir_all(dir).unwrap();
    assert!(output.status.success(), "{} {regime} {size}: {}", peer.name, output.status);
    let own_label = format!("{} {size}", peer.name);
    let parse = |line: &str| {
        let (label, figures) = line.split_once(':').unwrap_or((&own_label, line));
        let (name, size) = label.split_once(' ').unwrap();
        let figures = figures.split_whitespace().map(|field| field.parse().unwrap());
        (name.to_owned(), size.parse().unwrap(), figures.collect())
    };
    String::from_utf8(output.stdout).unwrap().lines().map(parse).collect()
}

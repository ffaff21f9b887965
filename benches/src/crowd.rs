//! Many client processes that call one server as fast as they can, within one window of time.

use crate::harness::Case;
use bindery_benches::quantile;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// Long enough for every client to have been told when to start.
const WARM_UP: Duration = Duration::from_millis(300);
const WINDOW: Duration = Duration::from_secs(1);
/// Each client reports the time of every call whose number is a multiple of this.
const SAMPLING: u64 = 7;

/// How many clients a regime such as `clients-8` has.
pub fn size(regime: &str) -> Option<usize> {
    regime.strip_prefix("clients-")?.parse().ok()
}

fn now() -> Duration {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap()
}

/// Prints p50, p99, the time from one call to the next over all clients, the CPU time per call,
/// and the smallest client's count as a part of an even share.
pub fn lead(case: &mut Case, clients: usize) {
    case.spawn_server(&[]);
    for _ in 0..clients {
        case.spawn(case.command("--member").stdin(Stdio::piped()));
    }
    let start = now() + WARM_UP;
    for member in &mut case.children[1..] {
        writeln!(member.stdin.as_mut().unwrap(), "{}", start.as_nanos()).unwrap();
    }
    std::thread::sleep(start.saturating_sub(now()));
    let cpu = case.cpu_micros();
    std::thread::sleep((start + WINDOW).saturating_sub(now()));
    let cpu = case.cpu_micros() - cpu;

    let (mut counts, mut times) = (Vec::new(), Vec::new());
    for member in &mut case.children[1..] {
        let mut line = String::new();
        BufReader::new(member.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        let mut figures = line.split_whitespace().map(|figure| figure.parse::<f64>().unwrap());
        counts.push(figures.next().expect("a client failed"));
        times.extend(figures);
    }
    let total: f64 = counts.iter().sum();
    let share = quantile(&mut counts, 0.0) / (total / clients as f64);
    let (p50, p99) = (quantile(&mut times, 0.5), quantile(&mut times, 0.99));
    println!("{p50} {p99} {} {} {share}", WINDOW.as_secs_f64() * 1e6 / total, cpu / total);
}

/// One client. It prints how many calls it made in the window, and a sample of their times.
pub async fn take_part(mut call: impl AsyncFnMut(u64) -> f64) {
    call(0).await;
    crate::harness::ready();
    let mut line = String::new();
    std::io::stdin().read_line(&mut line).unwrap();
    let start = Duration::from_nanos(line.trim().parse().unwrap());
    while now() < start {
        call(0).await;
    }
    let (mut count, mut times) = (0, Vec::new());
    while now() < start + WINDOW {
        let time = call(count).await;
        if count % SAMPLING == 0 {
            times.push(time);
        }
        count += 1;
    }
    let times: Vec<String> = times.iter().map(|time| format!("{time:.3}")).collect();
    println!("{count} {}", times.join(" "));
    // Its CPU clock must stay readable until the leader ends it.
    let _ = std::io::stdin().read_line(&mut line);
}

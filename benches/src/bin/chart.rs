//! `chart < results.tsv > chart.svg`: the main cells of a run as bars, on a logarithmic scale.

use bindery_benches::table::{Row, find};

const PANELS: [(&str, usize, &str); 8] = [
    ("unpinned", 16, "16 B call, hot"),
    ("unpinned", 4096, "4 KiB call, hot"),
    ("unpinned", 1 << 20, "1 MiB by value, hot"),
    ("oneway", 16, "16 B oneway"),
    ("onecore", 16, "16 B call, one core"),
    ("sparse", 16, "16 B call, one a millisecond"),
    ("loaded", 16, "16 B call, busy cores"),
    ("clients-64", 16, "64 clients, from one call to the next"),
];
/// Each peer, and whether it is a floor: bare memory or a bare socket, with no RPC on top.
const PEERS: [(&str, bool); 8] = [
    ("bindery", false),
    ("iceoryx2-poll", false),
    ("iceoryx2-event", false),
    ("ipc-channel", false),
    ("rsbinder", false),
    ("zbus-daemon", false),
    ("socket", true),
    ("shm-adaptive", true),
];
const PANEL_WIDTH: usize = 440;
const LINE: usize = 18;
const PANEL_HEIGHT: usize = (PEERS.len() + 2) * LINE;
const LABEL_WIDTH: usize = 115;
const TOP: usize = 2 * LINE;
/// A bar starts at this many microseconds, and grows by `DECADE` pixels for each factor of ten.
const ORIGIN: f64 = 0.01;
const DECADE: f64 = 42.0;

fn main() {
    let lines = std::io::stdin().lines().map(Result::unwrap);
    let rows: Vec<Row> = lines.filter_map(|line| Row::parse(&line)).collect();
    assert!(!rows.is_empty(), "standard input holds no results");
    let (width, height) = (2 * PANEL_WIDTH, TOP + PANELS.len() / 2 * PANEL_HEIGHT);
    println!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">"#
    );
    println!(r#"<rect width="{width}" height="{height}" fill="white"/>"#);
    let caption = "Time for each call, on a logarithmic scale; shorter is better. Light bars are floors, with no RPC on top.";
    println!(r#"<text x="10" y="{LINE}">{caption}</text>"#);
    for (index, (regime, bytes, title)) in PANELS.into_iter().enumerate() {
        let (x, y) = (index % 2 * PANEL_WIDTH + 10, TOP + index / 2 * PANEL_HEIGHT + LINE);
        println!(r#"<text x="{x}" y="{y}" font-weight="bold">{title}</text>"#);
        let measured = PEERS.iter().filter_map(|(peer, is_floor)| {
            find(&rows, regime, bytes, peer).map(|row| (*peer, *is_floor, row.time()))
        });
        for (line, (peer, is_floor, time)) in measured.enumerate() {
            print_bar((x, y + (line + 1) * LINE), peer, is_floor, time);
        }
    }
    println!("</svg>");
}

fn print_bar((x, y): (usize, usize), peer: &str, is_floor: bool, time: f64) {
    let colour = match (peer, is_floor) {
        ("bindery", _) => "#1a7f4b",
        (_, true) => "#d0d5db",
        (_, false) => "#7b8794",
    };
    let (start, length) = (x + LABEL_WIDTH, ((time / ORIGIN).log10() * DECADE).max(1.0));
    let decimals = if time < 10.0 { 2 } else { 0 };
    println!(r#"<text x="{x}" y="{y}">{peer}</text>"#);
    println!(
        r#"<rect x="{start}" y="{}" width="{length:.0}" height="13" fill="{colour}"/>"#,
        y - 11
    );
    println!(r#"<text x="{:.0}" y="{y}">{time:.decimals$} µs</text>"#, start as f64 + length + 5.0);
}

//! Results that are larger than one window.

use std::fs;

use bindery_app::content::Query;

use super::{
    LIBRARY, READER, ask, install_books, install_library, install_reader, query, resolver, uri,
};
use crate::harness::{Signal, System, signal};

fn with_library() -> System {
    let system = System::boot();
    install_library(&system);
    system
}

#[test]
fn a_hundred_thousand_rows_arrive_in_any_order() {
    let system = with_library();
    let mut cursor = query(&resolver(&system), "library/matrix/100000");
    assert_eq!((cursor.count(), cursor.position()), (100_000, None));
    for row in (0..100_000).chain([0, 70_000, 69_999, 30_000, 99_999]) {
        assert!(cursor.move_to_position(row).unwrap());
        assert_eq!(cursor.get_long(0).unwrap(), row as i64);
        assert_eq!(cursor.get_string(1).unwrap(), format!("The book on shelf number {row}"));
        assert_eq!(cursor.get_double(2).unwrap(), row as f64 / 4.0);
    }
    assert!(!cursor.move_to_next().unwrap());
}

pub(super) fn peak_memory_kib(pid: i32) -> u64 {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    let line = status.lines().find(|line| line.starts_with("VmHWM:")).unwrap();
    line.split_whitespace().nth(1).unwrap().parse().unwrap()
}

#[test]
fn memory_does_not_grow_with_the_rows() {
    let system = with_library();
    install_reader(&system, &[]);
    let read = |rows: u32| {
        let nanos = ask(&system, "reader", "time", &format!("library/lazy/{rows}"));
        assert!(nanos.parse::<u64>().is_ok(), "{nanos}");
        [LIBRARY, READER].map(|process| peak_memory_kib(system.pid_of(process).unwrap()))
    };
    // The second result has 33 MiB.
    let (few, many) = (read(10), read(600_000));
    assert!(many[0] - few[0] < 12 << 10 && many[1] - few[1] < 12 << 10, "{few:?} {many:?}");
}

#[test]
fn a_row_larger_than_a_window_fails_only_between_processes() {
    let system = with_library();
    let resolver = resolver(&system);
    let mut cursor = query(&resolver, "library/blob/2000000");
    cursor.move_to_first().unwrap();
    assert_eq!(cursor.get_blob(0).unwrap().len(), 2_000_000);

    let error = query(&resolver, "library/blob/3000000").move_to_first().unwrap_err().to_string();
    assert!(error.contains("needs 3000049 bytes, and the limit is 2097152"), "{error}");
    ask(&system, "librarian", "hold", "library/blob/3000000");
    assert_eq!(ask(&system, "librarian", "read-held", ""), "ok");
}

#[test]
fn a_cursor_closes_when_it_is_dropped_or_its_client_dies() {
    let system = with_library();
    drop(query(&resolver(&system), "library/lazy/1000000000000"));
    system.wait_for_log("closed the cursor of 1000000000000 rows");

    install_reader(&system, &[]);
    assert_eq!(ask(&system, "reader", "hold", "library/lazy/55555"), "ok");
    assert!(!system.log().iter().any(|line| line.message.contains("of 55555 rows")));
    signal(system.pid_of(READER).unwrap(), Signal::SIGKILL);
    system.wait_for_log("closed the cursor of 55555 rows");
}

#[test]
fn a_panic_in_a_query_fails_that_query_alone() {
    let system = with_library();
    let resolver = resolver(&system);
    let error = resolver.query(&uri("library/panic"), &Query::new()).unwrap_err();
    assert!(error.to_string().contains("the shelf fell over"), "{error}");
    assert_eq!(query(&resolver, "library/matrix/3").count(), 3);
    assert_eq!(system.callbacks().iter().filter(|it| *it == "Library.onCreate").count(), 1);
}

#[test]
#[ignore = "a measurement, for a release build on a quiet machine"]
fn measure_a_large_query() {
    let system = with_library();
    install_reader(&system, &[]);
    install_books(&system);
    // The matrix comes last, since it holds all of its rows and would hide the others' peaks.
    let sources = [
        ("library/lazy", "/100000", "librarian", LIBRARY),
        ("books/books", "", "bookseller", "test.books"),
        ("library/matrix", "/100000", "librarian", LIBRARY),
    ];
    for (table, rows, neighbour, host) in sources {
        let source = &format!("{table}{rows}");
        ask(&system, "reader", "time", &format!("{table}/1")).parse::<u64>().unwrap();
        let peaks = || [host, READER].map(|name| peak_memory_kib(system.pid_of(name).unwrap()));
        let before = peaks();
        let mut nanos = [Vec::new(), Vec::new()];
        for _ in 0..41 {
            for (agent, nanos) in [neighbour, "reader"].iter().zip(&mut nanos) {
                let time = ask(&system, agent, "time", source);
                nanos.push(time.parse::<f64>().unwrap());
            }
        }
        let [local, remote] = nanos.map(|mut nanos| {
            nanos.sort_by(f64::total_cmp);
            nanos[nanos.len() / 2] / 1e6
        });
        println!(
            "{source}: local {local:.1} ms, remote {remote:.1} ms, ratio {:.2}",
            remote / local
        );
        println!("  peak KiB of provider and client: {before:?}, then {:?}", peaks());
    }
}

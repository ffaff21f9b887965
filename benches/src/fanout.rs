//! One event at a time, until each of eight subscriber processes has it.
//!
//! The last subscriber to get an event wakes the publisher through a futex, whatever the peer.

use crate::harness::{Case, ready};
use crate::peer::shm::{map, memfd};
use bindery_benches::micros_since;
use futures::executor::block_on;
use std::fs::File;
use std::os::fd::AsRawFd;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::time::Instant;

pub const REGIME: &str = "fanout-8";
pub const SUBSCRIBERS: u32 = 8;

/// How many subscribers have yet to get the event.
fn countdown(file: &File) -> &'static AtomicU32 {
    unsafe { AtomicU32::from_ptr(map(file, 4096, libc::PROT_READ | libc::PROT_WRITE).cast()) }
}

fn futex(word: &AtomicU32, operation: i32, value: u32) {
    let no_timeout = std::ptr::null::<libc::timespec>();
    unsafe { libc::syscall(libc::SYS_futex, word.as_ptr(), operation, value, no_timeout) };
}

fn event(serial: u64) -> [u8; 16] {
    u128::from(serial).to_le_bytes()
}

/// Starts the subscribers as this peer's servers, and measures.
pub fn lead(case: &mut Case, mut publish: impl FnMut(&[u8])) {
    let file = memfd();
    file.set_len(4096).unwrap();
    for _ in 0..SUBSCRIBERS {
        case.spawn_server_with_fds(&[file.as_raw_fd()]);
    }
    let (left, mut serial) = (countdown(&file), 0);
    block_on(case.measure_calls(async |_| {
        serial += 1;
        let start = Instant::now();
        left.store(SUBSCRIBERS, SeqCst);
        publish(&event(serial));
        while let waiting @ 1.. = left.load(SeqCst) {
            futex(left, libc::FUTEX_WAIT, waiting);
        }
        micros_since(start)
    }));
    case.stop_children();
}

/// One subscriber. `receive` waits for an event, and shows it to its argument.
pub fn follow(case: &Case, mut receive: impl FnMut(&dyn Fn(&[u8]))) {
    let left = countdown(&case.fd(0));
    ready();
    for serial in 1.. {
        receive(&|got| assert_eq!(got, event(serial), "wrong event"));
        if left.fetch_sub(1, SeqCst) == 1 {
            futex(left, libc::FUTEX_WAKE, 1);
        }
    }
}

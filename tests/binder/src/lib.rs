//! The objects that the tests of Binder call. They run in `binder-probe`, and in the test itself.

mod churner;
mod lasting;
mod probe;
mod sleeper;
mod thing;

#[allow(missing_docs, reason = "most methods of these interfaces are explained by their names")]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

pub use generated::probe::*;
pub use lasting::serve_lastingly;
pub use probe::{EXCEPTION_KINDS, Probe};

use bindery_binder::{calling_identity, is_remote_call};
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

/// The name under which a test waits for the processes that it has started.
pub const REGISTRAR: &str = "registrar";

#[global_allocator]
static ALLOCATOR: &StatsAlloc<std::alloc::System> = &INSTRUMENTED_SYSTEM;

/// What this thread sees of its call.
pub fn current_caller() -> Caller {
    let identity = calling_identity();
    Caller {
        pid: identity.pid().cast_signed(),
        uid: identity.uid().cast_signed(),
        package_name: identity.package().map(str::to_owned),
        remote: is_remote_call(),
        thread: nix::unistd::gettid().as_raw(),
    }
}

/// Bytes in which a piece that is lost, repeated or moved shows.
pub fn pattern(len: usize) -> Vec<u8> {
    let period: Vec<u8> = (0..251).collect();
    let mut bytes = period.repeat(len.div_ceil(period.len()));
    bytes.truncate(len);
    bytes
}

fn own_pid() -> i32 {
    std::process::id().cast_signed()
}

fn to_usize(number: i32) -> usize {
    number.try_into().expect("a count is not negative")
}

fn to_i32(count: usize) -> i32 {
    count.try_into().expect("a count is small")
}

fn open_file() -> bindery_binder::ParcelFileDescriptor {
    bindery_binder::ParcelFileDescriptor::new(std::fs::File::open("/dev/null").unwrap())
}

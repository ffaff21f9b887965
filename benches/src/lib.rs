//! Helpers shared by the measuring programs.

pub mod bus;
pub mod table;

pub mod generated {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

use std::time::Instant;

/// The `q` quantile (0..=1) of `values`, which it sorts.
pub fn quantile(values: &mut [f64], q: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * q).round() as usize]
}

pub fn micros_since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1e6
}

/// Panics on the negative result of a failed libc call.
#[track_caller]
pub fn check<T: PartialOrd + Default>(result: T) -> T {
    assert!(result >= T::default(), "{}", std::io::Error::last_os_error());
    result
}

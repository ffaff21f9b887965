//! Keeps one package from filling an answer that lists many.
//!
//! An answer that is too large fails as a whole, and the launcher would show no app at all. So each
//! package has a share of it. Whoever asks about that package alone is told everything.

use std::collections::HashMap;

use bindery_binder::{Encode, Parcel};

/// Thousands of ordinary components.
const SHARE_BYTES: usize = 1 << 20;

/// What each package has taken of one answer.
#[derive(Debug, Default)]
pub(super) struct Shares<'a>(HashMap<&'a str, usize>);

impl<'a> Shares<'a> {
    /// False if the package has not that much left.
    pub(super) fn take(&mut self, package: &'a str, bytes: usize) -> bool {
        let taken = self.0.entry(package).or_default();
        let fits = bytes <= SHARE_BYTES - *taken;
        if fits {
            *taken += bytes;
        }
        fits
    }
}

pub(super) fn bytes_in_a_parcel(value: &impl Encode) -> usize {
    let mut parcel = Parcel::new();
    parcel.write(value);
    parcel.len()
}

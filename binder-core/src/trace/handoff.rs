//! Work that one thread leaves to another.

use super::event::{Link, What};
use super::{Span, sink};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Work on its way to another thread. The trace draws an arrow from where it was handed over.
#[derive(Clone, Copy, Debug)]
pub struct Handoff(Option<u64>);

impl Handoff {
    /// Hands work over from this thread, now.
    #[inline]
    pub fn here() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let number = sink::is_on().then(|| NEXT.fetch_add(1, Relaxed));
        if let Some(number) = number {
            sink::emit(What::HandsOver(number));
        }
        Self(number)
    }

    /// Begins the span in which the work is done.
    #[inline]
    pub fn span(self, name: &str) -> Span {
        Span::begin(|| (name.to_owned(), self.0.map_or(Link::None, Link::TakesOver)))
    }
}

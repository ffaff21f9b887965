//! Byte buffers that each thread uses again, so that a hot call allocates nothing.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

const MAX_KEPT: usize = 8;
const MAX_CAPACITY: usize = 64 << 10;

thread_local! {
    static SPARE: RefCell<Vec<Vec<u8>>> = const { RefCell::new(Vec::new()) };
}

#[derive(Debug, Default)]
pub(crate) struct PooledBuffer(Vec<u8>);

impl PooledBuffer {
    /// An empty buffer.
    #[inline]
    pub(crate) fn take() -> Self {
        let spare = SPARE.try_with(|spare| spare.borrow_mut().pop());
        let mut buffer = spare.ok().flatten().unwrap_or_default();
        buffer.clear();
        Self(buffer)
    }
}

impl Drop for PooledBuffer {
    #[inline]
    fn drop(&mut self) {
        if !(1..=MAX_CAPACITY).contains(&self.0.capacity()) {
            return;
        }
        let _ = SPARE.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            if spare.len() < MAX_KEPT {
                spare.push(std::mem::take(&mut self.0));
            }
        });
    }
}

impl Deref for PooledBuffer {
    type Target = Vec<u8>;

    #[inline]
    fn deref(&self) -> &Vec<u8> {
        &self.0
    }
}

impl DerefMut for PooledBuffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut Vec<u8> {
        &mut self.0
    }
}

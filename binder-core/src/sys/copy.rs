//! Copying bytes.
//!
//! From 2 KiB on, the C library copies with `rep movsb`. On AMD's Zen 3 and 4 that takes ten times
//! as long when the two addresses are aligned differently, and values in a parcel are not aligned.

use bytemuck::Pod;
use std::ptr::copy_nonoverlapping;

const LEAST_FOR_MOVSB: usize = 2048;

/// Whether users' code would copy these bytes faster if they had been moved to the heap first.
#[inline]
pub(crate) fn is_slow_to_copy(bytes: &[u8]) -> bool {
    let is_unaligned = !bytes.as_ptr().addr().is_multiple_of(16);
    cfg!(target_arch = "x86_64") && bytes.len() >= LEAST_FOR_MOVSB && is_unaligned
}

/// # Safety
/// As for [`copy_nonoverlapping`].
#[inline]
pub(super) unsafe fn copy(from: *const u8, to: *mut u8, len: usize) {
    // Beyond this, the C library does well to write past the caches.
    #[cfg(target_arch = "x86_64")]
    if (LEAST_FOR_MOVSB..=4 << 20).contains(&len) && is_x86_feature_detected!("avx") {
        // SAFETY: the processor has AVX, and the rest is the caller's.
        return unsafe { copy_with_avx(from, to, len) };
    }
    // SAFETY: the caller's.
    unsafe { copy_nonoverlapping(from, to, len) };
}

/// # Safety
/// As for [`copy`], with `len` at least 128.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx")]
unsafe fn copy_with_avx(from: *const u8, to: *mut u8, len: usize) {
    use std::arch::x86_64::{__m256i, _mm256_loadu_si256, _mm256_storeu_si256};
    const BLOCK: usize = 4 * size_of::<__m256i>();

    let copy_block = |offset: usize| {
        // SAFETY: each offset leaves a block's room in both ranges. The empty assembly only keeps
        // the compiler from turning the loop back into the C library's call.
        unsafe {
            let (from, to) = (from.add(offset).cast::<__m256i>(), to.add(offset).cast::<__m256i>());
            for index in 0..4 {
                _mm256_storeu_si256(to.add(index), _mm256_loadu_si256(from.add(index)));
            }
            std::arch::asm!("", options(nostack, preserves_flags));
        }
    };
    // The first and last blocks overlap the others, whose stores are then aligned.
    copy_block(0);
    let mut offset = BLOCK - to.addr() % 64;
    while offset + BLOCK < len {
        copy_block(offset);
        offset += BLOCK;
    }
    copy_block(len - BLOCK);
}

/// Appends `count` values, without clearing the memory first.
///
/// # Safety
/// `from` must have the bytes of that many, outside of `into`.
#[inline]
pub(super) unsafe fn append_from<T: Pod>(into: &mut Vec<T>, from: *const u8, count: usize) {
    into.reserve(count);
    // SAFETY: the vector has room for `count` more, and any bytes are a `T`.
    unsafe {
        copy(from, into.spare_capacity_mut().as_mut_ptr().cast(), count * size_of::<T>());
        into.set_len(into.len() + count);
    }
}

/// Appends the values that `bytes` hold, however those are aligned.
#[inline]
pub(crate) fn append<T: Pod>(into: &mut Vec<T>, bytes: &[u8]) {
    // SAFETY: the slice has that many, and cannot overlap what is borrowed mutably.
    unsafe { append_from(into, bytes.as_ptr(), bytes.len() / size_of::<T>()) };
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_byte_is_copied_at_any_alignment() {
        let source: Vec<u8> = (0..=250).cycle().take(2500).collect();
        for (skipped, before) in (0..70).zip((0..70).rev()) {
            for len in [0, 1, 2047, 2048, 2049, 2175, 2176, 2177, 2400] {
                let (mut copy, bytes) = (vec![255_u8; before], &source[skipped..skipped + len]);
                super::append(&mut copy, bytes);
                assert_eq!(copy, [&vec![255; before], bytes].concat());
            }
        }
    }
}

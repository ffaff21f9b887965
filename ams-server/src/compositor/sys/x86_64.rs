//! The blending loops for x86-64.
//!
//! Both work on the even and the odd bytes of `below` apart, in 16 bits each. With
//! `t = channel * (255 - alpha) + 128`, the high half of `t * 257` is the rounded quotient by 255.

use std::arch::asm;
use std::arch::x86_64::{_mm_set1_epi16, _mm256_set_epi64x, _mm256_set1_epi16, _mm256_set1_epi32};

use super::Task;

/// How many bytes ahead the inputs are asked for. The processor's own prefetching stops at each page.
const AHEAD: usize = 1024;

/// Four pixels at a time.
///
/// # Safety
/// See [`Task`].
pub(super) unsafe fn blend_sse2(task: Task) {
    // SAFETY: every x86-64 has SSE2, and the loop touches only the task's pixels.
    unsafe {
        asm!(
            "2:",
            "prefetcht0 [{from_above} + {AHEAD}]",
            "movdqu {above}, [{from_above}]",
            "pcmpeqb {rest}, {rest}",
            "pcmpeqb {rest}, {above}",
            "pmovmskb {bits:e}, {rest}",
            "not {bits:e}",
            "test {bits:e}, 0x8888",
            "jz 4f", // All are opaque.
            "prefetcht0 [{from_below} + {AHEAD}]",
            "movdqu {below}, [{from_below}]",
            "pxor {rest}, {rest}",
            "pcmpeqb {rest}, {above}",
            "pmovmskb {bits:e}, {rest}",
            "cmp {bits:e}, 0xffff",
            "je 3f", // All are clear.
            // 255 - alpha, in both halves of each pixel.
            "pshuflw {rest}, {above}, 0xf5",
            "pshufhw {rest}, {rest}, 0xf5",
            "psrlw {rest}, 8",
            "pxor {rest}, {low_bytes}",
            "movdqa {odd}, {below}",
            "psrlw {odd}, 8",
            "pand {below}, {low_bytes}",
            "pmullw {odd}, {rest}",
            "pmullw {below}, {rest}",
            "paddw {odd}, {half}",
            "paddw {below}, {half}",
            "pmulhuw {odd}, {reciprocal}",
            "pmulhuw {below}, {reciprocal}",
            "psllw {odd}, 8",
            "por {below}, {odd}",
            "3:",
            "paddusb {above}, {below}",
            "4:",
            "movdqu [{into}], {above}",
            "lea {from_above}, [{from_above} + 4 * {above_step}]",
            "lea {from_below}, [{from_below} + 4 * {below_step}]",
            "add {into}, 16",
            "sub {count}, 4",
            "jnz 2b",
            AHEAD = const AHEAD,
            into = inout(reg) task.into => _,
            count = inout(reg) task.count => _,
            from_above = inout(reg) task.above.first => _,
            from_below = inout(reg) task.below.first => _,
            above_step = in(reg) task.above.step,
            below_step = in(reg) task.below.step,
            low_bytes = in(xmm_reg) _mm_set1_epi16(0xff),
            half = in(xmm_reg) _mm_set1_epi16(128),
            reciprocal = in(xmm_reg) _mm_set1_epi16(257),
            bits = out(reg) _,
            above = out(xmm_reg) _,
            below = out(xmm_reg) _,
            odd = out(xmm_reg) _,
            rest = out(xmm_reg) _,
            options(nostack),
        );
    }
}

/// Eight pixels at a time.
///
/// # Safety
/// See [`Task`]. The processor must have AVX2.
#[target_feature(enable = "avx2")]
pub(super) unsafe fn blend_avx2(task: Task) {
    // Picks each pixel's alpha for both of its halves. An index of 0x80 gives 0.
    let first = 0x8007_8007_8003_8003_u64.cast_signed();
    let second = 0x800f_800f_800b_800b_u64.cast_signed();
    // SAFETY: the loop touches only the task's pixels.
    unsafe {
        asm!(
            "2:",
            "prefetcht0 [{from_above} + {AHEAD}]",
            "vmovdqu {above}, [{from_above}]",
            "vptest {above}, {alphas}",
            "jc 4f", // All are opaque.
            "prefetcht0 [{from_below} + {AHEAD}]",
            "vmovdqu {below}, [{from_below}]",
            "vptest {above}, {above}",
            "jz 3f", // All are clear.
            // 255 - alpha, in both halves of each pixel.
            "vpshufb {rest}, {above}, {pick_alphas}",
            "vpxor {rest}, {rest}, {low_bytes}",
            "vpsrlw {odd}, {below}, 8",
            "vpand {below}, {below}, {low_bytes}",
            "vpmullw {odd}, {odd}, {rest}",
            "vpmullw {below}, {below}, {rest}",
            "vpaddw {odd}, {odd}, {half}",
            "vpaddw {below}, {below}, {half}",
            "vpmulhuw {odd}, {odd}, {reciprocal}",
            "vpmulhuw {below}, {below}, {reciprocal}",
            "vpsllw {odd}, {odd}, 8",
            "vpor {below}, {below}, {odd}",
            "3:",
            "vpaddusb {above}, {above}, {below}",
            "4:",
            "vmovdqu [{into}], {above}",
            "lea {from_above}, [{from_above} + 8 * {above_step}]",
            "lea {from_below}, [{from_below} + 8 * {below_step}]",
            "add {into}, 32",
            "sub {count}, 8",
            "jnz 2b",
            AHEAD = const AHEAD,
            into = inout(reg) task.into => _,
            count = inout(reg) task.count => _,
            from_above = inout(reg) task.above.first => _,
            from_below = inout(reg) task.below.first => _,
            above_step = in(reg) task.above.step,
            below_step = in(reg) task.below.step,
            alphas = in(ymm_reg) _mm256_set1_epi32(0xff << 24),
            pick_alphas = in(ymm_reg) _mm256_set_epi64x(second, first, second, first),
            low_bytes = in(ymm_reg) _mm256_set1_epi16(0xff),
            half = in(ymm_reg) _mm256_set1_epi16(128),
            reciprocal = in(ymm_reg) _mm256_set1_epi16(257),
            above = out(ymm_reg) _,
            below = out(ymm_reg) _,
            odd = out(ymm_reg) _,
            rest = out(ymm_reg) _,
            options(nostack),
        );
    }
}

//! Arithmetic on one pixel, which is premultiplied `0xAARRGGBB`.

/// Opaque black, and so also the bits of a pixel's alpha.
pub(crate) const BLACK: u32 = 0xff00_0000;

// A pixel's channels are spread over 16 bits each, so that one product scales them all.
const CHANNELS: u64 = 0x00ff_00ff_00ff_00ff;
const ONES: u64 = 0x0001_0001_0001_0001;

/// From 0 to 1, as from 0 to 255.
#[expect(clippy::cast_possible_truncation, reason = "the cast saturates")]
pub(crate) fn amount(fraction: f32) -> u8 {
    (fraction * 255.0 + 0.5) as u8
}

/// Multiplies each channel by `amount / 255`, rounded.
#[inline]
pub(crate) fn scale(color: u32, amount: u32) -> u32 {
    let product = spread(color) * u64::from(amount) + 0x80 * ONES;
    gather((product + (product >> 8 & CHANNELS)) >> 8)
}

/// Lays a colour over another. If it is not premultiplied, a channel stops at 255.
#[inline]
pub(super) fn over(color: u32, below: u32) -> u32 {
    let sum = spread(color) + spread(scale(below, 255 - (color >> 24)));
    let carries = sum >> 8 & ONES;
    gather(sum | (carries * 0xff))
}

#[inline]
fn spread(color: u32) -> u64 {
    (u64::from(color) | u64::from(color) << 24) & CHANNELS
}

#[inline]
#[expect(clippy::cast_possible_truncation, reason = "the channels are back in the low half")]
fn gather(spread: u64) -> u32 {
    let channels = spread & CHANNELS;
    (channels | channels >> 24) as u32
}

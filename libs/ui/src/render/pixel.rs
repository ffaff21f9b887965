//! Arithmetic on premultiplied `0xAARRGGBB`.

use egui::Color32;

pub(super) const WHITE: u32 = 0xffff_ffff;

pub(super) fn pack(color: Color32) -> u32 {
    let [red, green, blue, alpha] = color.to_array();
    u32::from_be_bytes([alpha, red, green, blue])
}

/// Each channel times `factor` / 255, rounded. Two channels share each multiplication.
#[inline]
fn scale(color: u32, factor: u32) -> u32 {
    let pair = |channels: u32| {
        let product = (channels & 0x00ff_00ff) * factor + 0x0080_0080;
        ((product + ((product >> 8) & 0x00ff_00ff)) >> 8) & 0x00ff_00ff
    };
    pair(color) | (pair(color >> 8) << 8)
}

/// `source` on top of `below`. egui's additive colours are brighter than their alpha, so the sum
/// must saturate.
#[inline]
pub(super) fn over(source: u32, below: u32) -> u32 {
    let rest = scale(below, 255 - (source >> 24));
    let pair = |one: u32, other: u32| {
        let sum = (one & 0x00ff_00ff) + (other & 0x00ff_00ff);
        (sum | (((sum >> 8) & 0x0001_0001) * 0xff)) & 0x00ff_00ff
    };
    pair(source, rest) | (pair(source >> 8, rest >> 8) << 8)
}

/// A texel in a vertex's colour.
#[inline]
pub(super) fn tint(texel: u32, color: u32) -> u32 {
    let alpha = texel >> 24;
    // The font's texels are white, with its coverage as their alpha.
    if texel == alpha * 0x0101_0101 {
        return scale(color, alpha);
    }
    let channel = |shift: u32| scale((texel >> shift) & 0xff, (color >> shift) & 0xff) << shift;
    channel(24) | channel(16) | channel(8) | channel(0)
}

/// From `from` at a weight of 0 to `to` at 255.
pub(super) fn mix(from: u32, to: u32, weight: u32) -> u32 {
    scale(from, 255 - weight) + scale(to, weight)
}

/// Lays one colour over a run of pixels.
pub(super) fn cover(run: &mut [u32], color: u32) {
    match color {
        0 => {}
        0xff00_0000.. => run.fill(color),
        _ => run.iter_mut().for_each(|pixel| *pixel = over(color, *pixel)),
    }
}

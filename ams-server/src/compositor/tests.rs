//! The arithmetic, and that neither vectors nor any other short cut change a pixel.

use bindery_binder::SharedBuffer;
use bindery_proto::view::Rect;
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;

use super::piece::Piece;
use super::pixel::{BLACK, amount, over, scale};
use super::sys::{Blender, Run};
use super::{Format, Pixels, RoundRect, Source, Surface, index, paint, showing_in};
use crate::manager::testing::check_cases;

const SCREEN: Rect = Rect::of_size(40, 24);
const BLUE: u32 = 0xff00_00ff;
const RED: u32 = 0xffff_0000;
/// What a frame holds where nothing has been painted.
const UNTOUCHED: u32 = 0x1234_5678;

/// The pixels come last in the buffer.
fn shared(offset: usize, pixels: &[u32]) -> SharedBuffer {
    let buffer = SharedBuffer::new(offset + size_of_val(pixels)).unwrap();
    buffer.write_at(offset, bytemuck::cast_slice(pixels)).unwrap();
    buffer
}

#[test]
fn scaling_rounds_each_channel_to_the_nearest() {
    for (value, amount) in (0..256).flat_map(|value| (0..256).map(move |amount| (value, amount))) {
        let exact = |value: u32| (value * amount + 127) / 255;
        let color = |even: u32, odd: u32| even * 0x0001_0001 + odd * 0x0100_0100;
        let expected = color(exact(value), exact(255 - value));
        assert_eq!(scale(color(value, 255 - value), amount), expected, "{value} by {amount}");
    }
}

#[test]
fn a_colour_hides_as_much_as_its_alpha_says() {
    assert_eq!(over(0, RED), RED);
    assert_eq!(over(BLUE, RED), BLUE);
    assert_eq!(over(0x8000_8000, RED), 0xff7f_8000);
    for alpha in 0..256 {
        assert_eq!(over(alpha * 0x0101_0101, u32::MAX), u32::MAX, "white of alpha {alpha}");
    }
}

#[test]
fn a_colour_that_is_not_premultiplied_spoils_no_other_channel() {
    assert_eq!(over(0x0000_ff01, 0xff10_8020), 0xff10_ff21);
}

#[test]
fn every_loop_agrees_with_the_scalar_on_every_alpha_and_channel() {
    let below: Vec<u32> = (0..256).map(|value| (value * 0x0101_0101) ^ 0x00ff_550f).collect();
    for blender in Blender::all() {
        for color in (0..256).map(|alpha| alpha << 24 | (alpha / 2) << 8) {
            let mut row = below.clone();
            blender.blend(&mut row, Run::Color(color), None);
            assert!(row.into_iter().eq(below.iter().map(|pixel| over(color, *pixel))), "{color:x}");
        }
    }
}

/// With runs of clear and of opaque pixels, and of those that only look clear.
fn row() -> impl Strategy<Value = Vec<u32>> {
    let bits = prop::sample::select(vec![(0, 0), (!0, BLACK), (!BLACK, 0), (!0, 0)]);
    let run = (bits, vec(any::<u32>(), 1..24)).prop_map(|((kept, set), pixels)| {
        pixels.into_iter().map(|pixel| pixel & kept | set).collect::<Vec<_>>()
    });
    vec(run, 0..6).prop_map(|runs| runs.concat())
}

#[test]
fn every_loop_agrees_with_the_scalar_on_any_row_at_any_alignment() {
    check_cases(300, (row(), any::<u32>(), 1..33_usize), |(above, seed, offset)| {
        let count = above.len();
        let below: Vec<u32> =
            (0..).map(|n| (n ^ seed).wrapping_mul(0x9e37_79b9)).take(count).collect();
        let buffers = [shared(offset, &above), shared(offset, &below)];
        let [upper, lower] = buffers.each_ref().map(|buffer| Run::Shared { buffer, offset });
        for blender in Blender::all() {
            for (above_run, below_run) in [
                (upper, None),
                (upper, Some(lower)),
                (Run::Own(&above), Some(Run::Color(seed))),
                (Run::Color(seed), Some(lower)),
            ] {
                let (mut tops, mut bottoms) = (above.clone(), below.clone());
                above_run.read(&mut tops);
                below_run.inspect(|run| run.read(&mut bottoms));
                let blended = tops.iter().zip(&bottoms).map(|(top, bottom)| over(*top, *bottom));
                let expected = [vec![UNTOUCHED], blended.collect(), vec![UNTOUCHED]].concat();

                let mut row = [&[UNTOUCHED][..], &below, &[UNTOUCHED]].concat();
                blender.blend(&mut row[1..=count], above_run, below_run);
                assert_eq!(row, expected, "{blender:?}");
            }
        }
    });
}

#[test]
fn a_run_that_ends_outside_its_buffer_is_not_read() {
    let buffer = &shared(0, &[RED; 16]);
    for offset in [1, 65, usize::MAX] {
        let (run, mut row) = (Run::Shared { buffer, offset }, [UNTOUCHED; 16]);
        Blender::fastest().blend(&mut row, run, None);
        Blender::fastest().blend(&mut row, Run::Color(0), Some(run));
        Blender::fastest().copy(&mut row, run);
        assert_eq!(row, [UNTOUCHED; 16]);
    }
}

#[test]
fn what_an_opaque_surface_hides_is_not_painted() {
    let (left, small) = (Rect::of_size(20, 24), Rect::new(5, 0, 10, 24));
    let surfaces = [(RED, SCREEN), (0x8000_0000, small), (BLUE, left), (0x8000_0000, left)]
        .map(|(color, place)| Surface::new(Source::Color(color), place));
    let mut pieces = Vec::new();
    surfaces.iter().for_each(|surface| Piece::cut(surface, SCREEN, &mut pieces));
    let areas = |band| showing_in(band, &pieces).iter().map(|it| it.area).collect::<Vec<_>>();
    assert_eq!(areas(SCREEN), [SCREEN, left, left]);
    assert_eq!(areas(left), [left, left]);
}

fn rect() -> impl Strategy<Value = Rect> {
    let any = (-8..40, -8..24, 1..48, 1..32)
        .prop_map(|(left, top, width, height)| Rect::of_size(width, height).offset(left, top));
    prop_oneof![Just(SCREEN), any]
}

fn surface() -> impl Strategy<Value = Surface> {
    let alpha = prop_oneof![3 => Just(u8::MAX), 1 => any::<u8>()];
    let outline = option::weighted(0.3, (rect(), 0..12));
    (0..6, any::<u32>(), rect(), rect(), outline, alpha).prop_map(
        |(kind, seed, place, clip, outline, alpha)| {
            let noise = (0..).map(|index: u32| (index ^ seed).wrapping_mul(0x9e37_79b9));
            let pixels = |format| {
                let stride = index(place.width()) + 3;
                let all: Vec<u32> = noise.clone().take(stride * index(place.height())).collect();
                Source::Pixels(Pixels {
                    buffer: shared(6, &all),
                    offset: 6,
                    stride: 4 * stride,
                    format,
                })
            };
            let bytes = noise.clone().map(|bits| bits.to_be_bytes()[0]);
            let source = match kind {
                0 => Source::Color(seed),
                1 => Source::Color(seed | BLACK),
                2 => pixels(Format::Argb),
                3 => pixels(Format::Xrgb),
                4 => Source::Image(noise.clone().take(place.area()).collect()),
                _ => Source::Mask { coverage: bytes.take(place.area()).collect(), tint: seed },
            };
            let outline = outline.map(|(bounds, radius)| RoundRect::new(bounds, radius));
            Surface { source, place, clip, outline, alpha }
        },
    )
}

/// What a surface lays over one pixel, worked out the plain way.
fn color_at(surface: &Surface, x: i32, y: i32) -> u32 {
    let (middle_x, middle_y) = (x as f32 + 0.5, y as f32 + 0.5);
    let bounds = surface.outline.map_or(SCREEN, |outline| outline.bounds);
    if !surface.place.intersect(surface.clip).intersect(bounds).contains(middle_x, middle_y) {
        return 0;
    }
    let (column, line) = (index(x - surface.place.left), index(y - surface.place.top));
    let color = match &surface.source {
        Source::Color(color) => *color,
        Source::Pixels(Pixels { buffer, offset, stride, format }) => {
            let mut bytes = [0; 4];
            buffer.read_at(offset + line * stride + 4 * column, &mut bytes).unwrap();
            u32::from_ne_bytes(bytes) | if *format == Format::Xrgb { BLACK } else { 0 }
        }
        Source::Image(pixels) => pixels[line * index(surface.place.width()) + column],
        Source::Mask { coverage, tint } => {
            scale(*tint, coverage[line * index(surface.place.width()) + column].into())
        }
    };
    let outline = surface.outline.filter(|outline| outline.radius > 0);
    let inside = outline.map_or(1.0, |outline| 0.5 - outline.distance(middle_x, middle_y));
    scale(scale(color, surface.alpha.into()), amount(inside).into())
}

#[test]
fn the_damage_gets_each_surface_over_the_last_and_no_other_pixel_is_touched() {
    check_cases(300, (vec(surface(), 0..6), rect()), |(surfaces, damage)| {
        let mut frame = vec![UNTOUCHED; SCREEN.area()];
        paint(&mut frame, SCREEN, damage, &surfaces);
        for (place, pixel) in (0..).zip(frame) {
            let (x, y) = (place % SCREEN.right, place / SCREEN.right);
            if damage.contains(x as f32, y as f32) {
                let colors = surfaces.iter().map(|surface| color_at(surface, x, y));
                let expected = colors.fold(BLACK, |below, color| over(color, below));
                assert_eq!(pixel | BLACK, expected, "at {x}, {y}");
            } else {
                assert_eq!(pixel, UNTOUCHED, "at {x}, {y}");
            }
        }
    });
}

//! The painter: its arithmetic, and that damage makes no difference to a pixel.

use bindery_binder::SharedBuffer;
use bindery_proto::view::layer::{Row, Surface, TitleBar};
use bindery_proto::view::{Layer, Rect};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;

use super::Painter;
use super::raster::{over, scale};
use crate::manager::testing::check_cases;

const SCREEN: Rect = Rect::of_size(80, 64);
const BACKDROP: u32 = 0xff00_00ff;
const RED: u32 = 0xffff_0000;
/// What a frame holds where nothing has been painted.
const UNTOUCHED: u32 = 0x1234_5678;

fn paint(damage: Rect, layers: &[Layer]) -> Vec<u32> {
    let mut pixels = vec![UNTOUCHED; SCREEN.area()];
    Painter::default().paint(&mut pixels, SCREEN, damage, BACKDROP, layers);
    pixels
}

fn at(pixels: &[u32], x: usize, y: usize) -> u32 {
    pixels[y * 80 + x]
}

fn window(frame: Rect, background: u32) -> Layer {
    let background = background.cast_signed();
    Layer { frame, background, unit: 1.0, text_size: 18.0, ..Layer::default() }
}

/// Gives a layer the pixels that `color` makes of their indices. They are not first in the buffer.
fn with_surface(layer: Layer, color: impl Fn(u32) -> u32) -> Layer {
    let pixels: Vec<u32> = (0..).map(color).take(layer.content_bounds().area()).collect();
    let buffer = SharedBuffer::new(12 + 4 * pixels.len()).unwrap();
    buffer.write_at(12, bytemuck::cast_slice(&pixels)).unwrap();
    Layer {
        surface: Some(Surface {
            buffer,
            offset: 12,
            damage: Rect::default(),
            kind: Default::default(),
            non_exhaustive: (),
        }),
        ..layer
    }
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
    assert_eq!(over(BACKDROP, RED), BACKDROP);
    assert_eq!(over(0x8000_8000, RED), 0xff7f_8000);
    for alpha in 0..256 {
        assert_eq!(over(alpha * 0x0101_0101, u32::MAX), u32::MAX, "white of alpha {alpha}");
    }
}

#[test]
fn a_surface_lands_below_the_title_bar_row_by_row() {
    let title_bar = Some(TitleBar { height: 5, background: -1, ..TitleBar::default() });
    let layer = Layer { title_bar, ..window(Rect::new(10, 20, 30, 40), RED) };
    let pixels = paint(SCREEN, &[with_surface(layer, |index| index)]);
    assert_eq!([at(&pixels, 10, 24), at(&pixels, 10, 25)], [u32::MAX, 0]);
    assert_eq!([at(&pixels, 11, 26), at(&pixels, 29, 39)], [21, 299]);
    assert_eq!([at(&pixels, 30, 39), at(&pixels, 29, 40)], [BACKDROP; 2]);
}

#[test]
fn translucent_windows_blend_from_the_bottom_up() {
    let glass = |color| with_surface(window(SCREEN, 0), move |_| color);
    let layers = [window(SCREEN, RED), glass(0x8000_8000), glass(0x8000_0080)];
    assert!(paint(SCREEN, &layers).iter().all(|pixel| *pixel == 0xff3f_4080));
}

#[test]
fn a_floating_window_dims_what_is_below_and_has_round_corners_and_a_shadow() {
    let dialog = Layer { floating: true, dim: 128, ..window(Rect::new(24, 4, 76, 44), u32::MAX) };
    let pixels = paint(SCREEN, &[window(SCREEN, RED), dialog]);
    assert_eq!([at(&pixels, 0, 63), at(&pixels, 24, 24)], [0xff7f_0000, u32::MAX]);
    for shaded in [at(&pixels, 24, 43), at(&pixels, 50, 45)] {
        assert!((0xff40_0000..0xff7f_0000).contains(&shaded) && shaded << 16 == 0, "{shaded:x}");
    }
}

#[test]
fn a_title_that_is_too_long_stays_within_its_bar() {
    let text = "Wj".repeat(100);
    let bar =
        TitleBar { height: 8, background: -1, foreground: 0xff << 24, text, ..TitleBar::default() };
    let pixels = paint(SCREEN, &[Layer { title_bar: Some(bar), ..window(SCREEN, RED) }]);
    let (bar, content) = pixels.split_at(8 * 80);
    assert!(bar.iter().any(|pixel| *pixel != u32::MAX));
    assert!(bar.chunks(80).all(|row| row[60..] == [u32::MAX; 20]));
    assert!(content.iter().all(|pixel| *pixel == RED));
}

fn rect() -> impl Strategy<Value = Rect> {
    let any = (0..80, 0..64, 1..80, 1..64).prop_map(|(left, top, width, height)| {
        Rect::of_size(width, height).offset(left, top).intersect(SCREEN)
    });
    prop_oneof![1 => Just(SCREEN), 3 => any]
}

fn color() -> impl Strategy<Value = i32> {
    prop_oneof![any::<i32>(), any::<i32>().prop_map(|color| color | 0xff << 24)]
}

/// Any that the window manager accepts.
fn layer() -> impl Strategy<Value = Layer> {
    let text = || prop::sample::select(vec!["", "Title", "a\u{301}\n✔ 東京 and so on"]);
    let bar = option::of((0..64, color(), text(), any::<bool>()));
    let rows = vec((text(), any::<[bool; 3]>()), 0..4);
    let unit = prop::sample::select(vec![0.0, 0.3, 1.0, Layer::MAX_UNIT]);
    let text_size = prop::sample::select(vec![0.0, 0.01, 14.0, Layer::MAX_TEXT_SIZE]);
    let look = (color(), color(), prop_oneof![Just(0), 0..256], any::<bool>(), unit, text_size);
    (rect(), look, bar, rows, option::of(any::<u32>())).prop_map(
        |(frame, look, bar, rows, seed)| {
            let (background, foreground, dim, floating, unit, text_size) = look;
            let title_bar = bar.map(|(height, background, text, menu_button)| {
                let height = frame.height().min(height);
                TitleBar {
                    height,
                    background,
                    foreground,
                    text: text.into(),
                    menu_button,
                    ..TitleBar::default()
                }
            });
            let rows = rows.into_iter().map(|(text, [enabled, checked, selected])| Row {
                text: text.into(),
                enabled,
                checked,
                selected,
                ..Row::default()
            });
            let (rows, surface) = (rows.collect(), None);
            let layer = Layer {
                frame,
                background,
                foreground,
                dim,
                floating,
                unit,
                text_size,
                title_bar,
                rows,
                surface,
                ..Layer::default()
            };
            match seed {
                Some(seed) => with_surface(layer, |index| (index ^ seed).wrapping_mul(0x9e37_79b9)),
                None => layer,
            }
        },
    )
}

#[test]
fn painting_the_damage_gives_the_pixels_of_a_full_repaint_and_touches_no_other() {
    check_cases(200, (vec(layer(), 0..4), rect()), |(layers, damage)| {
        let (whole, part) = (paint(SCREEN, &layers), paint(damage, &layers));
        for (index, (whole, part)) in (0..).zip(whole.into_iter().zip(part)) {
            let pixel = Rect::of_size(1, 1).offset(index % 80, index / 80);
            assert_eq!(part, if damage.covers(pixel) { whole } else { UNTOUCHED }, "{pixel:?}");
        }
    });
}

//! What windows and toasts look like, and that damage makes no difference to a pixel.

use std::cell::Cell;
use std::sync::Arc;

use bindery_binder::SharedBuffer;
use bindery_proto::content::Configuration;
use bindery_proto::content::configuration::UiMode;
use bindery_proto::view::layer::{Row, Surface, TitleBar};
use bindery_proto::view::{Layer, Rect};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;

use super::Decor;
use super::testing::Painter;
use crate::compositor::Source;
use crate::manager::testing::check_cases;
use crate::manager::{Content, Picture};

const SCREEN: Rect = Rect::of_size(80, 64);
const PANEL: Rect = Rect::of_size(400, 240);
const BACKDROP: u32 = 0xff00_00ff;
const RED: u32 = 0xffff_0000;
/// What a frame holds where nothing has been painted.
const UNTOUCHED: u32 = 0x1234_5678;

fn of_size(screen: Rect) -> Configuration {
    let mut configuration = Configuration::default();
    configuration.set_screen_size(screen.width(), screen.height());
    configuration
}

fn paint_pictures(configuration: &Configuration, damage: Rect, pictures: &[Picture]) -> Vec<u32> {
    let mut pixels = vec![UNTOUCHED; configuration.screen_bounds().area()];
    Painter::default().paint_pictures(&mut pixels, configuration, damage, BACKDROP, pictures);
    pixels
}

fn paint(layers: &[Layer]) -> Vec<u32> {
    paint_in(SCREEN, SCREEN, layers)
}

fn paint_in(place: Rect, clip: Rect, layers: &[Layer]) -> Vec<u32> {
    let content = Content::Layers(layers.to_vec());
    paint_pictures(&of_size(SCREEN), SCREEN, &[Picture { place, clip, content }])
}

/// The smallest rectangle around the pixels that `is_wanted` likes.
fn extent(pixels: &[u32], screen: Rect, is_wanted: impl Fn(u32) -> bool) -> Rect {
    let wanted = (0..).zip(pixels).filter(|(_, pixel)| is_wanted(**pixel));
    let place = |index: i32| Rect::of_size(1, 1).offset(index % screen.right, index / screen.right);
    wanted.map(|(index, _)| place(index)).fold(Rect::default(), Rect::union)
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
fn a_surface_lands_below_the_title_bar_row_by_row() {
    let title_bar = Some(TitleBar { height: 5, background: -1, ..TitleBar::default() });
    let layer = Layer { title_bar, ..window(Rect::new(10, 20, 30, 40), RED) };
    let pixels = paint(&[window(SCREEN, BACKDROP), with_surface(layer, |index| index)]);
    assert_eq!([at(&pixels, 10, 24), at(&pixels, 10, 25)], [u32::MAX, 0]);
    assert_eq!([at(&pixels, 11, 26), at(&pixels, 29, 39)], [21, 299]);
    assert_eq!([at(&pixels, 30, 39), at(&pixels, 29, 40)], [BACKDROP; 2]);
}

#[test]
fn translucent_windows_blend_from_the_bottom_up() {
    let glass = |color| with_surface(window(SCREEN, 0), move |_| color);
    let layers = [window(SCREEN, RED), glass(0x8000_8000), glass(0x8000_0080)];
    assert!(paint(&layers).iter().all(|pixel| *pixel == 0xff3f_4080));
}

#[test]
fn a_floating_window_dims_what_is_below_and_has_round_corners_and_a_shadow() {
    let dialog = Layer { floating: true, dim: 128, ..window(Rect::new(24, 4, 76, 44), u32::MAX) };
    let pixels = paint(&[window(SCREEN, RED), dialog]);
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
    let pixels = paint(&[Layer { title_bar: Some(bar), ..window(SCREEN, RED) }]);
    let (bar, content) = pixels.split_at(8 * 80);
    assert!(bar.iter().any(|pixel| *pixel != u32::MAX));
    assert!(bar.chunks(80).all(|row| row[60..] == [u32::MAX; 20]));
    assert!(content.iter().all(|pixel| *pixel == RED));
}

#[test]
fn a_panned_picture_counts_from_above_the_screen() {
    let layer = with_surface(window(SCREEN, RED), |index| index);
    let pixels = paint_in(SCREEN.offset(0, -10), Rect::new(0, 4, 80, 30), &[layer]);
    assert_eq!([at(&pixels, 1, 3), at(&pixels, 1, 4)], [BACKDROP, 14 * 80 + 1]);
    assert_eq!([at(&pixels, 0, 29), at(&pixels, 0, 30)], [39 * 80, BACKDROP]);
}

#[test]
fn an_opaque_window_that_is_too_small_has_its_background_around_it() {
    let (room, small) = (Rect::new(0, 8, 80, 60), Rect::of_size(40, 20));
    let pixels = paint_in(room, room, &[with_surface(window(small, RED), |_| u32::MAX)]);
    assert_eq!(extent(&pixels, SCREEN, |pixel| pixel == u32::MAX), small.offset(0, 8));
    assert_eq!(pixels.iter().filter(|pixel| **pixel == RED).count(), room.area() - small.area());

    let floating = Layer { floating: true, ..window(small, RED) };
    for layer in [floating, window(small, 0x8000_8000)] {
        assert_eq!(at(&paint_in(room, room, &[layer]), 79, 59), BACKDROP);
    }
}

#[test]
fn a_manifest_is_read_once_for_each_room_and_configuration_while_it_shows() {
    let (mut decor, reads) = (Decor::default(), Cell::new(0));
    let mut show = |place: Rect, configuration: &Configuration, epoch| {
        let (info, application) = Default::default();
        let content = Content::Manifest { epoch, info, application };
        let pictures = [Picture { place, clip: SCREEN, content }];
        let surfaces = decor.surfaces(&pictures, configuration, false, &|_, _, room| {
            reads.set(reads.get() + 1);
            window(room, RED)
        });
        assert_eq!(surfaces.last().unwrap().place, place);
        reads.get()
    };
    let (day, below_a_bar) = (of_size(SCREEN), Rect { top: 8, ..SCREEN });
    let night = Configuration { ui_mode: UiMode::NIGHT, ..day.clone() };
    assert_eq!([show(SCREEN, &day, 1), show(SCREEN, &day, 1)], [1, 1]);
    assert_eq!([show(below_a_bar, &day, 1), show(below_a_bar.offset(0, -20), &day, 1)], [2, 2]);
    assert_eq!(show(below_a_bar, &night, 1), 3);
    assert_eq!([show(below_a_bar, &night, 2), show(below_a_bar, &night, 1)], [4, 5]);
}

fn toast(text: &str) -> Picture {
    Picture { place: PANEL, clip: PANEL, content: Content::Toast(text.into()) }
}

#[test]
fn text_is_set_once_and_kept_only_while_it_shows() {
    let mut decor = Decor::default();
    let mut words = |text| {
        let pictures = [toast(text)];
        let mut surfaces = decor.surfaces(&pictures, &of_size(PANEL), false, &|_, _, _| panic!());
        let Source::Image(pixels) = surfaces.pop().unwrap().source else { panic!() };
        Arc::downgrade(&pixels)
    };
    let first = words("Saved");
    assert!(first.ptr_eq(&words("Saved")) && first.upgrade().is_some());
    assert!(words("Sent").upgrade().is_some() && first.upgrade().is_none());
}

/// Where a toast's pill is, and its colour. All else has the backdrop's hue.
fn pill(configuration: &Configuration, text: &str) -> (Rect, u32) {
    let pixels = paint_pictures(configuration, PANEL, &[toast(text)]);
    let pill = extent(&pixels, PANEL, |pixel| pixel & 0x00ff_0000 != 0);
    assert!(pixels.iter().any(|pixel| pixel & 0x00c0_0000 == 0x00c0_0000), "it has no text");
    (pill, pixels[usize::try_from((pill.top + 2) * 400 + 200).unwrap()])
}

#[test]
fn a_toast_is_a_pill_at_the_bottom_that_grows_to_two_lines() {
    let day = of_size(PANEL);
    let (short, color) = pill(&day, "Saved");
    assert_eq!((short.bottom, short.height()), (240 - 48, 47));
    assert!((short.left + short.right - 400).abs() <= 1 && short.width() < 120, "{short:?}");
    for text in ["word ".repeat(16), "word ".repeat(204), "w".repeat(1024)] {
        let (long, _) = pill(&day, &text);
        assert_eq!((long.bottom, long.height()), (short.bottom, 70));
        assert!(long.left >= 16 && long.right <= 400 - 16, "{long:?}");
    }
    let (same, other) = pill(&Configuration { ui_mode: UiMode::NIGHT, ..day.clone() }, "Saved");
    assert!(same == short && other != color);
    assert_eq!(pill(&Configuration { density: 240, ..day.clone() }, "Saved").0.height(), 70);
    assert_eq!(pill(&Configuration { font_scale: 2.0, ..day }, "Saved").0.height(), 70);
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

fn picture() -> impl Strategy<Value = Picture> {
    let content = prop_oneof![
        3 => vec(layer(), 0..3).prop_map(Ok),
        1 => "[ \nWi✔]{0,40}".prop_map(Err),
    ];
    (rect(), -20..1, rect(), content).prop_map(|(place, pan, clip, content)| Picture {
        place: place.offset(0, pan),
        clip,
        content: content.map_or_else(Content::Toast, Content::Layers),
    })
}

fn configuration() -> impl Strategy<Value = Configuration> {
    let density = prop::sample::select(vec![0, 80, 160, i32::MAX]);
    let font_scale = prop::sample::select(vec![0.0, 1.0, 1e9, f32::NAN]);
    (density, font_scale).prop_map(|(density, font_scale)| Configuration {
        density,
        font_scale,
        ..of_size(SCREEN)
    })
}

#[test]
fn nothing_of_a_picture_shows_outside_its_clip_nor_of_a_toast_outside_its_place() {
    check_cases(200, (configuration(), picture()), |(configuration, picture)| {
        let is_toast = matches!(picture.content, Content::Toast(_));
        let allowed = if is_toast { picture.clip.intersect(picture.place) } else { picture.clip };
        let pixels = paint_pictures(&configuration, SCREEN, &[picture]);
        assert!(allowed.covers(extent(&pixels, SCREEN, |pixel| pixel != BACKDROP)));
    });
}

#[test]
fn painting_the_damage_gives_the_pixels_of_a_full_repaint_and_touches_no_other() {
    check_cases(200, (vec(picture(), 0..4), rect()), |(pictures, damage)| {
        let [whole, part] =
            [SCREEN, damage].map(|damage| paint_pictures(&of_size(SCREEN), damage, &pictures));
        for (index, (whole, part)) in (0..).zip(whole.into_iter().zip(part)) {
            let pixel = Rect::of_size(1, 1).offset(index % 80, index / 80);
            assert_eq!(part, if damage.covers(pixel) { whole } else { UNTOUCHED }, "{pixel:?}");
        }
    });
}

use egui::epaint::{Shadow, Vertex};
use egui::{Align2, ColorImage, FontId, LayerId, Mesh, Painter, RawInput, Rect, Stroke};
use egui::{StrokeKind, TextureOptions, pos2, vec2};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const SIDE: usize = 64;
const BLACK: u32 = 0xff00_0000;

/// A small screen with its own egui.
struct Bench {
    egui: Context,
    renderer: Renderer,
    pixels: Vec<u32>,
    scale: f32,
}

impl Bench {
    fn new(scale: f32) -> Self {
        let egui = Context::default();
        egui.set_pixels_per_point(scale);
        Self { egui, renderer: Renderer::default(), pixels: vec![0; SIDE * SIDE], scale }
    }

    fn paint(&mut self, draw: impl Fn(&Painter)) -> Area {
        let input = RawInput::default();
        let output = self.egui.run(input, |egui| draw(&egui.layer_painter(LayerId::background())));
        self.renderer.update_textures(output.textures_delta);
        let scene = Scene {
            outline: Outline::default(),
            shapes: output.shapes,
            background: Color32::BLACK,
            pixels_per_point: self.scale,
        };
        self.renderer.paint(&self.egui, scene, &mut Target::new(&mut self.pixels, SIDE))
    }

    fn at(&self, x: usize, y: usize) -> u32 {
        self.pixels[y * SIDE + x]
    }
}

fn square(left: f32, top: f32, side: f32) -> Rect {
    Rect::from_min_size(pos2(left, top), vec2(side, side))
}

#[test]
fn a_rectangle_covers_exactly_its_pixels_at_any_density() {
    let mut bench = Bench::new(2.0);
    bench.paint(|painter| _ = painter.rect_filled(square(2.0, 3.0, 5.0), 0, Color32::RED));
    assert_eq!(bench.pixels.iter().filter(|&&pixel| pixel == 0xffff_0000).count(), 100);
    assert_eq!(
        [bench.at(3, 6), bench.at(4, 6), bench.at(13, 15)],
        [BLACK, 0xffff_0000, 0xffff_0000]
    );
}

#[test]
fn the_triangles_of_a_translucent_shape_neither_overlap_nor_leave_gaps() {
    let mut bench = Bench::new(1.0);
    let half = Color32::from_rgba_premultiplied(128, 128, 128, 128);
    bench.paint(|painter| _ = painter.rect_filled(square(2.0, 2.0, 60.0), 12, half));
    for (x, y) in (8..56).flat_map(|x| (8..56).map(move |y| (x, y))) {
        assert_eq!(bench.at(x, y), 0xff80_8080, "at {x}, {y}");
    }
    assert_eq!(bench.at(2, 2), BLACK, "the corner is round");
    let smoothed = |pixel: &u32| (BLACK + 1..0xff80_8080).contains(pixel);
    assert!(bench.pixels.iter().any(smoothed));
}

#[test]
fn text_is_painted_with_no_font_installed_and_stays_in_its_clip() {
    let mut bench = Bench::new(1.0);
    bench.paint(|painter| {
        let painter = painter.with_clip_rect(square(0.0, 0.0, 30.0));
        let font = FontId::proportional(40.0);
        painter.text(pos2(-4.0, -9.0), Align2::LEFT_TOP, "HHH", font, Color32::GREEN);
    });
    let inked: Vec<_> = (0..SIDE * SIDE).filter(|&index| bench.pixels[index] != BLACK).collect();
    assert!(inked.len() > 80 && bench.pixels.contains(&0xff00_ff00), "{}", inked.len());
    assert!(inked.iter().all(|index| index % SIDE < 30 && index / SIDE < 30));
}

#[test]
fn an_image_is_scaled_and_shows_its_changes() {
    let mut bench = Bench::new(1.0);
    let image = ColorImage::new([2, 1], vec![Color32::RED, Color32::BLUE]);
    let mut texture = bench.egui.load_texture("flag", image, TextureOptions::LINEAR);
    let id = texture.id();
    let draw = |painter: &Painter| {
        painter.image(id, square(0.0, 0.0, 64.0), square(0.0, 0.0, 1.0), Color32::WHITE);
    };
    bench.paint(draw);
    assert_eq!([bench.at(5, 5), bench.at(60, 60)], [0xffff_0000, 0xff00_00ff]);
    assert_eq!(bench.at(32, 9), 0xff7c_0083, "a blend of both");

    texture.set_partial([1, 0], ColorImage::filled([1, 1], Color32::GREEN), TextureOptions::LINEAR);
    bench.paint(draw);
    assert_eq!(bench.at(60, 60), 0xff00_ff00);
}

#[test]
fn only_what_has_changed_is_damaged() {
    let mut bench = Bench::new(1.0);
    let draw = |color| {
        move |painter: &Painter| {
            painter.rect_filled(square(0.0, 0.0, 20.0), 4, Color32::RED);
            painter.rect_filled(square(40.0, 40.0, 10.0), 4, color);
            painter.rect_filled(square(0.0, 30.0, 20.0), 4, Color32::RED);
        }
    };
    bench.paint(draw(Color32::BLUE));
    assert!(bench.paint(draw(Color32::BLUE)).is_empty());
    let damage = bench.paint(draw(Color32::GREEN));
    assert_eq!(damage, Area { left: 37, top: 37, right: 53, bottom: 53 });
}

#[test]
fn a_mesh_with_wild_numbers_harms_nothing() {
    let mut bench = Bench::new(1.0);
    let texture =
        bench.egui.load_texture("dot", ColorImage::example(), TextureOptions::LINEAR_REPEAT);
    let wild = [f32::NAN, f32::INFINITY, f32::MIN, f32::MAX, -1.0, 0.0, 1e-30, 40.0];
    bench.paint(|painter| {
        let mut mesh = Mesh::with_texture(texture.id());
        for (x, y) in wild.into_iter().flat_map(|x| wild.map(|y| (x, y))) {
            mesh.vertices.push(Vertex { pos: pos2(x, y), uv: pos2(y, x), color: Color32::WHITE });
        }
        mesh.indices = (0..3000).map(|index| index * index / 7 % 64).collect();
        painter.add(mesh);
    });
    assert!(bench.pixels.iter().all(|pixel| pixel >> 24 == 0xff));
}

#[test]
fn blending_saturates_and_keeps_opaque_pixels_opaque() {
    assert_eq!(pixel::over(0x00ff_8000, 0xff80_9010), 0xffff_ff10);
    for alpha in 0..=255 {
        assert_eq!(pixel::over(alpha * 0x0101_0101, pixel::WHITE), pixel::WHITE);
        assert_eq!(pixel::mix(pixel::WHITE, pixel::WHITE, alpha), pixel::WHITE);
    }
}

/// A kind of shape, where it is, and its size.
type Figure = (u8, f32, f32, f32);

fn draw_figure(painter: &Painter, (kind, x, y, size): Figure) {
    let color = Color32::from_rgba_unmultiplied(kind * 40, 200, 255 - kind * 30, 180);
    let (rect, stroke) = (square(x, y, size), Stroke::new(size / 4.0, color));
    let text = painter.layout_no_wrap("jäW".into(), FontId::proportional(size + 4.0), color);
    let shadow = Shadow { offset: [1, 2], blur: 8, spread: 1, color };
    match kind {
        0 => painter.rect_filled(rect, 0, color),
        1 => painter.rect(rect, 5, color, stroke, StrokeKind::Outside),
        2 => painter.circle_filled(rect.min, size, color),
        3 => painter.line(vec![rect.min, rect.max, rect.left_bottom()], stroke),
        4 => painter.add(shadow.as_shape(rect, 4)),
        _ => painter.add(Shape::galley(rect.min, text, color)),
    };
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn repainting_the_damage_gives_the_same_pixels_as_repainting_all(
        scale in prop::sample::select(vec![0.75_f32, 1.0, 1.5, 2.0]),
        figures in prop::collection::vec((0..6_u8, -8.0..50_f32, -8.0..50_f32, 0.3..20_f32), 8),
        frames in prop::collection::vec(0..8_usize, 10),
    ) {
        let mut bench = Bench::new(scale);
        let mut shown = [true; 8];
        for toggled in frames {
            shown[toggled] = !shown[toggled];
            let draw = |painter: &Painter| {
                let figures = figures.iter().zip(shown).filter(|(_, shown)| *shown);
                figures.for_each(|(figure, _)| draw_figure(painter, *figure));
            };
            bench.paint(draw);
            let partly = bench.pixels.clone();
            bench.renderer.forget();
            bench.paint(draw);
            prop_assert!(partly == bench.pixels);
        }
    }
}

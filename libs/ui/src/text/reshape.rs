//! Makes egui's own texts readable in any script.
//!
//! egui puts one glyph for each character, from left to right. Where that is wrong, its glyphs are
//! hidden, and each of its rows is set anew in the room that it has measured.

use bindery_text::internal::{is_plain, starts_right_to_left};
use bindery_text::{Direction, Style};
use egui::epaint::text::PlacedRow;
use egui::epaint::{ClippedShape, TextShape};
use egui::{Align, Color32, Context, Shape, vec2};

use super::Setter;
use crate::render::Words;

/// A row that is wider than egui has measured it shrinks, but no further than this.
const MOST_SHRINKING: f32 = 0.7;

/// True if egui must measure again, with the fonts that it has just been given.
pub(crate) fn reshape(egui: &Context, shapes: &mut [ClippedShape]) -> bool {
    let (setter, mut needs_fonts) = (Setter::of(egui), false);
    for ClippedShape { clip_rect, shape } in shapes {
        let Shape::Text(text) = shape else { continue };
        let sight = clip_rect.translate(-text.pos.to_vec2());
        let in_sight = sight.intersects(text.galley.rect).then_some(&*text);
        let Some(style) = in_sight.and_then(|it| style_if_wrong(egui, &setter, it)) else {
            continue;
        };
        needs_fonts = true;
        if !has_one_format(text) || text.angle != 0.0 {
            // Only to find the fonts.
            setter.lay_out(text.galley.text(), &style);
            continue;
        }
        let rows = text.galley.rows.iter().filter(|row| sight.intersects(row.rect()));
        let mut parts: Vec<_> =
            rows.filter_map(|row| set_row(&setter, text, row, style.clone())).collect();
        // Its underlines and its selection stay.
        parts.insert(0, text.clone().with_override_text_color(Color32::TRANSPARENT).into());
        *shape = Shape::Vec(parts);
    }
    needs_fonts && setter.share_fonts(egui)
}

fn style_if_wrong(egui: &Context, setter: &Setter, shape: &TextShape) -> Option<Style> {
    let text = Some(shape.galley.text()).filter(|text| !text.is_ascii())?;
    let mut style = setter.style(egui, &shape.galley.job.sections.first()?.format.font_id);
    let is_known =
        |it: char| style.faces.iter().any(|face| face.covers(it.encode_utf8(&mut [0; 4])));
    // The shaper makes up the spaces that a font lacks, and egui does not.
    let is_odd_space = |it: char| it.is_whitespace() && it > '\u{a0}';
    if is_plain(text) && text.chars().all(|it| it.is_ascii() || (is_known(it) && !is_odd_space(it)))
    {
        return None;
    }
    match starts_right_to_left(text) {
        Some(true) => style.direction = Direction::RightToLeft,
        Some(false) => style.direction = Direction::LeftToRight,
        None => {}
    }
    Some(style)
}

fn has_one_format(text: &TextShape) -> bool {
    text.galley.job.sections.windows(2).all(|pair| pair[0].format == pair[1].format)
}

fn set_row(setter: &Setter, text: &TextShape, row: &PlacedRow, mut style: Style) -> Option<Shape> {
    let (galley, scale) = (&text.galley, text.galley.pixels_per_point);
    let characters: String = row.glyphs.iter().map(|glyph| glyph.chr).collect();
    let (first, characters) = (row.glyphs.first()?, characters.trim_end());
    // In a row that wraps, a text can begin behind another.
    let room = match first.pos.x > 0.0 {
        true => row.rect_without_leading_space().x_range(),
        false => galley.rect.x_range(),
    };
    let mut layout = setter.lay_out(characters, &style);
    if layout.width() > room.span() * scale + 1.0 {
        style.size *= (room.span() * scale / layout.width()).max(MOST_SHRINKING);
        layout = setter.lay_out(characters, &style);
    }

    let (line, width) = (layout.lines().first()?, layout.width() / scale);
    let align = match galley.job.halign {
        Align::Min if line.is_right_to_left() => Align::Max,
        given => given,
    };
    let left = room.min + (room.span() - width) * align.to_factor();
    let corner = text.pos + vec2(left, row.pos.y + first.font_ascent - line.baseline / scale);
    Some(Words::shape(corner, scale, layout, color_of(text, row), None))
}

/// A disabled widget has faded its glyphs' own colours.
fn color_of(text: &TextShape, row: &PlacedRow) -> Color32 {
    let glyphs = &row.visuals.mesh.vertices[row.visuals.glyph_vertex_range.clone()];
    let own = glyphs.first().map(|vertex| vertex.color).filter(|it| *it != Color32::PLACEHOLDER);
    let color = text.override_text_color.or(own).unwrap_or(text.fallback_color);
    color.gamma_multiply(text.opacity_factor)
}

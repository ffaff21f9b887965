//! Text as pixels. It is set in the built-in font and the machine's: the daemon reads no app's font.

use std::sync::Arc;

use bindery_proto::content::Configuration;
use bindery_proto::view::Rect;
use bindery_text::{Brush, Direction, Rasterizer, Style, Surface, Typesetter};

use super::nearest;
use super::recent::Recent;
use super::stencil::Length;

/// A size here is from the top of the built-in font's letters to their bottom. This is that in ems.
const EMS_IN_A_SIZE: f32 = 1.121;

/// All that a text's pixels depend on, besides the locale.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Phrase {
    pub(super) text: String,
    pub(super) size: Length,
    pub(super) color: u32,
    /// Its corner is at 0, 0. What does not fit ends in an ellipsis.
    pub(super) room: Rect,
    pub(super) form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    /// Half way down the room, at its left or its right.
    Line { is_at_right: bool },
    /// Centred lines, in the room's top left corner.
    Paragraph { line_height: i32 },
}

#[derive(Clone, Debug)]
pub(super) struct Words {
    /// What the lines take of the room.
    pub(super) bounds: Rect,
    /// That, and what marks may reach beyond it.
    pub(super) area: Rect,
    pub(super) pixels: Arc<[u32]>,
}

#[derive(Debug)]
pub(super) struct Press {
    typesetter: Typesetter,
    /// Only its locale and direction count.
    style: Style,
    recent: Recent<Phrase, Words>,
}

impl Press {
    pub(super) fn new(typesetter: Typesetter) -> Self {
        Self { typesetter, style: Style::new(1.0, ""), recent: Recent::default() }
    }

    pub(super) fn configure(&mut self, configuration: &Configuration) {
        self.style.locale = configuration.locale.as_str().into();
        self.style.direction = Direction::FirstLetter { or_rtl: configuration.is_right_to_left() };
        self.recent = Recent::default();
    }

    pub(super) fn get(&mut self, phrase: Phrase) -> Words {
        self.recent.get(phrase, |phrase| print(&mut self.typesetter, self.style.clone(), phrase))
    }

    pub(super) fn end_frame(&mut self) {
        self.recent.end_frame();
        self.typesetter.sweep();
    }
}

fn print(typesetter: &mut Typesetter, mut style: Style, phrase: &Phrase) -> Words {
    let room = phrase.room;
    let line_height = match phrase.form {
        Form::Line { .. } => room.height(),
        Form::Paragraph { line_height } => line_height.max(1),
    };
    // A glyph is rasterized whole, so the work would otherwise outgrow the window.
    let size = phrase.size.get().min(line_height as f32);
    (style.size, style.line_gap) = (size / EMS_IN_A_SIZE, line_height as f32 - size);
    style.width = room.width() as f32;
    style.max_lines = usize::try_from(room.height() / line_height.max(1)).unwrap_or(1);
    style.is_centered = matches!(phrase.form, Form::Paragraph { .. });
    let layout = typesetter.lay_out(phrase.text.trim(), &style);

    let (width, height) =
        (nearest(layout.width().ceil()).min(room.width()), nearest(layout.height()));
    let bounds = match phrase.form {
        Form::Line { is_at_right: true } => Rect { left: room.right - width, ..room },
        Form::Line { is_at_right: false } => Rect { right: width, ..room },
        Form::Paragraph { .. } => {
            let lines = i32::try_from(layout.lines().len()).unwrap_or(1);
            Rect::of_size(width, lines * line_height)
        }
    };
    let (reach, top) = (nearest(layout.overhang()), (bounds.height() - height) / 2);
    let area =
        Rect::new(bounds.left - reach, top - reach, bounds.right + reach, top + height + reach);
    let area = area.intersect(Rect { left: area.left, right: area.right, ..bounds });

    let mut pixels = vec![0; area.area()];
    let brush = Brush::new((bounds.left - area.left) as f32, (top - area.top) as f32, phrase.color);
    let columns = usize::try_from(area.width()).unwrap_or(0);
    Rasterizer::default().paint(&layout, brush, &mut Surface::new(&mut pixels, columns));
    Words { bounds, area, pixels: pixels.into() }
}

//! A toast: a short text on a pill, near the bottom of its room.

use bindery_proto::content::Configuration;
use bindery_proto::content::configuration::UiMode;
use bindery_proto::view::{Layer, Rect};

use super::nearest;
use super::sheet::Sheet;
use super::text::{Form, Phrase};
use crate::compositor::RoundRect;

// In dp.
const TEXT_SIZE: f32 = 17.0;
const SIDE_PADDING: f32 = 24.0;
const TOP_PADDING: f32 = 12.0;
const SIDE_MARGIN: f32 = 16.0;
const BOTTOM_MARGIN: f32 = 48.0;

// As multiples of the text's size.
const LINE_HEIGHT: f32 = 1.35;
const LONGEST_LINE: f32 = 28.0;

const MOST_LINES: i32 = 2;

// The pill's colour and the text's. Each pill stands out from the windows of its time of day.
const BY_DAY: (u32, u32) = (0xff2b_313c, 0xffff_ffff);
const BY_NIGHT: (u32, u32) = (0xff41_4958, 0xfff2_f4f8);

pub(super) fn add(sheet: &mut Sheet<'_>, room: Rect, text: &str, configuration: &Configuration) {
    sheet.clip = sheet.clip.intersect(room);
    if sheet.clip.is_empty() || text.trim().is_empty() {
        return;
    }
    let unit = (configuration.density as f32 / 160.0).clamp(0.25, Layer::MAX_UNIT);
    let size = TEXT_SIZE * unit * configuration.font_scale;
    let size = if size.is_nan() { TEXT_SIZE } else { size.clamp(1.0, Layer::MAX_TEXT_SIZE) };
    // In a small room the spaces give way first.
    let space = |dp: f32, side: i32| nearest(dp * unit).min(side / 8);
    let (padding_x, padding_y) =
        (space(SIDE_PADDING, room.width()), space(TOP_PADDING, room.height()));

    let width = room.width() - 2 * (space(SIDE_MARGIN, room.width()) + padding_x);
    let height = room.height() - 2 * padding_y;
    let line_height = nearest(size * LINE_HEIGHT).min(height);
    let (background, foreground) =
        if configuration.ui_mode == UiMode::NIGHT { BY_NIGHT } else { BY_DAY };
    let words = sheet.press.get(Phrase {
        text: text.into(),
        size: size.into(),
        color: foreground,
        form: Form::Paragraph { line_height },
        room: Rect::of_size(
            width.min(nearest(size * LONGEST_LINE)),
            height.min(MOST_LINES * line_height),
        ),
    });

    let one_line = line_height + 2 * padding_y;
    let width = words.bounds.width() + 2 * padding_x;
    let height = words.bounds.height() + 2 * padding_y;
    let margin = nearest(BOTTOM_MARGIN * unit).min((room.height() - height) / 2);
    let (left, top) = ((room.width() - width) / 2, room.height() - margin - height);
    let pill = Rect::of_size(width, height).offset(left, top);
    sheet.float(RoundRect::new(pill, one_line / 2), unit);
    sheet.fill(pill, background);
    sheet.print(words, pill.offset(padding_x, padding_y));
}

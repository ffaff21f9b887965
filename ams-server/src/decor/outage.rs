//! The plain screen that says why no app is there. It needs no app, theme or file.

use bindery_proto::content::Configuration;
use bindery_proto::content::configuration::UiMode;
use bindery_proto::view::{Layer, Rect};

use super::nearest;
use super::sheet::Sheet;
use super::text::{Form, Phrase};

// In dp.
const TITLE_SIZE: f32 = 28.0;
const DETAIL_SIZE: f32 = 17.0;
const GAP: f32 = 8.0;

const LINE_HEIGHT: f32 = 1.35;
const MOST_LINES: i32 = 4;

// The title's colour and the detail's, on the backdrop.
const BY_DAY: (u32, u32) = (0xff1b_2230, 0xff44_4e60);
const BY_NIGHT: (u32, u32) = (0xfff2_f4f8, 0xffa6_aebd);

/// The title ends at the middle of the room, and the detail begins there.
pub(super) fn add(
    sheet: &mut Sheet<'_>,
    room: Rect,
    (title, detail): (&str, &str),
    configuration: &Configuration,
) {
    let unit = (configuration.density as f32 / 160.0).clamp(0.25, Layer::MAX_UNIT);
    let (strong, weak) = if configuration.ui_mode == UiMode::NIGHT { BY_NIGHT } else { BY_DAY };
    let (middle, gap) = (room.height() / 2, nearest(GAP * unit));
    for (text, size, color, is_above) in
        [(title, TITLE_SIZE, strong, true), (detail, DETAIL_SIZE, weak, false)]
    {
        let size = (size * unit).min(Layer::MAX_TEXT_SIZE);
        let line_height = nearest(size * LINE_HEIGHT);
        let half =
            Rect::of_size(room.width() * 7 / 8, (middle - gap).min(MOST_LINES * line_height));
        if half.is_empty() || half.height() < line_height {
            continue;
        }
        let form = Form::Paragraph { line_height };
        let words = sheet.press.get(Phrase {
            text: text.into(),
            size: size.into(),
            color,
            room: half,
            form,
        });
        let (width, height) = (words.bounds.width(), words.bounds.height());
        let top = if is_above { middle - gap - height } else { middle + gap };
        let place = Rect::of_size(width, height).offset((room.width() - width) / 2, top);
        sheet.print(words, place);
    }
}

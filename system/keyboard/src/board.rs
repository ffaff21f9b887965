//! How tall the keyboard is, and where each key lies. All lengths are in dp.

use bindery_ui::egui::{Pos2, Rect, Vec2, pos2, vec2};

use crate::key::{Action, Key};
use crate::layouts::Layouts;
use crate::pages::Mode;
use crate::strip::Draft;

const MARGIN: Vec2 = vec2(3.0, 4.0);
/// Any wider, and the hands would have too far to go.
const MAX_WIDTH: f32 = 1120.0;
const MAX_PAD_WIDTH: f32 = 520.0;
const MAX_SHARE_OF_SCREEN: f32 = 0.43;
const ROW_HEIGHTS: (f32, f32) = (50.0, 72.0);
/// With the row of digits.
const MOST_ROWS: f32 = 5.0;
/// How far beside a key a touch still counts for it.
const REACH: f32 = 40.0;

/// For a screen of this size.
pub(crate) fn height(screen: Vec2) -> f32 {
    // On a narrow screen, a key is a little taller than it is wide.
    let row = (screen.x * 0.115).clamp(ROW_HEIGHTS.0, ROW_HEIGHTS.1);
    (MOST_ROWS * row + 2.0 * MARGIN.y).min(screen.y * MAX_SHARE_OF_SCREEN).round()
}

/// A key, and its place with its half of the gaps around it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Placed {
    pub(crate) key: Key,
    pub(crate) rect: Rect,
}

#[derive(Debug, Default)]
pub(crate) struct Board {
    pub(crate) size: Vec2,
    pub(crate) keys: Vec<Placed>,
    pub(crate) row_height: f32,
}

impl Board {
    pub(crate) fn new(size: Vec2, mode: Mode, layouts: &Layouts, draft: &Draft) -> Self {
        let widest = if mode.is_pad() { MAX_PAD_WIDTH } else { MAX_WIDTH };
        let inside = (size - 2.0 * MARGIN).clamp(Vec2::ZERO, vec2(widest, f32::INFINITY));
        let rows = mode.rows(layouts, draft, inside.y >= MOST_ROWS * ROW_HEIGHTS.0);
        let mut board = Self { size, keys: Vec::new(), row_height: inside.y / rows.len() as f32 };
        for (index, row) in rows.into_iter().enumerate() {
            let width = inside.x * row.iter().map(|(_, share)| share).sum::<f32>();
            let mut corner =
                pos2((size.x - width) / 2.0, MARGIN.y + index as f32 * board.row_height);
            for (key, share) in row {
                let rect = Rect::from_min_size(corner, vec2(inside.x * share, board.row_height));
                board.add(Placed { key, rect });
                corner = rect.right_top();
            }
        }
        board
    }

    pub(crate) fn key_at(&self, place: Pos2) -> Option<&Placed> {
        let distance = |it: &Placed| it.rect.distance_to_pos(place);
        let near = self.keys.iter().filter(|it| distance(it) <= REACH);
        near.min_by(|one, other| distance(one).total_cmp(&distance(other)))
    }

    /// Backspace in two rows is one tall key.
    fn add(&mut self, new: Placed) {
        let is_backspace = |it: &Placed| it.key.action == Action::Backspace;
        match self.keys.iter_mut().find(|it| is_backspace(it) && is_backspace(&new)) {
            Some(above) => above.rect = above.rect.union(new.rect),
            None => self.keys.push(new),
        }
    }
}

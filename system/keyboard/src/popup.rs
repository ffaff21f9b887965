//! The choices that a long press opens.
//!
//! The key itself is the choice under the finger. So a slow tap, or one that a busy device takes
//! for slow, still types what a quick one does.

use bindery_ui::egui::{Pos2, Rect, vec2};

use crate::board::{Board, Placed};

/// In dp: a finger that has moved less has not chosen.
const SLOP: f32 = 8.0;
const MAX_CELL_WIDTH: f32 = 84.0;
/// More take two rows. Only the layouts can be so many, and their key has two rows above it.
const MAX_IN_ONE_ROW: usize = 10;

#[derive(Debug)]
pub(crate) struct Popup {
    pub(crate) cells: Vec<Placed>,
    pub(crate) chosen: usize,
    /// Where the finger was when it opened, until that has moved away.
    rest: Option<Pos2>,
}

impl Popup {
    /// Over the key, or on it in the top row. The choices go to the right, and then to the left.
    pub(crate) fn new(held: &Placed, finger: Pos2, board: &Board) -> Self {
        let choices = &held.key.choices;
        let columns = choices.len().div_ceil(if choices.len() > MAX_IN_ONE_ROW { 2 } else { 1 });
        let fitting = board.size.x / (columns + 1) as f32;
        let size = vec2(held.rect.width().min(MAX_CELL_WIDTH).min(fitting), board.row_height);
        let rise = if held.rect.top() >= size.y { size.y } else { 0.0 };
        let first = Rect::from_center_size(held.rect.center() - vec2(0.0, rise), size);

        let slot = |step: f32| first.translate(vec2(step * size.x, 0.0));
        let to_the_right = (0..columns).map(|step| slot(step as f32));
        let to_the_left = (1..columns).map(|step| slot(-(step as f32)));
        let row = to_the_right.filter(|it| it.right() <= board.size.x).chain(to_the_left);
        let row = row.take(columns);
        let slots = row.clone().chain(row.map(|it| it.translate(vec2(0.0, -size.y))));
        let cells = choices.iter().zip(slots).map(|(key, rect)| Placed { key: key.clone(), rect });
        Self { cells: cells.collect(), chosen: 0, rest: Some(finger) }
    }

    pub(crate) fn follow(&mut self, finger: Pos2) {
        let is_above = self.cells.first().is_some_and(|first| finger.y < first.rect.top());
        self.rest = self.rest.filter(|rest| (finger.x - rest.x).abs() < SLOP && !is_above);
        if self.rest.is_none() {
            let distance = |&index: &usize| self.cells[index].rect.center().distance(finger);
            let nearest = (0..self.cells.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            self.chosen = nearest.unwrap_or(0);
        }
    }

    pub(crate) fn bounds(&self) -> Rect {
        self.cells.iter().fold(Rect::NOTHING, |all, cell| all.union(cell.rect))
    }
}

//! The options menu while it is open. The compositor paints its rows, so it needs no surface.

use std::io::Write;

use bindery_proto::Printable;
use bindery_proto::view::Layer;
use bindery_proto::view::layer::Row;

use super::decor::{Metrics, shorten};
use super::{
    InputEvent, KeyAction, KeyCode, KeyEvent, Menu, MenuItem, MotionAction, MotionEvent, Rect,
    WindowStyle,
};
use crate::Result;

// In dp.
const WIDTH: f32 = 260.0;
const ROW_HEIGHT: f32 = 48.0;
const MARGIN: f32 = 8.0;

pub(super) struct MenuPanel {
    items: Vec<MenuItem>,
    /// The topmost item that shows, if they do not all fit.
    first: usize,
    selected: Option<usize>,
    touch: Option<Touch>,
    /// Where the rows were last laid out.
    rows: Vec<Rect>,
}

struct Touch {
    y: f32,
    has_scrolled: bool,
}

/// What an event has done to the menu.
pub(super) enum Outcome {
    StaysOpen,
    Closed,
    Chosen(MenuItem),
}

impl MenuPanel {
    pub(super) fn new(menu: &Menu) -> Self {
        Self {
            items: menu.items().to_vec(),
            first: 0,
            selected: None,
            touch: None,
            rows: Vec::new(),
        }
    }

    /// It hangs from the top corner, under the button, of the content of `owner`, the activity's window.
    pub(super) fn lay_out(
        &mut self,
        metrics: &Metrics,
        style: &WindowStyle,
        owner: &Layer,
    ) -> Layer {
        let (screen, corner) = (metrics.screen, owner.content_bounds());
        let margin = metrics.pixels(MARGIN).min(corner.width() / 8).min(corner.height() / 8);
        let top = (corner.top + margin).min(screen.bottom - 1);
        let room = (screen.bottom - margin - top).max(1);
        let row_height = metrics.line_height(ROW_HEIGHT).clamp(1, room);
        let wanted = i32::try_from(self.items.len()).unwrap_or(i32::MAX);
        let count = wanted.min(room / row_height).min(Layer::MAX_ROWS);
        let width = metrics.pixels(WIDTH);
        let (left, right) = match owner.right_to_left {
            true => (corner.left + margin, (corner.left + margin + width).min(screen.right)),
            false => ((corner.right - margin - width).max(0), corner.right - margin),
        };
        let frame = Rect::new(left, top, right, top + count * row_height);

        let count = count.cast_unsigned() as usize;
        self.first = self.first.min(self.items.len() - count);
        let shown = self.items.iter().enumerate().skip(self.first).take(count);
        let rows = shown.map(|(index, item)| Row {
            text: shorten(&item.title),
            enabled: item.enabled,
            checked: item.checked,
            selected: self.selected == Some(index),
            ..Row::default()
        });
        let layer =
            Layer { rows: rows.collect(), dim: 0, ..metrics.layer(frame, &style.floating()) };
        self.rows = layer.row_bounds().collect();
        layer
    }

    /// Lists its items for `dumpsys view`. `place` is the activity's room on the display.
    pub(super) fn dump(&self, place: Rect, out: &mut dyn Write) -> Result<()> {
        writeln!(out, "cover the options menu")?;
        for (index, item) in self.items.iter().enumerate() {
            let title = Printable(&item.title);
            match index.checked_sub(self.first).and_then(|row| self.rows.get(row)) {
                Some(row) => {
                    let Rect { left, top, right, bottom } = row.offset(place.left, place.top);
                    writeln!(out, "{left} {top} {right} {bottom} {title}")?;
                }
                None => writeln!(out, "hidden {title}")?,
            }
        }
        Ok(())
    }

    pub(super) fn on_input(&mut self, event: &InputEvent) -> Outcome {
        match event {
            InputEvent::Motion(motion) => self.on_motion(motion),
            InputEvent::Key(key) => self.on_key(key),
            _ => Outcome::StaysOpen,
        }
    }

    fn on_motion(&mut self, event: &MotionEvent) -> Outcome {
        let row = self.rows.iter().position(|row| row.contains(event.x, event.y));
        let hit = row.map(|row| self.first + row).filter(|&index| self.can_choose(index));
        match event.action {
            MotionAction::DOWN if row.is_none() => return Outcome::Closed,
            MotionAction::DOWN => {
                self.touch = Some(Touch { y: event.y, has_scrolled: false });
                self.selected = hit;
            }
            MotionAction::MOVE => self.drag_to(event.y),
            MotionAction::UP => {
                let is_tap = self.touch.take().is_some_and(|touch| !touch.has_scrolled);
                if is_tap && hit == self.selected {
                    return self.choose();
                }
                self.selected = None;
            }
            MotionAction::POINTER_DOWN | MotionAction::POINTER_UP => {}
            MotionAction::HOVER_MOVE => self.selected = hit,
            MotionAction::SCROLL if event.scroll_y != 0.0 => self.scroll(event.scroll_y < 0.0),
            _ => (self.touch, self.selected) = (None, None),
        }
        Outcome::StaysOpen
    }

    fn on_key(&mut self, event: &KeyEvent) -> Outcome {
        match (event.action, event.code) {
            (KeyAction::UP, KeyCode::BACK | KeyCode::ESCAPE | KeyCode::MENU) => {
                return Outcome::Closed;
            }
            (KeyAction::UP, KeyCode::ENTER | KeyCode::DPAD_CENTER) => return self.choose(),
            (KeyAction::DOWN, KeyCode::DPAD_DOWN | KeyCode::TAB) => {
                let next = self.selected.map_or(0, |index| index + 1);
                self.select((next..self.items.len()).find(|&index| self.can_choose(index)));
            }
            (KeyAction::DOWN, KeyCode::DPAD_UP) => {
                let end = self.selected.unwrap_or(self.items.len());
                self.select((0..end).rfind(|&index| self.can_choose(index)));
            }
            _ => {}
        }
        Outcome::StaysOpen
    }

    fn drag_to(&mut self, y: f32) {
        let Some(step) = self.rows.first().map(|row| row.height() as f32) else { return };
        for _ in 0..self.rows.len() {
            let Some(touch) = self.touch.as_mut().filter(|touch| (touch.y - y).abs() >= step)
            else {
                return;
            };
            let onward = y < touch.y;
            touch.y += if onward { -step } else { step };
            touch.has_scrolled = true;
            self.scroll(onward);
        }
    }

    fn scroll(&mut self, onward: bool) {
        let last = self.items.len() - self.rows.len();
        self.first = if onward { last.min(self.first + 1) } else { self.first.saturating_sub(1) };
        self.selected = None;
    }

    fn select(&mut self, index: Option<usize>) {
        let Some(index) = index else { return };
        self.selected = Some(index);
        self.first = self.first.max((index + 1).saturating_sub(self.rows.len())).min(index);
    }

    fn can_choose(&self, index: usize) -> bool {
        self.items.get(index).is_some_and(|item| item.enabled)
    }

    fn choose(&self) -> Outcome {
        self.selected.map_or(Outcome::StaysOpen, |index| Outcome::Chosen(self.items[index].clone()))
    }
}

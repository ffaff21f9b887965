//! Fingers go in, and what they type comes out. There is no I/O here.
//!
//! A key acts when its finger lifts, so that a finger can slide to the right one. It also acts when
//! the next finger lands: two thumbs type in the order in which they came down. Shift and backspace
//! act at once.

use std::time::Duration;

use bindery_app::view::{EditorInfo, InputType, KeyCode, MotionAction, MotionEvent};
use bindery_ui::egui::{Pos2, Vec2, pos2};

use crate::board::{Board, Placed};
use crate::compose::Candidate;
use crate::key::{Action, Page, Shift};
use crate::layouts::Layouts;
use crate::pages::Mode;
use crate::popup::Popup;
use crate::strip::Draft;

const LONG_PRESS: Duration = Duration::from_millis(400);
const FIRST_REPEAT: Duration = Duration::from_millis(500);
const REPEAT: Duration = Duration::from_millis(60);
const DOUBLE_TAP_NANOS: i64 = 400_000_000;
/// In dp: how far a finger may roll off its key.
const SLOP: f32 = 6.0;
/// A longer draft is finished, so that it fits in the strip.
const MAX_DRAFT_CHARS: usize = 32;

#[derive(Debug, PartialEq)]
pub(crate) enum Effect {
    /// It takes the place of the composing text.
    Commit(String),
    Compose(String),
    Press(KeyCode),
    Hide,
    /// The user has picked the layout with this id.
    Remember(String),
    /// Call [`Typing::on_held`] after this time, and forget any earlier wish.
    Wait(Duration),
}

/// The finger whose key has yet to act, or repeats.
#[derive(Debug)]
pub(crate) struct Press {
    finger: i32,
    place: Pos2,
    /// `None` while it is beside the keys.
    pub(crate) on: Option<Placed>,
    pub(crate) popup: Option<Popup>,
}

/// A finger that rests on shift.
#[derive(Debug)]
struct ShiftHold {
    finger: i32,
    has_typed: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Typing {
    pub(crate) layouts: Layouts,
    pub(crate) mode: Mode,
    pub(crate) is_multiline: bool,
    pub(crate) board: Board,
    pub(crate) press: Option<Press>,
    draft: Draft,
    shift_hold: Option<ShiftHold>,
    /// When shift was pressed, if no other key has been since.
    shift_time: Option<i64>,
    effects: Vec<Effect>,
}

impl Typing {
    /// For a new field. `picked` is the id of the layout that the user has switched to.
    pub(crate) fn start(&mut self, editor: &EditorInfo, locale: &str, picked: Option<&str>) {
        let native_layout = self.layouts.for_locale(locale);
        let mut layout = picked.and_then(|id| self.layouts.find(id)).unwrap_or(native_layout);
        let (input_type, field_shows_draft) = (editor.input_type, editor.composing);
        if [InputType::EMAIL, InputType::URI, InputType::PASSWORD].contains(&input_type) {
            layout = self.layouts.latin_for(layout);
        }
        self.mode =
            Mode { input_type, layout, native_layout, field_shows_draft, ..Mode::default() };
        self.draft = Draft::default();
        self.is_multiline = editor.multiline;
        self.let_go();
        self.arrange();
    }

    pub(crate) fn resize(&mut self, size: Vec2) {
        if size != self.board.size {
            self.board.size = size;
            self.let_go();
            self.arrange();
        }
    }

    /// The fingers that are down will have no more effect.
    pub(crate) fn let_go(&mut self) {
        (self.press, self.shift_hold, self.shift_time) = (None, None, None);
    }

    /// `density` is the pixels in a dp.
    pub(crate) fn on_motion(&mut self, motion: &MotionEvent, density: f32) -> Vec<Effect> {
        if [MotionAction::DOWN, MotionAction::CANCEL].contains(&motion.action) {
            (self.press, self.shift_hold) = (None, None);
        }
        for pointer in motion.pointers().filter(|_| motion.action.is_touch()) {
            self.on_move(pointer.id, pos2(pointer.x, pointer.y) / density);
        }
        let acting = motion.action_pointer();
        match motion.action {
            MotionAction::DOWN | MotionAction::POINTER_DOWN => {
                let place = pos2(acting.x, acting.y) / density;
                self.on_down(acting.id, place, motion.event_time_nanos);
            }
            MotionAction::UP | MotionAction::POINTER_UP => self.on_up(acting.id),
            _ => {}
        }
        std::mem::take(&mut self.effects)
    }

    pub(crate) fn on_held(&mut self) -> Vec<Effect> {
        let Some(Press { on: Some(held), place, popup, .. }) = &mut self.press else {
            return Vec::new();
        };
        if held.key.action == Action::Backspace {
            self.delete(REPEAT);
            return std::mem::take(&mut self.effects);
        }
        if popup.is_none() && !held.key.choices.is_empty() {
            *popup = Some(Popup::new(held, *place, &self.board));
        }
        Vec::new()
    }

    fn on_down(&mut self, finger: i32, place: Pos2, time_nanos: i64) {
        // A hand that rests beside the keys disturbs nothing.
        if self.board.key_at(place).is_some() {
            self.finish_press();
        }
        let Some(hit) = self.board.key_at(place).cloned() else { return };
        if hit.key.action == Action::Shift {
            return self.on_shift(finger, time_nanos);
        }
        self.shift_time = None;
        if hit.key.action == Action::Backspace {
            self.delete(FIRST_REPEAT);
        } else {
            self.effects.push(Effect::Wait(LONG_PRESS));
        }
        self.press = Some(Press { finger, place, on: Some(hit), popup: None });
    }

    fn on_shift(&mut self, finger: i32, time_nanos: i64) {
        let before = self.shift_time.replace(time_nanos);
        let is_double = before.is_some_and(|it| time_nanos.saturating_sub(it) <= DOUBLE_TAP_NANOS);
        self.mode.shift = match self.mode.shift {
            Shift::Off => Shift::Once,
            Shift::Once if is_double => Shift::Locked,
            Shift::Once | Shift::Locked => Shift::Off,
        };
        self.shift_hold = Some(ShiftHold { finger, has_typed: false });
        self.arrange();
    }

    fn on_move(&mut self, finger: i32, place: Pos2) {
        let is_moved = |press: &&mut Press| press.finger == finger && press.place != place;
        let Some(press) = self.press.as_mut().filter(is_moved) else { return };
        press.place = place;
        if let Some(popup) = &mut press.popup {
            return popup.follow(place);
        }
        let hit = self.board.key_at(place);
        let stays = |on: &Placed| on.rect.expand(SLOP).contains(place) || Some(on) == hit;
        match &press.on {
            Some(on) if stays(on) => {}
            Some(on) if on.key.action == Action::Backspace => self.press = None,
            _ => {
                let acts_at_once = [Action::Shift, Action::Backspace];
                press.on = hit.filter(|it| !acts_at_once.contains(&it.key.action)).cloned();
                self.effects.push(Effect::Wait(LONG_PRESS));
            }
        }
    }

    fn on_up(&mut self, finger: i32) {
        if self.press.as_ref().is_some_and(|press| press.finger == finger) {
            self.finish_press();
        }
        let released = self.shift_hold.take_if(|hold| hold.finger == finger);
        if released.is_some_and(|hold| hold.has_typed) {
            self.spend_shift();
        }
    }

    fn finish_press(&mut self) {
        let Some(Press { on, popup, .. }) = self.press.take() else { return };
        let chosen = popup.and_then(|popup| popup.cells.into_iter().nth(popup.chosen));
        let Some(Placed { key, .. }) = chosen.or(on) else { return };
        match key.action {
            Action::Type(text) => {
                self.type_text(&text);
                self.spend_shift();
            }
            Action::Pick(candidate) => self.pick(candidate),
            Action::MoreCandidates => {
                self.draft.turns += 1;
                self.arrange();
            }
            Action::Enter => {
                let is_choosing = !self.candidates().is_empty();
                self.keep_draft();
                if !is_choosing {
                    self.effects.push(Effect::Press(KeyCode::ENTER));
                }
            }
            Action::Hide => {
                self.keep_draft();
                self.effects.push(Effect::Hide);
            }
            Action::TurnTo(page) => {
                self.finish_draft("");
                self.mode.page = page;
                self.arrange();
            }
            Action::SwitchTo(layout) => {
                self.keep_draft();
                (self.mode.layout, self.mode.page) = (layout, Page::Letters);
                self.effects.push(Effect::Remember(self.layouts.letters[layout].id.clone()));
                self.arrange();
            }
            Action::Shift | Action::Backspace => {}
        }
    }

    fn type_text(&mut self, text: &str) {
        if text == " "
            && let Some(first) = self.candidates().into_iter().next()
        {
            return self.pick(first);
        }
        if self.draft.text.chars().count() >= MAX_DRAFT_CHARS {
            self.finish_draft("");
        }
        let composer =
            self.mode.composer(&self.layouts).filter(|_| self.mode.page == Page::Letters);
        let key = text.parse::<char>().ok();
        match composer.zip(key).and_then(|(composer, key)| composer.add(&self.draft.text, key)) {
            Some(draft) => self.set_draft(draft),
            None => self.finish_draft(text),
        }
    }

    fn delete(&mut self, until_repeat: Duration) {
        match self.mode.composer(&self.layouts).filter(|_| !self.draft.text.is_empty()) {
            Some(composer) => {
                let mut draft = self.draft.text.clone();
                composer.remove_last(&mut draft);
                self.set_draft(draft);
            }
            None => self.effects.push(Effect::Press(KeyCode::DEL)),
        }
        self.effects.push(Effect::Wait(until_repeat));
    }

    fn candidates(&self) -> Vec<Candidate> {
        let composer = self.mode.composer(&self.layouts);
        composer.map(|it| it.candidates(&self.draft.text)).unwrap_or_default()
    }

    fn pick(&mut self, Candidate { text, rest }: Candidate) {
        self.commit(text);
        if !rest.is_empty() {
            self.set_draft(rest);
        }
    }

    /// Commits the draft as it shows.
    fn keep_draft(&mut self) {
        self.commit(self.draft.text.clone());
    }

    /// Commits what the draft most likely means, and `after` behind that.
    fn finish_draft(&mut self, after: &str) {
        let composer = self.mode.composer(&self.layouts);
        let meaning = composer.map(|it| it.likeliest(self.draft.text.clone())).unwrap_or_default();
        self.commit(meaning + after);
    }

    fn commit(&mut self, text: String) {
        if !text.is_empty() {
            self.effects.push(Effect::Commit(text));
        }
        if !std::mem::take(&mut self.draft).text.is_empty() {
            self.arrange();
        }
    }

    fn set_draft(&mut self, text: String) {
        if self.mode.field_shows_draft {
            self.effects.push(Effect::Compose(text.clone()));
        }
        self.draft = Draft { text, turns: 0 };
        self.arrange();
    }

    fn spend_shift(&mut self) {
        if let Some(hold) = &mut self.shift_hold {
            hold.has_typed = true;
        } else if self.mode.shift == Shift::Once {
            self.mode.shift = Shift::Off;
            self.arrange();
        }
    }

    fn arrange(&mut self) {
        self.board = Board::new(self.board.size, self.mode, &self.layouts, &self.draft);
    }
}

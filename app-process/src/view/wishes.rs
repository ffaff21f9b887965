//! What a window asks of the system, and when that includes the keyboard.

use bindery_proto::content::pm::ActivityInfo;
use bindery_proto::view::{EditorInfo, WindowAttributes};

use crate::os::unique_id;

/// What a view has said of its text field in one draw. The bounds are in the window's room.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FieldReport {
    pub(super) editor: Option<EditorInfo>,
    pub(super) wants_keyboard: bool,
}

#[derive(Debug, Default)]
pub(super) struct Wishes {
    pub(super) immersive: bool,
    pub(super) keep_screen_on: bool,
    /// The state part of `windowSoftInputMode`.
    soft_input_state: i32,
    /// The field of the view in front.
    drawn: Option<EditorInfo>,
    /// The one that the app's code has named.
    named: Option<EditorInfo>,
    /// 0 while the keyboard is not wanted.
    request: i64,
    has_had_focus: bool,
    has_had_input: bool,
}

impl Wishes {
    pub(super) fn of_activity(info: &ActivityInfo) -> Self {
        let soft_input_state = info.soft_input_mode & ActivityInfo::SOFT_INPUT_MASK_STATE;
        Self { soft_input_state, ..Self::default() }
    }

    pub(super) fn attributes(&self) -> WindowAttributes {
        let editor = self.drawn.or(self.named).filter(|_| self.request != 0);
        WindowAttributes {
            immersive: self.immersive,
            keep_screen_on: self.keep_screen_on,
            editor,
            keyboard_request: editor.map_or(0, |_| self.request),
            ..WindowAttributes::default()
        }
    }

    pub(super) fn show_keyboard(&mut self, editor: EditorInfo) {
        self.named = Some(editor);
        self.ask();
    }

    pub(super) fn hide_keyboard(&mut self) {
        (self.named, self.request) = (None, 0);
    }

    pub(super) fn follow_view(&mut self, report: FieldReport) {
        let former = std::mem::replace(&mut self.drawn, report.editor);
        let Some(editor) = report.editor else {
            if former.is_some() {
                self.hide_keyboard();
            }
            return;
        };
        let starts_hidden =
            [ActivityInfo::SOFT_INPUT_STATE_HIDDEN, ActivityInfo::SOFT_INPUT_STATE_ALWAYS_HIDDEN];
        let is_held_back = starts_hidden.contains(&self.soft_input_state) && !self.has_had_input;
        let is_new = former.is_none_or(|former| former.input_type != editor.input_type);
        if (is_new || report.wants_keyboard) && !is_held_back {
            self.ask();
        }
    }

    pub(super) fn on_input(&mut self) {
        self.has_had_input = true;
    }

    pub(super) fn on_focus(&mut self) {
        let is_first = !std::mem::replace(&mut self.has_had_focus, true);
        match self.soft_input_state {
            ActivityInfo::SOFT_INPUT_STATE_ALWAYS_HIDDEN if !is_first => self.hide_keyboard(),
            ActivityInfo::SOFT_INPUT_STATE_VISIBLE if !is_first => {}
            ActivityInfo::SOFT_INPUT_STATE_VISIBLE
            | ActivityInfo::SOFT_INPUT_STATE_ALWAYS_VISIBLE => {
                self.show_keyboard(self.named.unwrap_or_default());
            }
            _ => {}
        }
    }

    /// The number is higher than any that an earlier instance has used.
    fn ask(&mut self) {
        self.request = unique_id().cast_signed();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NO_FIELD: FieldReport = FieldReport { editor: None, wants_keyboard: false };

    fn field(wants_keyboard: bool) -> FieldReport {
        FieldReport { editor: Some(EditorInfo::default()), wants_keyboard }
    }

    fn with_state(soft_input_mode: i32) -> Wishes {
        Wishes::of_activity(&ActivityInfo { soft_input_mode, ..ActivityInfo::default() })
    }

    fn request(wishes: &Wishes) -> i64 {
        wishes.attributes().keyboard_request
    }

    #[test]
    fn a_field_asks_once_when_it_takes_the_focus_and_again_when_it_is_tapped() {
        let mut wishes = Wishes::default();
        wishes.follow_view(field(false));
        let first = request(&wishes);
        wishes.follow_view(field(false));
        assert!(first > 0 && request(&wishes) == first);
        wishes.follow_view(field(true));
        assert!(request(&wishes) > first);
        wishes.follow_view(NO_FIELD);
        assert_eq!(wishes.attributes(), WindowAttributes::default());
    }

    #[test]
    fn a_view_without_a_field_leaves_a_keyboard_that_the_code_has_shown() {
        let mut wishes = Wishes::default();
        wishes.show_keyboard(EditorInfo::default());
        wishes.follow_view(NO_FIELD);
        assert!(request(&wishes) > 0);
    }

    #[test]
    fn state_hidden_waits_for_the_user() {
        let mut wishes = with_state(ActivityInfo::SOFT_INPUT_STATE_HIDDEN);
        wishes.on_focus();
        wishes.follow_view(field(true));
        assert_eq!(request(&wishes), 0);
        wishes.on_input();
        wishes.follow_view(field(false));
        assert_eq!(request(&wishes), 0);
        wishes.follow_view(field(true));
        assert!(request(&wishes) > 0);
    }

    #[test]
    fn only_state_always_visible_asks_at_each_return() {
        for (state, asks_again) in [
            (ActivityInfo::SOFT_INPUT_STATE_VISIBLE, false),
            (ActivityInfo::SOFT_INPUT_STATE_ALWAYS_VISIBLE, true),
        ] {
            let mut wishes = with_state(state);
            wishes.on_focus();
            let first = request(&wishes);
            wishes.on_focus();
            assert_eq!((first > 0, request(&wishes) > first), (true, asks_again));
        }
    }
}

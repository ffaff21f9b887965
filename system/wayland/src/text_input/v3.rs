//! `zwp_text_input_v3`, which GTK, SDL, foot and Chromium speak.

use std::mem;

use wayland_protocols::wp::text_input::zv3::server::zwp_text_input_manager_v3::{
    self as manager, ZwpTextInputManagerV3,
};
use wayland_protocols::wp::text_input::zv3::server::zwp_text_input_v3::{Request, ZwpTextInputV3};

use super::{Field, Protocol, TextInput};
use crate::geometry::rect;
use crate::limits::{Charge, Costly, charge};
use crate::objects::{Global, Init, Object, Outcome, is_beside};
use crate::state::State;

#[derive(Debug, Default)]
pub(super) struct Commits {
    count: u32,
    /// Whether the next one has an `enable`, and so is for another field.
    enables: bool,
}

pub(super) fn send(object: &ZwpTextInputV3, commits: &Commits, typed: &str, composing: &str) {
    if !typed.is_empty() {
        object.commit_string(Some(typed.into()));
    }
    if !composing.is_empty() {
        let end = i32::try_from(composing.len()).unwrap_or(0);
        object.preedit_string(Some(composing.into()), end, end);
    }
    object.done(commits.count);
}

impl Global for ZwpTextInputManagerV3 {
    const VERSION: u32 = 1;
}

impl Object for ZwpTextInputManagerV3 {
    type Data = ();

    fn on_request(
        &self,
        state: &mut State,
        (): &(),
        request: manager::Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        if let manager::Request::GetTextInput { id, .. } = request {
            let object = new.init(id, charge(self, Costly::Listener)?);
            state.text_inputs.add(Protocol::V3(object, Commits::default()), &mut state.serials);
        }
        Ok(())
    }
}

impl Object for ZwpTextInputV3 {
    type Data = Charge;

    fn on_request(
        &self,
        state: &mut State,
        _: &Charge,
        request: Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        let inputs = &mut state.text_inputs;
        let has_focus = inputs.focus.as_ref().is_some_and(|surface| is_beside(surface, self));
        let Some(TextInput { object: Protocol::V3(_, commits), pending, current }) =
            inputs.get_mut(self)
        else {
            return Ok(());
        };
        if matches!(request, Request::Commit) {
            commits.count = commits.count.wrapping_add(1);
        }
        match request {
            _ if !has_focus => {}
            Request::Enable => {
                *pending = Field { is_enabled: true, ..Field::default() };
                commits.enables = true;
            }
            Request::Disable => pending.is_enabled = false,
            Request::SetSurroundingText { text, cursor, .. } => {
                pending.surroundings = (text, cursor)
            }
            Request::SetContentType { hint, purpose } => {
                pending.set_content_type(hint.into(), purpose.into())
            }
            Request::SetCursorRectangle { x, y, width, height } => {
                pending.cursor = rect(x, y, width, height);
            }
            Request::Commit => {
                let is_new = mem::take(&mut commits.enables);
                let has_changed = mem::replace(current, pending.clone()) != *current;
                let commits = Commits { ..*commits };
                if is_new {
                    inputs.start_afresh();
                }
                // Clients wait for this before they say more. Some commit again at each one.
                if is_new || has_changed {
                    send(self, &commits, "", &inputs.composing);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn on_destroyed(&self, state: &mut State, _: &Charge) {
        state.text_inputs.remove(self);
    }
}

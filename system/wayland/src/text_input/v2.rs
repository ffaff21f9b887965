//! `zwp_text_input_v2`, which Qt speaks from 5.9 on.

use wayland_protocols_plasma::text_input::v2::server::zwp_text_input_manager_v2::{
    self as manager, ZwpTextInputManagerV2,
};
use wayland_protocols_plasma::text_input::v2::server::zwp_text_input_v2::{
    Request, UpdateState, ZwpTextInputV2,
};
use wayland_server::WEnum;

use super::{Protocol, TextInput};
use crate::geometry::rect;
use crate::limits::{Charge, Costly, charge};
use crate::objects::{Global, Init, Object, Outcome};
use crate::state::State;

pub(super) fn send(object: &ZwpTextInputV2, typed: &str, composing: &str) {
    if typed.is_empty() {
        object.preedit_cursor(i32::try_from(composing.len()).unwrap_or(0));
        object.preedit_string(composing.into(), composing.into());
    } else {
        object.commit_string(typed.into());
    }
}

impl Global for ZwpTextInputManagerV2 {
    const VERSION: u32 = 1;
}

impl Object for ZwpTextInputManagerV2 {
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
            state.text_inputs.add(Protocol::V2(object, None), &mut state.serials);
        }
        Ok(())
    }
}

impl Object for ZwpTextInputV2 {
    type Data = Charge;

    fn on_request(
        &self,
        state: &mut State,
        _: &Charge,
        request: Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        let inputs = &mut state.text_inputs;
        let Some(TextInput { object: Protocol::V2(_, enabled), pending, current }) =
            inputs.get_mut(self)
        else {
            return Ok(());
        };
        match request {
            Request::Enable { surface } => *enabled = Some(surface),
            Request::Disable { surface } => drop(enabled.take_if(|it| *it == surface)),
            Request::ShowInputPanel => inputs.keyboard_requests += 1,
            Request::SetContentType { hint, purpose } => {
                pending.set_older_content_type(hint.into(), purpose.into())
            }
            Request::SetCursorRectangle { x, y, width, height } => {
                pending.cursor = rect(x, y, width, height);
            }
            Request::UpdateState { reason, .. } => {
                current.clone_from(pending);
                if matches!(reason, WEnum::Value(UpdateState::Reset | UpdateState::Enter)) {
                    inputs.start_afresh();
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

//! `zwp_text_input_v1`, which weston's editor and older builds of Chromium and Electron speak.

use wayland_protocols::wp::text_input::zv1::server::zwp_text_input_manager_v1::{
    self as manager, ZwpTextInputManagerV1,
};
use wayland_protocols::wp::text_input::zv1::server::zwp_text_input_v1::{Request, ZwpTextInputV1};
use wayland_server::protocol::wl_surface::WlSurface;

use super::{Protocol, TextInput};
use crate::geometry::rect;
use crate::limits::{Charge, Costly, charge};
use crate::objects::{Global, Init, Object, Outcome};
use crate::state::State;

#[derive(Debug, Default)]
pub(super) struct Activation {
    pub(super) surface: Option<WlSurface>,
    /// That of the client's last state.
    serial: u32,
}

pub(super) fn send(object: &ZwpTextInputV1, activation: &Activation, typed: &str, composing: &str) {
    if typed.is_empty() {
        object.preedit_cursor(i32::try_from(composing.len()).unwrap_or(0));
        object.preedit_string(activation.serial, composing.into(), composing.into());
    } else {
        object.commit_string(activation.serial, typed.into());
    }
}

impl Global for ZwpTextInputManagerV1 {
    const VERSION: u32 = 1;
}

impl Object for ZwpTextInputManagerV1 {
    type Data = ();

    fn on_request(
        &self,
        state: &mut State,
        (): &(),
        request: manager::Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        if let manager::Request::CreateTextInput { id } = request {
            let object = new.init(id, charge(self, Costly::Listener)?);
            state.text_inputs.add(Protocol::V1(object, Activation::default()), &mut state.serials);
        }
        Ok(())
    }
}

impl Object for ZwpTextInputV1 {
    type Data = Charge;

    fn on_request(
        &self,
        state: &mut State,
        _: &Charge,
        request: Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        let inputs = &mut state.text_inputs;
        let Some(TextInput { object: Protocol::V1(_, activation), current, .. }) =
            inputs.get_mut(self)
        else {
            return Ok(());
        };
        match request {
            Request::Activate { surface, .. } => {
                self.enter(&surface);
                activation.surface = Some(surface);
                inputs.start_afresh();
            }
            Request::Deactivate { .. } if activation.surface.is_some() => {
                activation.surface = None;
                self.leave();
            }
            Request::ShowInputPanel => inputs.keyboard_requests += 1,
            Request::Reset => inputs.start_afresh(),
            Request::SetContentType { hint, purpose } => {
                current.set_older_content_type(hint.into(), purpose.into());
            }
            Request::SetCursorRectangle { x, y, width, height } => {
                current.cursor = rect(x, y, width, height);
            }
            Request::CommitState { serial } => activation.serial = serial,
            _ => {}
        }
        Ok(())
    }

    fn on_destroyed(&self, state: &mut State, _: &Charge) {
        state.text_inputs.remove(self);
    }
}

//! How a protocol's interface is implemented here: one short trait, whose errors end the client.

use std::ffi::CString;

use wayland_server::backend::{ClientId, Handle, ObjectId};
use wayland_server::protocol::__interfaces::WL_DISPLAY_INTERFACE;
use wayland_server::{Client, DataInit, Dispatch, DisplayHandle, GlobalDispatch, New, Resource};

use crate::state::State;

/// Codes of `wl_display.error`.
pub(crate) const INVALID_OBJECT: u32 = 0;
pub(crate) const INVALID_METHOD: u32 = 1;
pub(crate) const NO_MEMORY: u32 = 2;

pub(crate) type Init<'a> = DataInit<'a, State>;
pub(crate) type Outcome = Result<(), Violation>;

pub(crate) trait Object: Resource + 'static {
    /// What it is created with.
    type Data: Send + Sync + 'static;

    /// Must give each new object its data, unless it fails.
    fn on_request(
        &self,
        _state: &mut State,
        _data: &Self::Data,
        _request: Self::Request,
        _new: &mut Init<'_>,
    ) -> Outcome {
        Ok(())
    }

    /// When a client goes, its objects do in any order.
    fn on_destroyed(&self, _state: &mut State, _data: &Self::Data) {}
}

pub(crate) trait Global: Object<Data = ()> {
    const VERSION: u32;

    fn on_bound(&self, _state: &mut State) -> Outcome {
        Ok(())
    }
}

/// A client's breach of the protocol or of a limit.
#[derive(Debug)]
pub(crate) struct Violation {
    object: ObjectId,
    /// Whether the code is one of `wl_display`, and not of the object's interface.
    is_general: bool,
    code: u32,
    message: String,
}

impl Violation {
    pub(crate) fn new(
        object: &impl Resource,
        code: impl Into<u32>,
        message: impl Into<String>,
    ) -> Self {
        Self { object: object.id(), is_general: false, code: code.into(), message: message.into() }
    }

    pub(crate) fn over_limit(object: &impl Resource, limit: usize, what: &str) -> Self {
        let message = format!("more than {limit} {what}, which is the limit");
        Self { is_general: true, ..Self::new(object, NO_MEMORY, message) }
    }

    /// Tells the client, and ends its connection.
    pub(crate) fn post(self, display: &DisplayHandle) {
        let handle = display.backend_handle();
        if !self.is_general {
            let message = CString::new(self.message).unwrap_or_default();
            handle.post_error(self.object, self.code, message);
        } else if let Ok(client) = handle.get_client(self.object) {
            post_general_error(&handle, client, self.code, self.message);
        }
    }
}

pub(crate) fn post_general_error(handle: &Handle, client: ClientId, code: u32, message: String) {
    if let Ok(display) = handle.object_for_protocol_id(client, &WL_DISPLAY_INTERFACE, 1) {
        handle.post_error(display, code, CString::new(message).unwrap_or_default());
    }
}

/// Whether `object` belongs to the client of `other`. An event must name no object of another.
pub(crate) fn is_beside(object: &impl Resource, other: &impl Resource) -> bool {
    object.id().same_client_as(&other.id())
}

impl<I: Object> Dispatch<I, I::Data> for State {
    fn request(
        state: &mut Self,
        _: &Client,
        object: &I,
        request: I::Request,
        data: &I::Data,
        display: &DisplayHandle,
        new: &mut Init<'_>,
    ) {
        if let Err(violation) = object.on_request(state, data, request, new) {
            violation.post(display);
        }
    }

    fn destroyed(state: &mut Self, _: ClientId, object: &I, data: &I::Data) {
        object.on_destroyed(state, data);
    }
}

impl<I: Global> GlobalDispatch<I, ()> for State {
    fn bind(
        state: &mut Self,
        display: &DisplayHandle,
        _: &Client,
        object: New<I>,
        (): &(),
        new: &mut Init<'_>,
    ) {
        if let Err(violation) = new.init(object, ()).on_bound(state) {
            violation.post(display);
        }
    }
}

//! Panels, pens and mice: from their events to Android's gestures.

mod anonymous;
pub(super) mod cursor;
pub(super) mod gestures;
pub(super) mod mouse;
pub(super) mod panel;
pub(super) mod placing;
mod single;
mod slots;

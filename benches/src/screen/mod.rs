//! The `screen` regime: how long a tap and a scroll take to show, and what a frame costs to compose.

pub mod compose;
mod pixman;
pub mod scroll;
pub mod tap;
pub mod wayland;

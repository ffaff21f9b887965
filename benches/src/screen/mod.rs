//! The `screen` regime: how long a tap takes to show, and what a frame costs to compose.

pub mod compose;
mod pixman;
pub mod tap;

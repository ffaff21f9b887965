//! The machine against simulated apps: rules as tables, and invariants under random events.

mod app;
mod lifecycle;
mod placement;
mod random;
mod world;

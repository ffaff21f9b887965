//! The machine against simulated apps: rules as tables, and invariants under random events.

mod app;
mod chooser;
mod flags;
mod home;
mod lifecycle;
mod lock_task;
mod navigation;
mod placement;
mod random;
mod stored;
mod world;

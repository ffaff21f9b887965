//! The state machines, fed with what devices send.

mod devices;
mod hotplug;
mod keys;
mod mice;
mod outbox;
mod random;
mod rig;
mod touch;

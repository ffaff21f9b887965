//! What the daemon and the command need of this crate. It is no promise: any release may change it.

pub use crate::activity_thread::system_server::{apply_configuration, system_main};
pub use crate::component::service::{answer_bind, answer_later};
pub use crate::crash::backtrace::describe as describe_backtrace;
pub use crate::sys::release_free_memory;
pub use crate::view::canvas::show_instead;
pub use crate::view::decor::layer_of_manifest;
pub use crate::view::phone_window::{after_handover, hold_input};
pub use crate::view::root::HeldInput;
pub use crate::zygote::assignment::is_stand_in;

//! A broker that other users share: its policy file, the services that it starts on demand, and
//! `bindery broker`, which runs one without the rest of a system.

mod alone;
mod file;
mod in_system;
mod policy;
mod program;
mod rules;
mod socket_activation;
mod starter;

pub use self::alone::{LoneBroker, LoneBrokerOptions};
pub use self::file::{PolicyError, check_policy};
pub(crate) use self::policy::FilePolicy;
pub use self::program::become_service_if_asked;
use self::starter::Sockets;

const TAG: &str = "Broker";

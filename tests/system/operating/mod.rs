//! A system as a service: its configuration, its service manager, its logs and its end.

mod configuration;
mod logs;
mod shutdown;
mod supervisor;

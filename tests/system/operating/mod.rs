//! A system as a service: its configuration, its service manager, its logs and its end.

mod configuration;
mod journal;
mod kernels;
mod logs;
mod output;
mod shutdown;
mod supervisor;
mod sys;

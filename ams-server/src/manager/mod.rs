//! The activity manager's decisions, as state machines with no I/O, threads or clock.

mod activities;
mod broadcasts;
mod caller;
mod effect;
mod env;
mod ids;
mod processes;
mod providers;
mod quota;
mod services;
mod timers;

pub(crate) use self::caller::Caller;
pub(crate) use self::effect::{Answer, AppCall, ClientCall, Effect};
use self::env::{Env, Notice, Shared};
pub(crate) use self::ids::{ProcId, Ticket, Uid, UserId};
use self::processes::{Death, DeathCause, Importance, StartedBy};
use self::quota::Quota;
use self::timers::Timer;

//! The interfaces and values that Bindery's apps and its system share.
//!
//! The values ([`Intent`], [`Bundle`], [`Uri`] …) are written by hand. The modules named after
//! AIDL packages are generated from this crate's `aidl` folder. On the wire every value is a
//! sized block, so that a later version can append to it.
//!
//! # What a later release may add
//!
//! | To | It may add | So |
//! |---|---|---|
//! | A generated struct, except `Rect` | Fields | Make one with its constructor or `..Default::default()`, and match it with `..`. |
//! | A generated enum or union | Values | End a `match` with `_`. |
//! | An interface of the system | Methods | Call it through its proxy. In its trait, a new method fails unless it is implemented. |
//! | A set of flags | Flags | Unknown bits are kept. The types are made with `bitflags` 2. |
//!
//! Items that are hidden from this documentation are no promise.
//!
//! ```
//! # use bindery_proto::content::Selection;
//! let selection = Selection { clause: None, args: Vec::new(), ..Selection::default() };
//! ```
//!
//! A literal that a new field would break is refused today:
//!
//! ```compile_fail,E0063
//! # use bindery_proto::content::Selection;
//! let selection = Selection { clause: None, args: Vec::new() };
//! ```

// Generated code names the values by the path that it has in any other crate.
extern crate self as bindery_proto;

mod bundle;
mod component_name;
mod configuration;
mod error;
mod flags;
mod geometry;
#[doc(hidden)]
pub mod host;
mod input;
mod install;
mod intent;
mod job;
mod messenger;
mod notification;
mod pattern;
mod pending_intent;
mod printable;
mod provider;
mod uri;
mod uri_matcher;
pub mod user;
#[cfg(test)]
mod wire_tests;

mod generated {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

pub use bundle::{
    Bundle, ContentValue, ContentValues, FromValue, PersistableBundle, PersistableValue, Value,
    ValueMap,
};
pub use component_name::ComponentName;
pub use content::pm::PatternMatcher;
pub use error::ValueError;
pub use flags::{BindFlags, IntentFlags, LockTaskFeatures, PendingIntentFlags};
pub use generated::bindery::*;
#[doc(inline)]
pub use host::{Home, HomeError};
pub use intent::{FilterKey, Intent, IntentFilter, IntentUriFlags, MatchQuality};
pub use messenger::{Message, Messenger};
pub use pending_intent::PendingIntent;
#[doc(hidden)]
pub use printable::Printable;
pub use uri::Uri;
pub use uri_matcher::UriMatcher;

//! The interfaces that the programs in `bin` share, compiled from `aidl`.

include!(concat!(env!("OUT_DIR"), "/aidl.rs"));

//! The samples that are tests themselves.

include!(concat!(env!("OUT_DIR"), "/tests.rs"));

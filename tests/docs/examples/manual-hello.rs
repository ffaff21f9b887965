//! The first sample of `docs/apps.md`, for the shell samples that install it.

include!(concat!(env!("OUT_DIR"), "/hello.rs"));

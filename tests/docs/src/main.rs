//! The app of the README, which the samples that are tests install.

include!(concat!(env!("OUT_DIR"), "/readme_app.rs"));

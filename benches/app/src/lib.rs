//! What the app and the benchmarks agree on.

mod generated {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

pub use generated::bench::{IWitness, WitnessProxy};

/// The package whose zygote preloads 100 MiB.
pub const PRELOADING_PACKAGE: &str = "org.example.preloading";

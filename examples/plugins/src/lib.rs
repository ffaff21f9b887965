//! The proxy and the trait that build.rs makes of `IPlugin.aidl`.

mod aidl {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

pub use aidl::org::example::plugins::*;

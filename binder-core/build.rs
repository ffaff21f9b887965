//! Compiles the interfaces of the service manager and of streams.

use std::path::Path;

fn main() {
    println!("cargo::rerun-if-changed=aidl");
    // Not `build`, which would warn every user that a stream's items are opaque, as they must be.
    let compiled = bindery_aidl::Builder::new().source("aidl").compile();
    let output = compiled.unwrap_or_else(|errors| panic!("{errors}"));
    let folder = std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    output.write(Path::new(&folder).join("aidl.rs")).expect("OUT_DIR is writable");
}

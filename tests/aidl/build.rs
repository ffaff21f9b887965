//! Compiles each set of test files into a file of its own.

use bindery_aidl::Builder;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    bindery_aidl::build("aidl/types");
    Builder::new().source("aidl/names").file_name("names.rs").build();
    let new = Builder::new().source("aidl/new").map_type("versions.Place", "crate::Point");
    new.version(2).hash("second").file_name("new.rs").build();

    // The old version's opaque type is meant, so its warning is not passed on to cargo.
    let old = Builder::new().source("aidl/old").version(1).compile()?;
    Ok(old.write(std::env::var("OUT_DIR")? + "/old.rs")?)
}

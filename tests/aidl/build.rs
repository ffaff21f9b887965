//! Compiles each set of test files into a file of its own.

use bindery_aidl::Builder;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    bindery_aidl::build("aidl/types");
    Builder::new().source("aidl/names").file_name("names.rs").build();
    let all = Builder::new().null_elements(true).bit_operators(true).default_impls(true);
    all.clone().source("aidl/options").file_name("options.rs").build();
    all.clone().source("aidl/types").source("aidl/names").file_name("with_options.rs").build();
    let new = all.source("aidl/new").map_type("versions.Place", "crate::Point");
    new.version(2).hash("second").file_name("new.rs").build();

    // The old version's opaque type is meant, so its warning is not passed on to cargo.
    let old = Builder::new().source("aidl/old").version(1).compile()?;
    Ok(old.write(std::env::var("OUT_DIR")? + "/old.rs")?)
}

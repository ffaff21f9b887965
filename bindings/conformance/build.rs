//! Compiles the interfaces.

fn main() {
    bindery_aidl::Builder::new().source("aidl").null_elements(true).build();
}

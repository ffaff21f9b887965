//! Names the shared library. The number changes only if programs must be built again.

fn main() {
    println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libbindery.so.0");
    println!("cargo::rerun-if-changed=build.rs");
}

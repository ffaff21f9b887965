//! Compiles the interface.

fn main() {
    bindery_aidl::build("aidl");
}

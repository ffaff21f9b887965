//! Compiles the interfaces.

fn main() {
    bindery_aidl::build("aidl");
}

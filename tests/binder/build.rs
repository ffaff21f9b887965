//! Compiles the interfaces that the tests call through.

fn main() {
    bindery_aidl::build("aidl");
}

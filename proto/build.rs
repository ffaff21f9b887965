//! Compiles the system's interfaces.

fn main() {
    bindery_aidl::build("aidl");
}

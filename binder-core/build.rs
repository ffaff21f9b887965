//! Compiles the interfaces of the service manager and of streams.

fn main() {
    bindery_aidl::build("aidl");
}

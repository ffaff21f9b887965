//! Compiles the interface of the process under test.

fn main() {
    bindery_aidl::build("aidl");
}

//! Compiles the host's interface, which is all that a plug-in needs of the host.

fn main() {
    bindery_aidl::build("../aidl");
}

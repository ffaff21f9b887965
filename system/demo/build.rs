//! Compiles the .aidl files into `$OUT_DIR/aidl.rs`.

fn main() {
    bindery_aidl::build("aidl");
}

//! An AIDL compiler that generates Rust.

//! What the tests do in systemd's place, and Rust calls unsafe.

#![allow(unsafe_code)]

use std::path::Path;

use nix::{NixPath, libc};

pub(super) fn mark_as_delegated(group: &Path) {
    let (name, value) = (c"user.delegate", b"1");
    // SAFETY: both names are C strings, and the kernel reads the one byte of the value.
    let result = group.with_nix_path(|group| unsafe {
        libc::setxattr(group.as_ptr(), name.as_ptr(), value.as_ptr().cast(), value.len(), 0)
    });
    assert_eq!(result, Ok(0), "{}", std::io::Error::last_os_error());
}

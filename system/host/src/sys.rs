//! The calls of the C library that have no safe wrapper.

#![allow(unsafe_code)]

use std::ffi::CString;
use std::ptr::null_mut;

/// Whether the machine has a locale of this name, such as `de_DE.UTF-8`.
pub(crate) fn has_locale(name: &str) -> bool {
    let Ok(name) = CString::new(name) else { return false };
    // SAFETY: the name is a C string, and with no base a new object is made.
    let locale = unsafe { libc::newlocale(libc::LC_ALL_MASK, name.as_ptr(), null_mut()) };
    if locale.is_null() {
        return false;
    }
    // SAFETY: it was just made, and nothing else has it.
    unsafe { libc::freelocale(locale) };
    true
}

//! The ioctls of an evdev node.

#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;

use nix::errno::Errno;

/// The requests that fill a buffer of any length.
#[derive(Clone, Copy, Debug)]
pub(super) enum Query {
    Name,
    Properties,
    /// The buffer begins with the code of an axis, and gets that axis's value in each slot.
    Slots,
    KeysDown,
    /// The codes that events of this type can have.
    Codes(u16),
    /// The `input_absinfo` of this axis.
    Axis(u16),
}

pub(super) fn query(node: &File, query: Query, buffer: &mut [u8]) -> io::Result<()> {
    let number = match query {
        Query::Name => 0x06,
        Query::Properties => 0x09,
        Query::Slots => 0x0a,
        Query::KeysDown => 0x18,
        Query::Codes(kind) => 0x20 + (kind & 0x1f),
        Query::Axis(axis) => 0x40 + (axis & 0x3f),
    };
    let request = nix::request_code_read!(b'E', number, buffer.len());
    // SAFETY: the request holds the buffer's length, and the kernel touches no more than that.
    Errno::result(unsafe { libc::ioctl(node.as_raw_fd(), request, buffer.as_mut_ptr()) })?;
    Ok(())
}

/// EVIOCGRAB. Until the file is closed, neither the console nor any other reader gets an event.
pub(super) fn grab(node: &File) -> io::Result<()> {
    let request = nix::request_code_write!(b'E', 0x90, size_of::<libc::c_int>());
    // SAFETY: the argument is a flag, and no address.
    Errno::result(unsafe { libc::ioctl(node.as_raw_fd(), request, 1 as libc::c_ulong) })?;
    Ok(())
}

/// EVIOCSCLOCKID.
pub(super) fn use_monotonic_clock(node: &File) -> io::Result<()> {
    let request = nix::request_code_write!(b'E', 0xa0, size_of::<libc::c_int>());
    let clock: libc::c_int = libc::CLOCK_MONOTONIC;
    // SAFETY: the kernel reads one int, which outlasts the call.
    Errno::result(unsafe { libc::ioctl(node.as_raw_fd(), request, &raw const clock) })?;
    Ok(())
}

//! The requests of `linux/kd.h` and `linux/vt.h`.

#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;

use libc::{Ioctl, c_int, c_ulong};
use nix::errno::Errno;

pub(super) const KD_TEXT: c_int = 0;
pub(super) const KD_GRAPHICS: c_int = 1;
pub(super) const K_UNICODE: c_int = 3;
pub(super) const K_OFF: c_int = 4;

const KDSETMODE: Ioctl = 0x4b3a;
const KDGETMODE: Ioctl = 0x4b3b;
const KDGKBMODE: Ioctl = 0x4b44;
const KDSKBMODE: Ioctl = 0x4b45;
const VT_GETSTATE: Ioctl = 0x5603;
const VT_ACTIVATE: Ioctl = 0x5606;

/// The kernel's `struct vt_stat`.
#[derive(Default)]
#[repr(C)]
pub(super) struct State {
    pub(super) active: u16,
    signal: u16,
    /// A bit for each terminal.
    pub(super) in_use: u16,
}

pub(super) struct Terminal(pub(super) File);

impl Terminal {
    pub(super) fn state(&self) -> io::Result<State> {
        // SAFETY: the request writes a `vt_stat`.
        unsafe { self.get(VT_GETSTATE) }
    }

    pub(super) fn mode(&self) -> io::Result<c_int> {
        // SAFETY: the request writes an int.
        unsafe { self.get(KDGETMODE) }
    }

    pub(super) fn keyboard_mode(&self) -> io::Result<c_int> {
        // SAFETY: the request writes an int.
        unsafe { self.get(KDGKBMODE) }
    }

    pub(super) fn set_mode(&self, mode: c_int) -> io::Result<()> {
        // SAFETY: the request takes a number.
        unsafe { self.set(KDSETMODE, mode) }
    }

    pub(super) fn set_keyboard_mode(&self, mode: c_int) -> io::Result<()> {
        // SAFETY: the request takes a number.
        unsafe { self.set(KDSKBMODE, mode) }
    }

    pub(super) fn activate(&self, number: u16) -> io::Result<()> {
        // SAFETY: the request takes a number.
        unsafe { self.set(VT_ACTIVATE, number.into()) }
    }

    /// # Safety
    /// The request must write nothing but a valid `T`.
    unsafe fn get<T: Default>(&self, request: Ioctl) -> io::Result<T> {
        let mut value = T::default();
        // SAFETY: `value` is valid for what the caller says is written.
        Errno::result(unsafe { libc::ioctl(self.0.as_raw_fd(), request, &raw mut value) })?;
        Ok(value)
    }

    /// # Safety
    /// The request must not take its argument for a pointer.
    unsafe fn set(&self, request: Ioctl, value: c_int) -> io::Result<()> {
        let value = c_ulong::from(value.cast_unsigned());
        // SAFETY: no memory is touched, as the caller says.
        Errno::result(unsafe { libc::ioctl(self.0.as_raw_fd(), request, value) })?;
        Ok(())
    }
}

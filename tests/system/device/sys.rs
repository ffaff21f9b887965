//! The requests of uinput that set a device up, and one of the console.
#![allow(unsafe_code)]

use std::fs::File;
use std::os::fd::AsRawFd;

pub(super) const SET_EVENT: u8 = 100;
pub(super) const SET_KEY: u8 = 101;
pub(super) const SET_AXIS: u8 = 103;
pub(super) const SET_PROPERTY: u8 = 110;

pub(super) fn set_bit(uinput: &File, request: u8, bit: u16) {
    control(uinput, nix::request_code_write!(b'U', request, size_of::<i32>()), bit);
}

pub(super) fn create(uinput: &File) {
    control(uinput, nix::request_code_none!(b'U', 1), 0);
}

pub(super) fn is_keyboard_off(terminal: &File) -> bool {
    let (get_mode, off, mut mode) = (0x4b44, 4, 0_i32);
    // SAFETY: the request writes one int.
    let result = unsafe { nix::libc::ioctl(terminal.as_raw_fd(), get_mode, &raw mut mode) };
    nix::errno::Errno::result(result).unwrap();
    mode == off
}

fn control(uinput: &File, request: nix::sys::ioctl::ioctl_num_type, value: u16) {
    // SAFETY: these requests take a number, and touch none of this process's memory.
    let result = unsafe { nix::libc::ioctl(uinput.as_raw_fd(), request, u64::from(value)) };
    nix::errno::Errno::result(result).unwrap();
}

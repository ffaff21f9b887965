//! Interrupts the main thread to walk its stack, and lists what the process has loaded.

#![allow(unsafe_code)]

use std::ffi::{CStr, OsStr, c_int, c_void};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::{Duration, Instant};
use std::{mem, ptr, slice, thread};

use nix::errno::Errno;

const MAX_FRAMES: usize = 64;
/// A thread that blocks the signal, or is stuck in the kernel, does not answer.
const DEADLINE: Duration = Duration::from_secs(3);
const PAUSE: Duration = Duration::from_millis(2);

static ADDRESSES: [AtomicUsize; MAX_FRAMES] = [const { AtomicUsize::new(0) }; MAX_FRAMES];
static COUNT: AtomicUsize = AtomicUsize::new(0);
static IS_DONE: AtomicBool = AtomicBool::new(false);

/// The main thread's place, and then each call that has led there. Not for two threads at once.
pub(super) fn main_thread_addresses() -> Vec<usize> {
    // What the unwinder sets up at its first use is not for a signal's handler.
    walk();
    let Some(signal) = (libc::SIGRTMIN()..libc::SIGRTMAX()).rev().find(|it| claim(*it)) else {
        return Vec::new();
    };
    IS_DONE.store(false, SeqCst);
    let pid = nix::unistd::getpid().as_raw();
    // SAFETY: the call takes no pointer. The main thread's id is the pid.
    unsafe { libc::syscall(libc::SYS_tgkill, pid, pid, signal) };
    let began = Instant::now();
    while !IS_DONE.load(SeqCst) {
        if began.elapsed() > DEADLINE {
            return Vec::new();
        }
        thread::sleep(PAUSE);
    }
    ADDRESSES.iter().take(COUNT.load(SeqCst)).map(|address| address.load(SeqCst)).collect()
}

/// Takes a signal that the app has no use for. The handler stays, since the signal may come late.
fn claim(signal: c_int) -> bool {
    let ours = on_signal as extern "C" fn(c_int) as usize;
    // SAFETY: all zeroes are a valid `sigaction`, and the handler takes only the signal's number.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        let is_read = libc::sigaction(signal, ptr::null(), &raw mut action) == 0;
        if !is_read || ![libc::SIG_DFL, ours].contains(&action.sa_sigaction) {
            return false;
        }
        action.sa_sigaction = ours;
        action.sa_flags = libc::SA_RESTART;
        libc::sigaction(signal, &raw const action, ptr::null_mut()) == 0
    }
}

extern "C" fn on_signal(_: c_int) {
    let errno = Errno::last_raw();
    COUNT.store(0, SeqCst);
    walk();
    IS_DONE.store(true, SeqCst);
    Errno::set_raw(errno);
}

/// Notes the frames of this thread from the one that a signal has interrupted.
#[cfg(target_pointer_width = "64")]
fn walk() {
    type Visit = extern "C" fn(*mut c_void, *mut c_void) -> c_int;
    const GO_ON: c_int = 0;
    const END_OF_STACK: c_int = 5;

    // The unwinder that the standard library links for panics.
    unsafe extern "C" {
        fn _Unwind_Backtrace(visit: Visit, argument: *mut c_void) -> c_int;
        fn _Unwind_GetIPInfo(frame: *mut c_void, is_interrupted: *mut c_int) -> usize;
    }

    extern "C" fn visit(frame: *mut c_void, _: *mut c_void) -> c_int {
        let mut is_interrupted = 0;
        // SAFETY: the unwinder has passed this frame, which is valid during the call.
        let address = unsafe { _Unwind_GetIPInfo(frame, &raw mut is_interrupted) };
        let count = COUNT.load(SeqCst);
        if count == 0 && is_interrupted == 0 {
            return GO_ON;
        }
        let Some(slot) = ADDRESSES.get(count).filter(|_| address != 0) else { return END_OF_STACK };
        // A return address lies after its call, and so may be in the next function.
        slot.store(address - usize::from(is_interrupted == 0), SeqCst);
        COUNT.store(count + 1, SeqCst);
        GO_ON
    }

    // SAFETY: it only reads the stack and the unwind tables, and `visit` ignores its argument.
    unsafe { _Unwind_Backtrace(visit, ptr::null_mut()) };
}

/// The unwinder of 32-bit Arm has another interface.
#[cfg(not(target_pointer_width = "64"))]
fn walk() {}

/// The executable, whose path is empty, or a library.
pub(super) struct LoadedObject {
    pub(super) path: PathBuf,
    /// What the loader has added to the addresses in the file.
    pub(super) bias: usize,
    pub(super) segments: Vec<Range<usize>>,
}

pub(super) fn loaded_objects() -> Vec<LoadedObject> {
    let mut objects: Vec<LoadedObject> = Vec::new();
    // SAFETY: `note_object` gets the type that it expects, which outlives the call.
    unsafe { libc::dl_iterate_phdr(Some(note_object), (&raw mut objects).cast()) };
    objects
}

#[allow(clippy::cast_possible_truncation, reason = "these are addresses of this machine")]
extern "C" fn note_object(info: *mut libc::dl_phdr_info, _: usize, list: *mut c_void) -> c_int {
    // SAFETY: the loader passes a valid record, with a name that ends in a zero and that many
    // headers. The list is the one that `loaded_objects` has lent.
    let (info, name, headers, list) = unsafe {
        let info = &*info;
        let name = if info.dlpi_name.is_null() { c"" } else { CStr::from_ptr(info.dlpi_name) };
        let headers = slice::from_raw_parts(info.dlpi_phdr, info.dlpi_phnum.into());
        (info, name, headers, &mut *list.cast::<Vec<LoadedObject>>())
    };
    let bias = info.dlpi_addr as usize;
    let segments = headers.iter().filter(|header| header.p_type == libc::PT_LOAD).map(|header| {
        let start = bias.wrapping_add(header.p_vaddr as usize);
        start..start.saturating_add(header.p_memsz as usize)
    });
    let path = OsStr::from_bytes(name.to_bytes()).into();
    list.push(LoadedObject { path, bias, segments: segments.collect() });
    0
}

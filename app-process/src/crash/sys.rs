//! Catches fault signals, and gives their report a stack and a deadline.
//!
//! The handler starts on the few kilobytes that Rust gives each thread for signals, since the
//! thread's own stack may be what has overflowed. It moves to a large one at once, and never returns.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::sync::OnceLock;
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::SeqCst;
use std::{mem, ptr};

const FAULTS: [c_int; 7] = [
    libc::SIGABRT,
    libc::SIGBUS,
    libc::SIGFPE,
    libc::SIGILL,
    libc::SIGSEGV,
    libc::SIGSYS,
    libc::SIGTRAP,
];
const STACK_BYTES: usize = 2 << 20;
const DEADLINE_SECONDS: u32 = 15;

static REPORT: OnceLock<fn(&Fault)> = OnceLock::new();
/// The thread that reports, and the signal that it reports.
static FIRST_THREAD: AtomicI32 = AtomicI32::new(0);
static FIRST_SIGNAL: AtomicI32 = AtomicI32::new(0);

#[derive(Clone, Copy, Debug)]
pub(super) struct Fault {
    pub(super) signal: i32,
    /// None if a process sent the signal.
    pub(super) address: Option<usize>,
    pub(super) stack_pointer: Option<usize>,
}

type Handler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

/// Has `report` run, once, before a fault ends the process.
pub(super) fn catch_faults(report: fn(&Fault)) {
    if REPORT.set(report).is_ok() {
        FAULTS.into_iter().for_each(|signal| set_handler(signal, on_fault));
    }
}

fn set_handler(signal: c_int, handler: Handler) {
    // SAFETY: all zeroes are a valid `sigaction`, and the handler has the type that SA_SIGINFO
    // calls for. No handler here returns to the code that it has interrupted.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_NODEFER;
        libc::sigaction(signal, &raw const action, ptr::null_mut());
    }
}

extern "C" fn on_fault(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    let thread = nix::unistd::gettid().as_raw();
    match FIRST_THREAD.compare_exchange(0, thread, SeqCst, SeqCst) {
        Ok(_) => FIRST_SIGNAL.store(signal, SeqCst),
        Err(first) if first == thread => die(),
        // The first thread will end the process.
        Err(_) => loop {
            nix::unistd::pause();
        },
    }
    set_handler(libc::SIGALRM, on_deadline);
    unblock(libc::SIGALRM);
    nix::unistd::alarm::set(DEADLINE_SECONDS);

    // SAFETY: the kernel passes a valid `siginfo_t` and `ucontext_t`. With a code above zero it
    // raised the signal itself, and has filled the address in.
    let fault = unsafe {
        let address = ((*info).si_code > 0).then(|| (*info).si_addr().addr());
        Fault { signal, address, stack_pointer: stack_pointer(&*context.cast()) }
    };
    let protection = libc::PROT_READ | libc::PROT_WRITE;
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_STACK;
    // SAFETY: the mapping is new and is never unmapped, and its end is aligned as a stack must be.
    unsafe {
        let stack = libc::mmap(ptr::null_mut(), STACK_BYTES, protection, flags, -1, 0);
        if stack != libc::MAP_FAILED {
            call_on_stack(&fault, report_and_die, stack.byte_add(STACK_BYTES));
        }
    }
    die()
}

extern "C" fn on_deadline(_: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
    die()
}

extern "C" fn report_and_die(fault: &Fault) -> ! {
    // A second signal would be put on the small stack, over the frames that hold `fault`.
    let fault = *fault;
    if let Some(report) = REPORT.get() {
        report(&fault);
    }
    die()
}

/// Ends the process by the first signal, so that its status, and a core dump, are as without us.
fn die() -> ! {
    let signal = FIRST_SIGNAL.load(SeqCst);
    bindery_proto::host::family::restore_default_action(signal);
    unblock(signal);
    // SAFETY: the call takes no pointer.
    unsafe { libc::raise(signal) };
    bindery_proto::host::family::exit_now(128 + signal)
}

fn unblock(signal: c_int) {
    if let Ok(signal) = nix::sys::signal::Signal::try_from(signal) {
        let _ = nix::sys::signal::SigSet::from(signal).thread_unblock();
    }
}

fn stack_pointer(context: &libc::ucontext_t) -> Option<usize> {
    cfg_select! {
        target_arch = "x86_64" => {
            usize::try_from(context.uc_mcontext.gregs[libc::REG_RSP as usize]).ok()
        }
        target_arch = "aarch64" => { usize::try_from(context.uc_mcontext.sp).ok() }
        _ => {
            let _ = context;
            None
        }
    }
}

type Report = extern "C" fn(&Fault) -> !;

/// Calls `report` with the stack pointer at `top`. The frame's description leads an unwinder back
/// to the old stack, and so through the signal to the code that faulted.
// SAFETY: it follows the C calling convention, and `report` does not return.
#[cfg(target_arch = "x86_64")]
#[unsafe(naked)]
unsafe extern "C" fn call_on_stack(fault: &Fault, report: Report, top: *mut c_void) {
    std::arch::naked_asm!(
        ".cfi_startproc",
        "push rbp",
        ".cfi_def_cfa_offset 16",
        ".cfi_offset rbp, -16",
        "mov rbp, rsp",
        ".cfi_def_cfa_register rbp",
        "mov rsp, rdx",
        "call rsi",
        "ud2",
        ".cfi_endproc",
    )
}

/// As above.
// SAFETY: it follows the C calling convention, and `report` does not return.
#[cfg(target_arch = "aarch64")]
#[unsafe(naked)]
unsafe extern "C" fn call_on_stack(fault: &Fault, report: Report, top: *mut c_void) {
    std::arch::naked_asm!(
        ".cfi_startproc",
        "stp x29, x30, [sp, #-16]!",
        "mov x29, sp",
        ".cfi_def_cfa x29, 16",
        ".cfi_offset x29, -16",
        ".cfi_offset x30, -8",
        "mov sp, x2",
        "blr x1",
        "brk #1",
        ".cfi_endproc",
    )
}

/// Elsewhere the report has only the small stack, and may get no further than its first line.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
unsafe extern "C" fn call_on_stack(fault: &Fault, report: Report, _: *mut c_void) {
    report(fault)
}

//! Forking and reaping, as both a zygote and the forker do it.
//!
//! Each child leads a process group and dies with its parent. So killing a parent ends all below
//! it, and what a child has started ends with the child; the forker sees to what left the group.

mod sys;

use std::os::fd::{AsFd, BorrowedFd, RawFd};
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, Instant};
use std::{fs, io, marker::PhantomData, thread};

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::prctl;
use nix::sys::signal::{SigSet, Signal, killpg, raise};
use nix::sys::signalfd::{SfdFlags, SignalFd};
use nix::sys::wait::waitpid;
use nix::unistd::{Pid, getpid, getppid, gettid};

pub use self::sys::{exit_now, peek_ended_child, restore_default_action};
use super::Exit;

const THREADS: &str = "/proc/self/task";

/// A thread is still listed for a moment after `join` has returned.
const THREAD_EXIT_GRACE: Duration = Duration::from_secs(1);

/// So that children that keep ending do not keep their parent from its requests.
const REAPED_AT_A_TIME: usize = 64;

/// Proof that the process has one thread. Whoever holds it must not start another.
#[derive(Debug)]
pub struct OnlyThread(PhantomData<*const ()>);

impl OnlyThread {
    /// Fails with the names of the other threads, if there are any.
    pub fn check() -> io::Result<Self> {
        let explain = |error: io::Error| {
            io::Error::new(error.kind(), format!("cannot count the threads in {THREADS}: {error}"))
        };
        // Two links, and one for each thread.
        if fs::metadata(THREADS).map_err(explain)?.nlink() == 3 {
            return Ok(Self(PhantomData));
        }
        let give_up = Instant::now() + THREAD_EXIT_GRACE;
        loop {
            let others = other_threads().map_err(explain)?;
            if others.is_empty() {
                return Ok(Self(PhantomData));
            }
            if Instant::now() > give_up {
                return Err(io::Error::other(format!(
                    "cannot fork while other threads are running: {others:?}"
                )));
            }
            thread::sleep(Duration::from_micros(200));
        }
    }

    /// Forks. The parent gets the child's pid; the child gets `None`.
    pub fn fork(&self) -> io::Result<Option<Pid>> {
        sys::fork(self)
    }
}

/// The name that `ps` and `top` show.
///
/// It is written over `argv[0]`, so drop this before any code runs that could read the arguments on
/// another thread. The framework's threads never do.
#[derive(Debug)]
pub struct Title(sys::ProgramName);

impl Title {
    /// Measures the room for it.
    pub fn take(only_thread: &OnlyThread) -> Self {
        Self(sys::ProgramName::find(only_thread))
    }

    /// Sets the command line and the calling thread's name, as far as they fit.
    pub fn set(&mut self, command_line: &str, thread: &str) {
        self.0.overwrite(command_line);
        // The kernel keeps 15 bytes, and the end of a package's name says the most.
        let short = &thread[thread.ceil_char_boundary(thread.len().saturating_sub(15))..];
        if let Ok(short) = std::ffi::CString::new(short) {
            let _ = prctl::set_name(&short);
        }
    }
}

fn other_threads() -> io::Result<Vec<String>> {
    let own = gettid().to_string();
    let mut names = Vec::new();
    for entry in fs::read_dir(THREADS)? {
        let entry = entry?;
        if entry.file_name() != own.as_str() {
            let name = fs::read_to_string(entry.path().join("comm")).unwrap_or_default();
            names.push(name.trim_end().to_owned());
        }
    }
    Ok(names)
}

/// Has the kernel kill this process when `parent` ends. A later change of uid undoes it.
pub fn die_with(parent: Pid) -> io::Result<()> {
    prctl::set_pdeathsig(Signal::SIGKILL)?;
    if getppid() != parent {
        return Err(io::Error::other("its parent has died"));
    }
    Ok(())
}

/// This process's descriptors, but for the standard streams.
pub fn open_descriptors() -> io::Result<Vec<RawFd>> {
    let mut fds: Vec<RawFd> = Vec::new();
    for entry in fs::read_dir("/proc/self/fd")? {
        fds.extend(entry?.file_name().to_str().and_then(|name| name.parse::<RawFd>().ok()));
    }
    // One of them was the listing's own.
    fds.retain(|&fd| fd > 2 && fs::read_link(format!("/proc/self/fd/{fd}")).is_ok());
    Ok(fds)
}

/// Keeps the descriptors that this process has inherited from the programs that it runs.
pub fn close_all_on_exec() -> io::Result<()> {
    open_descriptors()?.into_iter().try_for_each(sys::close_on_exec)
}

/// Undoes what `nohup` or a shell's `&` did to the signals, since exec would hand that on.
pub fn restore_default_actions() {
    for signal in 1..=libc::SIGRTMAX() {
        // Rust programs expect it to be ignored, and `Command` restores it.
        if signal != libc::SIGPIPE {
            sys::restore_default_action(signal);
        }
    }
}

/// Learns of the end of this process's children. It blocks SIGCHLD, which a child must undo.
#[derive(Debug)]
pub struct Reaper {
    signals: SignalFd,
    pid: Pid,
}

/// What ended a [`Reaper::wait`].
#[derive(Debug)]
pub struct Woken {
    /// The socket has a packet, or was closed.
    pub request: bool,
    /// A child may have ended.
    pub child: bool,
}

impl Reaper {
    /// Takes SIGCHLD over.
    pub fn new() -> io::Result<Self> {
        // While it is ignored, the kernel discards the children's statuses.
        sys::restore_default_action(libc::SIGCHLD);
        let mask = SigSet::from(Signal::SIGCHLD);
        mask.thread_block()?;
        let signals = SignalFd::with_flags(&mask, SfdFlags::SFD_CLOEXEC | SfdFlags::SFD_NONBLOCK)?;
        Ok(Self { signals, pid: getpid() })
    }

    /// The process that reaps: in a child, the parent.
    pub fn pid(&self) -> Pid {
        self.pid
    }

    /// Sleeps until `requests` is readable or a child has ended.
    pub fn wait(&self, requests: BorrowedFd<'_>) -> io::Result<Woken> {
        let mut fds = [requests, self.signals.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        match poll(&mut fds, PollTimeout::NONE) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(errno) => return Err(errno.into()),
        }
        let [request, child] = fds.map(|fd| fd.any().unwrap_or(true));
        Ok(Woken { request, child })
    }

    /// Reaps children that have ended, and kills what is left of their process groups. If it leaves
    /// some, the next [`wait`](Self::wait) returns at once.
    pub fn reap(&self) -> Vec<(Pid, Exit)> {
        while let Ok(Some(_)) = self.signals.read_signal() {}
        let mut ended = Vec::new();
        while let Ok(Some((pid, exit))) = sys::peek_ended_child() {
            // Until the child is reaped, no stranger can have a group of this number.
            let _ = killpg(pid, Signal::SIGKILL);
            let _ = waitpid(pid, None);
            ended.push((pid, exit));
            if ended.len() == REAPED_AT_A_TIME {
                let _ = raise(Signal::SIGCHLD);
                break;
            }
        }
        ended
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn a_second_thread_is_named() {
        let step = Barrier::new(2);
        let checked = thread::scope(|scope| {
            let lingering = thread::Builder::new().name("lingering".into());
            lingering.spawn_scoped(scope, || (step.wait(), step.wait())).unwrap();
            step.wait();
            let checked = OnlyThread::check().map(drop);
            step.wait();
            checked
        });
        let message = checked.unwrap_err().to_string();
        assert!(message.contains("cannot fork") && message.contains("lingering"), "{message}");
    }
}

//! Kernels and containers that lack something.

use std::ffi::c_long;
use std::thread;

use bindery_skip::skip;
use nix::errno::Errno;
use nix::libc;

use super::sys;
use crate::harness::{self, Output, System};

/// None if this kernel cannot play another.
fn run_without(calls: &[(c_long, Errno)], args: &[&str]) -> Option<Output> {
    let system = System::unbooted();
    let command = system.command(args);
    let run = move || sys::refuse(calls).map(|()| harness::finish(command));
    let output = thread::scope(|scope| scope.spawn(run).join().unwrap());
    output.inspect_err(|errno| skip(format!("the kernel takes no seccomp filter: {errno}"))).ok()
}

#[test]
fn a_kernel_that_is_too_old_is_refused_at_boot() {
    let calls = [(libc::SYS_pidfd_open, Errno::ENOSYS)];
    let Some(output) = run_without(&calls, &["boot", "--until-stdin-closes"]) else { return };
    assert!(output.status == 1 && output.stderr.contains("needs Linux 5.3"), "{output:?}");
}

#[test]
fn the_demo_runs_without_namespaces_or_a_filter_and_says_what_is_missing() {
    let calls = [(libc::SYS_unshare, Errno::ENOSPC), (libc::SYS_seccomp, Errno::ENOSYS)];
    let Some(demo) = run_without(&calls, &["demo"]) else { return };
    assert!(demo.status == 0 && demo.stdout.contains("checks passed"), "{demo:#?}");
    let (_, missing) = demo.stdout.split_once("`bindery doctor` says why").expect(&demo.stdout);
    assert!(missing.contains("attributes"), "{missing}");

    let doctor = run_without(&calls, &["doctor"]).unwrap().stdout;
    let reasons = ["a limit in /proc/sys/user is 0", "root lacks CAP_SYS_ADMIN"];
    assert!(reasons.iter().any(|reason| doctor.contains(reason)), "{doctor}");
}

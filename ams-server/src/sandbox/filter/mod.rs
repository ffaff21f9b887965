//! seccomp: the system calls that an app may not make, because no other layer governs them.
//!
//! A filter sees numbers and never a path or an address. So a Unix socket cannot be made at all,
//! since it could be connected to anything of the owner's; pairs can, and sockets can be received.
//! Only a foreign program may make one, and only where other layers see to the addresses.

mod bpf;
mod calls;

use std::collections::BTreeMap;
use std::ffi::c_long;
use std::{fmt, io};

use self::bpf::{Rule, Test};
use super::{Abilities, sys};

const REFUSE: Rule = Rule::Fail(libc::EPERM);
/// Libraries then fall back on older calls.
const ABSENT: Rule = Rule::Fail(libc::ENOSYS);

const NEW_NAMESPACES: i32 = libc::CLONE_NEWNS
    | libc::CLONE_NEWCGROUP
    | libc::CLONE_NEWUTS
    | libc::CLONE_NEWIPC
    | libc::CLONE_NEWUSER
    | libc::CLONE_NEWPID
    | libc::CLONE_NEWNET;
/// The kernel's `O_ACCMODE`. That of musl has `O_PATH` as well.
const ACCESS_MODE: i32 = 3;
const SOCKET_TYPE_MASK: i32 = 0xf;
const IOPRIO_WHO_PROCESS: i32 = 1;
const PRIO_PROCESS: i32 = 0;

/// What the other layers leave open, and the filter must close at some cost to apps.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gaps {
    /// Any file's mode, times and attributes can be changed, and any folder watched.
    pub(super) attributes: bool,
    /// Any file can be truncated.
    pub(super) truncation: bool,
}

/// The programs for apps with and without the network.
pub(super) struct Filters {
    offline: Vec<libc::sock_filter>,
    online: Vec<libc::sock_filter>,
    /// For the programs of those that may make Unix sockets, which are compiled when needed.
    gaps: Gaps,
}

pub(super) fn probe() -> Result<(), String> {
    if calls::ARCHITECTURE.is_none() {
        return Err(format!("Bindery has no filter for {}", std::env::consts::ARCH));
    }
    sys::check_filter_action(libc::SECCOMP_RET_ERRNO)
        .map_err(|error| format!("the kernel takes no filters: {error}"))
}

impl Filters {
    pub(super) fn compile(gaps: Gaps) -> Self {
        let compile = |network| compile(gaps, Abilities { network, unix_sockets: false });
        Self { offline: compile(false), online: compile(true), gaps }
    }

    pub(super) fn install(&self, abilities: Abilities) -> io::Result<()> {
        if abilities.unix_sockets {
            return sys::install_filter(&compile(self.gaps, abilities));
        }
        sys::install_filter(if abilities.network { &self.online } else { &self.offline })
    }
}

fn compile(gaps: Gaps, abilities: Abilities) -> Vec<libc::sock_filter> {
    bpf::compile(calls::ARCHITECTURE.unwrap_or_default(), &rules(gaps, abilities).0, calls::END)
}

impl fmt::Debug for Filters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Filters").finish_non_exhaustive()
    }
}

#[derive(Default)]
struct Rules(BTreeMap<u32, Rule>);

impl Rules {
    fn set(&mut self, calls: &[c_long], rule: &Rule) {
        let numbers = calls.iter().filter_map(|&call| u32::try_from(call).ok());
        self.0.extend(numbers.map(|number| (number, rule.clone())));
    }
}

fn rules(gaps: Gaps, abilities: Abilities) -> Rules {
    let mut rules = Rules::default();
    for calls in [
        calls::OTHER_PROCESSES,
        calls::SYSTEM_V,
        calls::SHARED_BY_UID,
        calls::MOUNTS,
        calls::MACHINE,
    ] {
        rules.set(calls, &REFUSE);
    }
    rules.set(calls::UNFILTERABLE, &ABSENT);
    rules.set(&[libc::SYS_clone], &only_if(Test::masked(0, NEW_NAMESPACES, &[0])));

    // A uid may change these for any of its processes, and only 0 is sure to mean the caller.
    let on_itself = |argument| only_if(Test::one_of(argument, &[0]));
    rules.set(calls::TUNING, &on_itself(0));
    for (call, process) in
        [(libc::SYS_setpriority, PRIO_PROCESS), (libc::SYS_ioprio_set, IOPRIO_WHO_PROCESS)]
    {
        rules.set(&[call], &Test::one_of(0, &[process]).choose(on_itself(1), REFUSE));
    }

    let leases = Test::one_of(1, &calls::LEASE_COMMANDS);
    rules.set(&[libc::SYS_fcntl], &leases.choose(REFUSE, Rule::Allow));

    restrict_sockets(&mut rules, abilities);
    let mut requests = Vec::from(calls::TERMINAL_REQUESTS);
    if gaps.attributes {
        rules.set(calls::ATTRIBUTES, &REFUSE);
        rules.set(calls::LEGACY_ATTRIBUTES, &REFUSE);
        // Copying a file sets the copy's mode, and would fail.
        rules.set(&[libc::SYS_fchmod], &Rule::Fail(0));
        // With no path this is `futimens`, without which apps of release 0.1.0 write no preferences.
        rules.set(&[libc::SYS_utimensat], &Test::one_of(1, &[0]).choose(Rule::Fail(0), REFUSE));
        requests.extend(calls::ATTRIBUTE_REQUESTS);
    }
    rules.set(&[libc::SYS_ioctl], &Test::one_of(1, &requests).choose(REFUSE, Rule::Allow));
    if gaps.truncation {
        restrict_truncation(&mut rules);
    }
    rules
}

fn restrict_sockets(rules: &mut Rules, Abilities { network, unix_sockets }: Abilities) {
    let denied = || Rule::Fail(libc::EACCES);
    let if_unix = |then, otherwise| Test::one_of(0, &[libc::AF_UNIX]).choose(then, otherwise);
    // One end of a pair for datagrams can still send to any path.
    let connected = Test::masked(1, SOCKET_TYPE_MASK, &[libc::SOCK_STREAM, libc::SOCK_SEQPACKET]);
    let pair = if unix_sockets { Rule::Allow } else { connected.choose(Rule::Allow, denied()) };
    rules.set(&[libc::SYS_socketpair], &if_unix(pair, denied()));
    if !network && !unix_sockets {
        return rules.set(&[libc::SYS_socket, libc::SYS_bind, libc::SYS_connect], &denied());
    }
    // Name resolution asks the kernel for the machine's addresses.
    let routes = Test::one_of(2, &[libc::NETLINK_ROUTE]).choose(Rule::Allow, denied());
    let netlink = Test::one_of(0, &[libc::AF_NETLINK]).choose(routes, denied());
    let internet = Test::one_of(0, &[libc::AF_INET, libc::AF_INET6]);
    let others = if network { internet.choose(Rule::Allow, netlink) } else { denied() };
    let socket = if unix_sockets { if_unix(Rule::Allow, others) } else { others };
    rules.set(&[libc::SYS_socket], &socket);
}

/// Leaves the ways that need a file open for writing.
fn restrict_truncation(rules: &mut Rules) {
    let mask = libc::O_TRUNC | ACCESS_MODE;
    let unwritable = |flags| Test::masked(flags, mask, &[libc::O_TRUNC | libc::O_RDONLY, mask]);
    rules.set(&[libc::SYS_truncate], &REFUSE);
    rules.set(&[libc::SYS_openat], &unwritable(2).choose(REFUSE, Rule::Allow));
    rules.set(calls::LEGACY_OPEN, &unwritable(1).choose(REFUSE, Rule::Allow));
    rules.set(&[libc::SYS_openat2], &ABSENT);
}

fn only_if(test: Test) -> Rule {
    test.choose(Rule::Allow, REFUSE)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(program: &[libc::sock_filter], call: c_long, arguments: [i32; 3]) -> (bool, bool) {
        let call = (calls::ARCHITECTURE.unwrap_or_default(), call.try_into().unwrap());
        let [a, b, c] = arguments.map(i32::cast_unsigned);
        let (verdict, looked) = bpf::run(program, call, [a, b, c, 0, 0, 0]);
        (verdict == libc::SECCOMP_RET_ALLOW, looked)
    }

    #[test]
    fn the_kernel_can_cache_the_verdict_on_binders_calls() {
        let filters = Filters::compile(Gaps { attributes: true, truncation: true });
        let waking = [libc::SYS_futex, libc::SYS_epoll_pwait, libc::SYS_epoll_ctl];
        let moving = [libc::SYS_read, libc::SYS_write, libc::SYS_sendmsg, libc::SYS_recvmsg];
        for call in waking.into_iter().chain(moving).chain([libc::SYS_preadv2, libc::SYS_munmap]) {
            assert_eq!(run(&filters.offline, call, [0; 3]), (true, false), "{call}");
        }
    }

    #[test]
    fn an_old_landlock_leaves_no_way_to_truncate_what_cannot_be_written() {
        let filters = Filters::compile(Gaps { attributes: true, truncation: true });
        let opens = |flags| run(&filters.offline, libc::SYS_openat, [0, 0, flags]).0;
        assert!(opens(libc::O_RDONLY) && opens(libc::O_WRONLY | libc::O_TRUNC | libc::O_CREAT));
        assert!(!opens(libc::O_TRUNC | libc::O_CLOEXEC) && !opens(libc::O_TRUNC | ACCESS_MODE));
        assert!(!run(&filters.offline, libc::SYS_truncate, [0; 3]).0);
    }

    #[test]
    fn unix_sockets_bring_no_other_family() {
        let filter = compile(Gaps::default(), Abilities { network: false, unix_sockets: true });
        let opens = |family| run(&filter, libc::SYS_socket, [family, libc::SOCK_DGRAM, 0]).0;
        assert!(opens(libc::AF_UNIX));
        assert!(
            ![libc::AF_INET, libc::AF_INET6, libc::AF_NETLINK, libc::AF_VSOCK]
                .into_iter()
                .any(opens)
        );
    }

    #[test]
    fn the_network_means_the_internet_and_no_other_family() {
        let filters = Filters::compile(Gaps::default());
        let opens = |family, protocol| {
            run(&filters.online, libc::SYS_socket, [family, libc::SOCK_DGRAM, protocol]).0
        };
        assert!(opens(libc::AF_INET6, 0) && opens(libc::AF_NETLINK, libc::NETLINK_ROUTE));
        for family in [libc::AF_UNIX, libc::AF_VSOCK, libc::AF_PACKET, libc::AF_NETLINK] {
            assert!(!opens(family, libc::NETLINK_USERSOCK), "{family}");
        }
    }
}

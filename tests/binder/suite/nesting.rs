//! Calls that come back to a process which is waiting.

use crate::harness::{System, callback, exception, open_files, receive, reporter, this_thread};
use bindery_binder::Result;
use futures_executor::block_on;
use futures_util::future::try_join_all;
use probe::ProbeProxy;

fn ring(members: &[&ProbeProxy], hops: usize) -> Vec<ProbeProxy> {
    members.iter().copied().cycle().take(hops).cloned().collect()
}

#[test]
fn a_call_back_runs_on_the_thread_that_waits() {
    let system = System::start();
    let remote = system.spawn();
    let thread = callback(|_| Ok(this_thread().into()));
    assert_eq!(remote.invoke(&thread, 0), Ok(this_thread().into()));
}

#[test]
fn a_ring_of_three_processes_takes_one_thread_in_each_at_any_depth() {
    let system = System::start();
    let (a, b, c) =
        (system.local_probe(), system.spawn_with_threads(1), system.spawn_with_threads(1));
    let hops = b.relay(&ring(&[&c, &a, &b], 59), &mut Vec::new()).unwrap();
    assert_eq!(hops.len(), 60);
    assert_eq!((hops[0].pid, hops[1].pid, hops[2].thread), (b.pid(), c.pid(), this_thread()));
    assert!(hops.chunks(3).all(|round| round == &hops[..3]), "{hops:?}");
}

#[test]
fn chains_that_run_at_once_keep_to_their_own_threads() {
    let system = System::start();
    let [b, c] = system.spawn_several();
    let route = ring(&[&c, &system.local_probe(), &b], 8);
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| {
                for _ in 0..50 {
                    let hops = b.relay(&route, &mut Vec::new()).unwrap();
                    assert_eq!(hops[2].thread, this_thread());
                    assert!(hops.chunks(3).all(|round| round == &hops[..3]), "{hops:?}");
                }
            });
        }
    });
}

#[test]
fn a_oneway_call_never_runs_on_the_thread_that_waits() {
    let system = System::start();
    let (remote, local) = (system.spawn(), system.local_probe());
    assert_ne!(remote.ask_who_calls_oneway(&local).unwrap().thread, this_thread());
}

#[test]
fn a_oneway_call_ends_the_chain() {
    let system = System::start();
    let remote = system.spawn();
    let gate = remote.gate();
    let (thread, threads) = reporter();
    let report_thread = callback(move |_| thread.call(this_thread().into()));
    let probe = remote.clone();
    let in_chain = callback(move |_| {
        probe.invoke_oneway(&report_thread, 0)?;
        probe.block().map(|()| 0)
    });
    std::thread::scope(|scope| {
        let waiter = scope.spawn(|| remote.invoke(&in_chain, 0).map(|_| this_thread()));
        let served_on = receive(&threads);
        gate.open();
        assert_ne!(served_on, i64::from(waiter.join().unwrap().unwrap()));
    });
}

#[test]
fn recursion_beyond_the_limit_ends_in_an_error_that_gives_it() {
    let system = System::with_limits(|limits| limits.call_depth = 20);
    let [b, c] = system.spawn_several();
    let (_, message) = exception(b.relay(&ring(&[&c, &b], 40), &mut Vec::new()));
    assert!(message.ends_with("depth of nested calls: 21 is over the limit of 20"), "{message}");
    assert_eq!(b.relay(&ring(&[&c, &b], 39), &mut Vec::new()).unwrap().len(), 40);
}

#[test]
fn recursion_overflows_no_stack_whatever_the_limit() {
    let system = System::with_limits(|limits| limits.call_depth = usize::MAX);
    let (pooled, polled) = (system.spawn(), system.spawn_with_threads(0));
    for remote in [&pooled, &polled] {
        // With the small stack this process runs out first, and with the large one the other.
        for stack_bytes in [512 << 10, 256 << 20] {
            let error = std::thread::scope(|scope| {
                let thread = std::thread::Builder::new().stack_size(stack_bytes);
                thread.spawn_scoped(scope, || recurse(remote)).unwrap().join().unwrap()
            });
            let (_, message) = exception(error);
            assert!(message.contains("depth of nested calls"), "{message}");
        }
    }
}

fn recurse(remote: &ProbeProxy) -> Result<i64> {
    let again = remote.clone();
    remote.invoke(&callback(move |_| recurse(&again)), 0)
}

#[test]
fn a_nested_call_does_not_wait_for_the_room_that_its_outer_call_takes() {
    let system = System::start();
    let remote = system.spawn();
    let probe = remote.clone();
    let call_again = callback(move |_| probe.echo(7));
    assert_eq!(remote.invoke_with_fds(&call_again, &open_files(253)), Ok(7));
}

#[test]
fn a_call_back_can_call_again_while_the_queue_is_full_of_calls_that_wait_for_it() {
    let system = System::with_limits(|limits| limits.queue_bytes = 16 << 10);
    let remote = system.spawn();
    let probe = remote.clone();
    let call_again = callback(move |value| probe.echo(value));
    let asynchronous = remote.to_async();
    let calls = (0..500).map(|value| asynchronous.invoke(&call_again, value));
    assert_eq!(block_on(try_join_all(calls)), Ok((0..500).collect()));
}

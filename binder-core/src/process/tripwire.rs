//! Lets another process learn that this one is wanted, while this one cannot run.
//!
//! The pool's own epoll would not do: a thread can take an event from it and be frozen before it has
//! acted. A tripwire is a second epoll on the same bells, whose events nobody takes. An edge stays
//! in it only while its file is ready, so each file is watched for something that always holds.

use super::ProcessState;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout};
use std::io;
use std::os::fd::OwnedFd;

/// A descriptor that becomes readable, for good, once any other process calls this one, is
/// introduced to it or dies. None while a call is being served or a bell is muted, since a caller
/// could then be left waiting without having rung.
pub fn tripwire(process: &ProcessState) -> io::Result<Option<OwnedFd>> {
    let core = process.core();
    let wire = Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?;
    let edge = |flags| EpollEvent::new(flags | EpollFlags::EPOLLET, 0);
    wire.add(core.broker.socket(), edge(EpollFlags::EPOLLIN | EpollFlags::EPOLLOUT))?;
    let peers = core.open_peers();
    for peer in &peers {
        let Some(handles) = peer.handles() else { return Ok(None) };
        wire.add(&handles.own_bell, edge(EpollFlags::EPOLLOUT))?;
        wire.add(&handles.socket, edge(EpollFlags::EPOLLRDHUP))?;
    }
    // Adding a file that is ready counts as an edge.
    let mut events = vec![EpollEvent::empty(); 2 * peers.len() + 1];
    let count = wire.wait(&mut events, EpollTimeout::ZERO)?;
    let has_news = events[..count].iter().any(|event| event.events() != EpollFlags::EPOLLOUT);

    // What came before the wire was set goes through these stages in this order, so it is seen in
    // one of them unless it is over.
    let is_at_rest = !has_news
        && peers.iter().all(|peer| peer.is_armed())
        && core.jobs.is_asleep()
        && peers.iter().all(|peer| peer.is_served())
        && core.open_peers().iter().all(|now| peers.iter().any(|then| then.id() == now.id()));
    Ok(is_at_rest.then_some(wire.0))
}

//! The list of floors and peers.

mod bindery;
pub mod cpp;
mod dbus;
mod iceoryx;
mod ipc_channel;
mod memcpy;
mod memfd;
pub mod python;
mod rsbinder;
pub mod shm;
mod socket;
mod tarpc;
mod tonic;

use crate::harness::Case;
use crate::{fanout, flood, memory, scale, screen, start};

pub struct Peer {
    pub name: &'static str,
    pub client: fn(&mut Case),
    pub server: fn(&Case),
    /// Whether the peer is measured in this regime with this payload size.
    pub runs: fn(&str, usize) -> bool,
}

const MIB: usize = 1 << 20;

fn echo(regime: &str, size: usize) -> bool {
    matches!(regime, "unpinned" | "onecore" | "sparse" | "loaded") && size <= MIB
}

fn echo_and_oneway(regime: &str, size: usize) -> bool {
    echo(regime, size) || regime == "oneway"
}

fn echo_and_crowds(regime: &str, size: usize) -> bool {
    echo(regime, size) || crate::crowd::size(regime).is_some()
}

fn all_but_crowds(regime: &str, size: usize) -> bool {
    echo_and_oneway(regime, size) || regime == "structured"
}

fn all_but_structured(regime: &str, size: usize) -> bool {
    echo_and_crowds(regime, size) || regime == "oneway"
}

fn all(regime: &str, size: usize) -> bool {
    all_but_structured(regime, size) || regime == "structured"
}

fn all_and_fanout(regime: &str, size: usize) -> bool {
    all(regime, size) || in_fanout(regime, size)
}

fn in_fanout(regime: &str, _: usize) -> bool {
    regime == fanout::REGIME
}

fn one_way(regime: &str, _: usize) -> bool {
    regime == "oneway"
}

fn starts(regime: &str, _: usize) -> bool {
    regime == "start"
}

fn in_memory(regime: &str, _: usize) -> bool {
    regime == "memory"
}

fn on_screen(regime: &str, _: usize) -> bool {
    regime == "screen"
}

fn hot_and_small(regime: &str, size: usize) -> bool {
    regime == "unpinned" && size == 16
}

fn large(_: &str, size: usize) -> bool {
    size == MIB
}

fn shared(regime: &str, size: usize) -> bool {
    regime == "unpinned" && size >= MIB
}

const fn peer(name: &'static str, roles: Roles, runs: fn(&str, usize) -> bool) -> Peer {
    Peer { name, client: roles.0, server: roles.1, runs }
}

type Roles = (fn(&mut Case), fn(&Case));
const SHM: Roles = (shm::client, shm::server);

/// A module that serves several names picks its variant from `Case::peer`.
pub const PEERS: &[Peer] = &[
    peer("memcpy", (memcpy::client, memcpy::server), echo),
    peer("socket", (socket::client, socket::server), all_but_structured),
    peer("socket-epoll", (socket::client, socket::server), echo),
    peer("shm-futex", SHM, echo_and_oneway),
    peer("shm-spin-futex", SHM, echo_and_oneway),
    peer("shm-yield-futex", SHM, echo),
    peer("shm-eventfd", SHM, echo),
    peer("shm-spin-eventfd", SHM, echo),
    peer("shm-spin", SHM, echo),
    peer("shm-adaptive", SHM, echo_and_oneway),
    peer("bindery", (bindery::client, bindery::server), all_and_fanout),
    peer("bindery-stream", (bindery::stream_client, bindery::server), one_way),
    peer("bindery-stream-from-home", (bindery::stream_client, bindery::server), one_way),
    peer("bindery-cpp", (cpp::client, bindery::server), hot_and_small),
    peer("bindery-shared", (bindery::shared_client, bindery::server), shared),
    peer("memfd-fresh", (memfd::client, memfd::server), large),
    peer("memfd-reused", (memfd::client, memfd::server), large),
    peer("ipc-channel", (ipc_channel::client, ipc_channel::server), all_but_crowds),
    peer("rsbinder", (rsbinder::client, rsbinder::server), all),
    peer("iceoryx2", (iceoryx::publisher, iceoryx::subscriber), in_fanout),
    peer("iceoryx2-poll", (iceoryx::client, iceoryx::server), echo),
    peer("iceoryx2-event", (iceoryx::client, iceoryx::server), echo),
    peer("tarpc", (tarpc::client, tarpc::server), echo),
    peer("tonic", (tonic::client, tonic::server), echo_and_crowds),
    peer("zbus-p2p", (dbus::client, dbus::server), echo_and_oneway),
    peer("zbus-daemon", (dbus::client, dbus::server), echo_and_oneway),
    peer("bindery-python", (python::client, bindery::server), hot_and_small),
    peer("dbus-python", (python::client, dbus::server), hot_and_small),
    peer("posix_spawn", (start::posix_spawn, start::no_server), starts),
    peer("dbus-activation", (start::dbus::client, start::no_server), starts),
    peer("bindery-start", (start::bindery::start, start::no_server), starts),
    peer("bindery-start-preloaded", (start::bindery::start, start::no_server), starts),
    peer("bindery-start-no-spare", (start::bindery::start, start::no_server), starts),
    peer("bindery-first-bind", (start::bindery::first_bind, start::no_server), starts),
    peer("bindery-app", (memory::app, start::no_server), in_memory),
    peer("bindery-system", (memory::system, start::no_server), in_memory),
    peer("bindery-launcher-system", (memory::launcher_system, start::no_server), in_memory),
    peer("bindery-scale", (scale::client, start::no_server), |regime, _| regime == "scale"),
    peer("bindery-flood", (flood::client, start::no_server), |regime, _| regime == "flood"),
    peer("bindery-tap", (screen::tap::client, start::no_server), on_screen),
    peer("bindery-tap-full", (screen::tap::client, start::no_server), on_screen),
    peer("bindery-scroll", (screen::scroll::client, start::no_server), on_screen),
    peer("bindery-wayland", (screen::wayland::bindery, start::no_server), on_screen),
    peer("weston-wayland", (screen::wayland::weston, start::no_server), on_screen),
    peer("bindery-compose", (screen::compose::client, start::no_server), on_screen),
];

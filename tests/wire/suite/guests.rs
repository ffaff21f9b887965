//! What a guest is on the wire, and one that keeps its links and hangs up on the broker.

use crate::harness::eventually;
use bindery_binder::{Broker, BrokerBuilder, BrokerPolicy, Identity, Limits, PermissionController};
use bindery_mock_peer::BrokerSocket;
use nix::unistd::{getegid, geteuid};
use std::path::PathBuf;
use std::sync::Arc;
use tempfile::TempDir;

struct Open;

impl BrokerPolicy for Open {
    fn admits(&self, _: &Identity) -> bool {
        true
    }

    fn may_own(&self, _: &Identity, _: &str) -> bool {
        true
    }

    fn may_find(&self, _: &Identity, _: &str) -> bool {
        true
    }
}

impl PermissionController for Open {
    fn check_permission(&self, _: &str, _: u32) -> bool {
        true
    }
}

fn start(builder: BrokerBuilder) -> (Broker, PathBuf, TempDir) {
    let folder = TempDir::new().unwrap();
    let socket = folder.path().join("binder");
    let builder = builder.listen(&socket).identify(|_| None).policy(Arc::new(Open));
    (builder.start().unwrap(), socket, folder)
}

#[test]
fn to_the_first_release_a_guest_is_isolated_and_has_no_apps_uid() {
    let (uid, gid) = (u64::from(geteuid().as_raw()), u64::from(getegid().as_raw()));
    let with_apps = Broker::builder().permission_controller(Open);
    for (builder, shown_uid) in [(Broker::builder(), uid), (with_apps, uid | 1 << 31)] {
        let (_broker, socket, _folder) = start(builder);
        let client = BrokerSocket::connect(&socket);
        let own = client.greet(1, 1).unwrap().identity;
        assert_eq!((own.role, own.uid, own.details.guest_uid), (2, shown_uid, Some(uid)));
        assert!(own.details.gid == Some(gid) && own.details.groups.contains(&gid), "{own:?}");
        let (host, _) = client.next_link(own.process).unwrap();
        assert_eq!((host.role, host.details.guest_uid, host.details.gid), (0, None, Some(gid)));
    }
}

#[test]
fn a_guests_links_have_a_bound_though_they_outlive_its_connections() {
    let mut limits = Limits::default();
    limits.processes_per_app = 3;
    let (broker, socket, _folder) = start(Broker::builder().limits(limits));
    let services = broker.process().service_manager();
    let mut links = Vec::new();
    for _ in 0..20 {
        let client = BrokerSocket::connect(&socket);
        links.push(client.next_link(client.greet(1, 1).unwrap().identity.process).unwrap());
        drop(client);
        eventually("the connection ends", || services.list_processes().unwrap().len() == 1);
    }
    eventually("the links are at their bound", || broker.process().dump().peers.len() == 6);
}

//! A broker, services and clients that are killed and stopped at random.
//!
//! `BINDERY_RESTARTS_SEED` and `BINDERY_RESTARTS_ROUNDS` give another run, or a longer one.

use crate::harness::{Child, PATIENCE, Usage, eventually, eventually_eq};
use bindery_binder::{ReconnectingClient, ReconnectingProcess};
use probe::CallbackProxy;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::Duration;
use tempfile::TempDir;

const SERVICES: [&str; 2] = ["service0", "service1"];
const CLIENTS: [&str; 2] = ["client0", "client1"];
const BLOWS_PER_ROUND: usize = 20;

struct Member {
    name: &'static str,
    child: Option<Child>,
}

struct Machine {
    /// The broker, the services and the clients.
    members: Vec<Member>,
    clients: [ReconnectingClient<CallbackProxy>; 2],
    socket: PathBuf,
    folder: TempDir,
}

impl Machine {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let socket = folder.path().join("socket");
        let names = ["broker"].into_iter().chain(SERVICES).chain(CLIENTS);
        let members = names.map(|name| Member { name, child: None }).collect();
        let clients = CLIENTS.map(|name| ReconnectingClient::new(&socket, name).unwrap());
        Self { members, clients, socket, folder }
    }

    fn child(&self, place: usize) -> &Child {
        self.members[place].child.as_ref().unwrap()
    }

    fn revive(&mut self, place: usize) {
        let (Member { name, child }, socket) =
            (&mut self.members[place], self.socket.to_str().unwrap());
        let arguments = match *name {
            "broker" => vec!["broker", socket],
            _ if SERVICES.contains(name) => vec!["lasting", socket, name],
            _ => [&["lasting", socket, name][..], &SERVICES].concat(),
        };
        let log = self.folder.path().join(*name);
        child.get_or_insert_with(|| Child::start(&arguments, Stdio::null(), &log)).resume();
    }

    fn strike(&mut self, random: &mut fastrand::Rng) {
        let place = random.usize(..self.members.len());
        let child = &mut self.members[place].child;
        match random.u8(..4) {
            0 => *child = None,
            1 => child.iter().for_each(Child::stop),
            2 => self.revive(place),
            _ => {
                *child = None;
                self.revive(place);
            }
        }
        // Not a wait for anything: it spreads the blows over the steps of recovering.
        std::thread::sleep(Duration::from_millis(random.u64(..30)));
    }

    /// Returns once each client reaches the present process of each service, through the present
    /// broker, and that holds just what they need.
    fn recover(&mut self) {
        (0..self.members.len()).for_each(|place| self.revive(place));
        let own = ReconnectingProcess::new(&self.socket).unwrap();
        let registry = || {
            let process = own.get_timeout(PATIENCE).ok()?;
            let services = process.service_manager();
            let processes = services.list_processes().ok()?;
            let broker = processes.iter().find(|it| it.pid().cast_signed() == self.child(0).pid());
            let links = process.dump_process(broker?.process(), PATIENCE).ok()?.peers;
            let proxies: usize = links.iter().map(|link| link.proxies).sum();
            Some((services.list_services().ok()?, processes.len(), proxies))
        };
        let names: Vec<String> = CLIENTS.into_iter().chain(SERVICES).map(String::from).collect();
        // Each name has its object and its publisher's watch, and each client has a watch.
        let proxies = 2 * names.len() + CLIENTS.len() * (SERVICES.len() + 1);
        eventually_eq(registry, Some((names, self.members.len() + 1, proxies)));
        for client in &self.clients {
            for (service, place) in (0..).zip(1..=SERVICES.len()) {
                let pid = i64::from(self.child(place).pid());
                eventually_eq(|| client.get_timeout(PATIENCE)?.call(service), Ok(pid));
            }
        }
    }

    fn usages(&self) -> Vec<Usage> {
        (0..self.members.len()).map(|place| self.child(place).usage()).collect()
    }
}

fn number_from_env(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().expect(name))
}

#[test]
fn all_find_each_other_again_and_nothing_leaks() {
    let seed = number_from_env("BINDERY_RESTARTS_SEED").unwrap_or(1);
    let (mut random, mut machine) = (fastrand::Rng::with_seed(seed), Machine::new());
    machine.recover();
    let at_rest = machine.usages();
    for round in 0..number_from_env("BINDERY_RESTARTS_ROUNDS").unwrap_or(6) {
        eprintln!("round {round} of seed {seed}");
        if round % 2 == 0 {
            // All the others live through this one, so that what they leak adds up.
            machine.members[0].child = None;
        } else {
            (0..BLOWS_PER_ROUND).for_each(|_| machine.strike(&mut random));
        }
        machine.recover();
        for (place, before) in at_rest.iter().enumerate() {
            let (name, child) = (machine.members[place].name, machine.child(place));
            eventually(&format!("{name} is back at {before:?}"), || {
                let now = child.usage();
                now.fds <= before.fds && now.shared_mappings <= before.shared_mappings
            });
            // The main thread, the one that reconnects, the pool, and a caller of each service.
            let most = 4 + if CLIENTS.contains(&name) { SERVICES.len() } else { 0 };
            eventually(&format!("{name}'s threads end"), || place == 0 || child.threads() <= most);
        }
    }
}

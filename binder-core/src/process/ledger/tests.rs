//! The ledger among simulated holders. Each link keeps its order, and nothing else does.

use super::{Ledger, Pinned};
use crate::ProcessId;
use crate::object::ObjectId;
use std::collections::{HashSet, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};

const HOLDERS: usize = 3;
const OWNER: usize = HOLDERS;

#[derive(Clone, Copy, Debug, Hash)]
enum Message {
    Reference(usize),
    Call(usize),
    Release(usize, u64),
    Lend(usize, usize, i64),
    Claim(usize, usize),
    Settle(usize),
    Settled(usize),
    HangUp,
}

#[derive(Clone, Copy, Debug)]
enum Event {
    Deliver {
        from: usize,
        to: usize,
    },
    Export {
        object: usize,
        to: usize,
    },
    Pass {
        object: usize,
        from: usize,
        to: usize,
    },
    /// The reference is lent, and then the call that was to carry it is given up.
    FailToPass {
        object: usize,
        from: usize,
        to: usize,
    },
    DieWhilePassing {
        object: usize,
        from: usize,
        to: usize,
    },
    CallAndDrop {
        object: usize,
        holder: usize,
    },
    Die(usize),
}

#[derive(Clone)]
struct World {
    ledger: Ledger<()>,
    objects: usize,
    links: [[VecDeque<Message>; HOLDERS + 1]; HOLDERS + 1],
    /// By holder and object: how often its proxy has been received.
    proxies: [Vec<u64>; HOLDERS],
    is_dead: [bool; HOLDERS + 1],
    is_known_dead: [bool; HOLDERS],
    history: Vec<Event>,
}

impl Clone for Ledger<()> {
    fn clone(&self) -> Self {
        let copy = |(id, pinned): (&ObjectId, &Pinned<()>)| (*id, Pinned { ..*pinned });
        let objects = self.objects.iter().map(copy).collect();
        Self { objects, holds: self.holds.clone(), loans: self.loans.clone(), ..*self }
    }
}

fn process(index: usize) -> ProcessId {
    ProcessId(index as u64 + 1)
}

fn id(object: usize) -> ObjectId {
    ObjectId([object as u64 + 1, 0])
}

impl World {
    /// The first holder has each object, and the owner keeps none for itself.
    fn new(objects: usize) -> Self {
        let mut ledger = Ledger::new(100);
        for object in 0..objects {
            ledger.export(process(0), id(object), &()).unwrap();
        }
        let proxies = std::array::from_fn(|holder| vec![u64::from(holder == 0); objects]);
        let (links, is_dead, is_known_dead, history) = Default::default();
        Self { ledger, objects, links, proxies, is_dead, is_known_dead, history }
    }

    fn is_alive(&self, object: usize) -> bool {
        self.ledger.objects.get(&id(object)).is_some_and(|pinned| pinned.object.is_some())
    }

    /// All that decides the future of a world with one object.
    fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        (&self.links, &self.proxies, self.is_dead, self.is_known_dead).hash(&mut hasher);
        self.ledger
            .objects
            .get(&id(0))
            .map(|pinned| (pinned.object, pinned.pins))
            .hash(&mut hasher);
        let mut holds: Vec<_> =
            self.ledger.holds.iter().map(|(by, of)| (by, of.get(&id(0)))).collect();
        let mut loans: Vec<_> =
            self.ledger.loans.iter().map(|(by, of)| (by, of.get(&id(0)))).collect();
        holds.sort_unstable();
        loans.sort_unstable();
        (holds, loans).hash(&mut hasher);
        hasher.finish()
    }

    fn deliveries(&self) -> Vec<Event> {
        let pairs = (0..=OWNER).flat_map(|from| (0..=OWNER).map(move |to| (from, to)));
        let busy =
            pairs.filter(|(from, to)| !self.is_dead[*to] && !self.links[*from][*to].is_empty());
        busy.map(|(from, to)| Event::Deliver { from, to }).collect()
    }

    fn actions(&self) -> Vec<Event> {
        let mut actions = Vec::new();
        for from in (0..HOLDERS).filter(|holder| !self.is_dead[*holder]) {
            actions.push(Event::Die(from));
            for object in 0..self.objects {
                if self.is_alive(object) {
                    actions.push(Event::Export { object, to: from });
                }
                if self.proxies[from][object] == 0 {
                    continue;
                }
                actions.push(Event::CallAndDrop { object, holder: from });
                for to in (0..HOLDERS).filter(|to| *to != from) {
                    actions.push(Event::Pass { object, from, to });
                    actions.push(Event::FailToPass { object, from, to });
                    actions.push(Event::DieWhilePassing { object, from, to });
                }
            }
        }
        actions
    }

    fn apply(&mut self, event: Event) {
        self.history.push(event);
        match event {
            Event::Deliver { from, to } => self.deliver(from, to),
            Event::Export { object, to } => {
                self.ledger.export(process(to), id(object), &()).unwrap();
                self.links[OWNER][to].push_back(Message::Reference(object));
            }
            Event::Pass { object, from, to } => {
                self.tell_owner(from, Message::Lend(object, to, 1));
                self.links[from][to].push_back(Message::Reference(object));
            }
            Event::FailToPass { object, from, to } => {
                self.tell_owner(from, Message::Lend(object, to, 1));
                self.tell_owner(from, Message::Lend(object, to, -1));
            }
            Event::DieWhilePassing { object, from, to } => {
                self.tell_owner(from, Message::Lend(object, to, 1));
                self.die(from);
            }
            Event::CallAndDrop { object, holder } => {
                let count = std::mem::take(&mut self.proxies[holder][object]);
                self.tell_owner(holder, Message::Call(object));
                self.tell_owner(holder, Message::Release(object, count));
            }
            Event::Die(holder) => self.die(holder),
        }
    }

    fn tell_owner(&mut self, holder: usize, message: Message) {
        self.links[holder][OWNER].push_back(message);
    }

    fn die(&mut self, holder: usize) {
        self.is_dead[holder] = true;
        self.proxies[holder].fill(0);
        self.tell_owner(holder, Message::HangUp);
    }

    /// What `transport::references` does with each frame.
    fn deliver(&mut self, from: usize, to: usize) {
        let sender = process(from);
        match self.links[from][to].pop_front().unwrap() {
            Message::Reference(object) => {
                self.proxies[to][object] += 1;
                if from != OWNER {
                    self.tell_owner(to, Message::Claim(object, from));
                }
            }
            Message::Settle(lender) => {
                while !self.links[lender][to].is_empty() {
                    self.deliver(lender, to);
                }
                self.tell_owner(to, Message::Settled(lender));
            }
            Message::Call(object) => {
                let found = self.ledger.get(sender, id(object));
                assert!(matches!(found, Ok(Some(_))), "freed early: {:#?}", self.history);
            }
            Message::Release(object, count) => {
                self.ledger.release(sender, id(object), count).unwrap();
            }
            Message::Lend(_, borrower, _) if self.is_known_dead[borrower] => {}
            Message::Lend(object, borrower, change) => {
                self.ledger.lend(sender, process(borrower), id(object), change).unwrap();
            }
            Message::Claim(object, lender) => {
                let lender = (!self.is_known_dead[lender]).then(|| process(lender));
                self.ledger.claim(sender, lender, id(object)).unwrap();
            }
            Message::Settled(lender) => drop(self.ledger.settle(process(lender), sender)),
            Message::HangUp => {
                self.is_known_dead[from] = true;
                let (_, borrowers) = self.ledger.remove_process(sender);
                for borrower in (0..HOLDERS).filter(|each| borrowers.contains(&process(*each))) {
                    self.links[OWNER][borrower].push_back(Message::Settle(from));
                }
            }
        }
    }

    /// With nothing on its way, an object lives exactly if a proxy does, and no loan is left.
    fn assert_settled(&self) {
        for object in 0..self.objects {
            let is_held = self.proxies.iter().any(|proxies| proxies[object] > 0);
            assert_eq!(self.is_alive(object), is_held, "{:#?}", self.history);
            assert_eq!(self.ledger.objects.contains_key(&id(object)), is_held);
        }
        assert!(self.ledger.loans.is_empty(), "{:#?}", self.history);
    }
}

/// Tries every next event, from each state that has not been seen.
fn explore(world: &World, actions_left: usize, seen: &mut HashSet<(u64, usize)>) {
    if !seen.insert((world.fingerprint(), actions_left)) {
        return;
    }
    let mut follow = |events: Vec<Event>, actions_left| {
        for event in events {
            let mut next = world.clone();
            next.apply(event);
            explore(&next, actions_left, seen);
        }
    };
    match world.deliveries() {
        none if none.is_empty() => world.assert_settled(),
        deliveries => follow(deliveries, actions_left),
    }
    if actions_left > 0 {
        follow(world.actions(), actions_left - 1);
    }
}

#[test]
fn every_interleaving_of_three_actions_frees_nothing_early_and_leaks_nothing() {
    let mut seen = HashSet::new();
    explore(&World::new(1), 3, &mut seen);
    println!("{} states", seen.len());
    assert!(seen.len() > 1000);
}

#[test]
fn long_random_histories_free_nothing_early_and_leak_nothing() {
    for seed in 0..1000 {
        let (mut world, mut random) = (World::new(2), fastrand::Rng::with_seed(seed));
        for _ in 0..60 {
            let events = if random.u8(..3) == 0 { world.actions() } else { world.deliveries() };
            if let Some(event) = random.choice(events) {
                world.apply(event);
            }
        }
        while let Some(event) = random.choice(world.deliveries()) {
            world.apply(event);
        }
        world.assert_settled();
    }
}

#[test]
fn an_audit_adds_up_an_apps_loans_and_blames_only_who_made_them() {
    let mut ledger = Ledger::new(1);
    let (app, borrowers) = ([ProcessId(1), ProcessId(2)], [3, 4, 5].map(ProcessId));
    let id = ObjectId([1, 1]);
    for (lender, is_sound) in app.into_iter().zip([true, false]) {
        ledger.export(lender, id, &()).unwrap();
        for borrower in borrowers {
            ledger.lend(lender, borrower, id, 1).unwrap();
        }
        assert_eq!(ledger.audit(&app).is_ok(), is_sound);
    }
    assert_eq!(ledger.audit(&borrowers), Ok(()));
}

//! Who depends on whom, and the rank that this gives each process.
//!
//! A link offers its host the client's rank, up to a ceiling. A process's rank is the best of its
//! own importance and its offers. Changing a link only takes a note; [`Links::settle`] then visits
//! the processes that the notes can reach, and no others.
//!
//! The trap is a cycle, whose members would hold each other up for ever. So a process that may have
//! lost its support first withdraws all that it offers, as do those that relied on it, and only
//! then do they rise again to what is left.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use bindery_binder::Binder;

use super::Importance;
use crate::manager::ProcId;

/// What a link stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LinkId {
    Binding(u64),
    /// A client's use of a provider.
    Provider(ProcId, Binder),
}

#[derive(Clone, Debug)]
pub(crate) struct Link {
    /// None for a plain program, which counts as being in the foreground.
    pub(crate) client: Option<ProcId>,
    pub(crate) host: ProcId,
    pub(crate) ceiling: Importance,
    /// An activity that takes the host to the foreground while it is visible.
    pub(crate) activity: Option<Binder>,
}

#[derive(Debug, Default)]
struct Node {
    own: Importance,
    rank: Importance,
    /// How many links offer each rank above `Cached`.
    offers: BTreeMap<Importance, usize>,
    as_client: HashSet<LinkId>,
    as_host: HashSet<LinkId>,
}

impl Node {
    fn best(&self) -> Importance {
        self.offers.last_key_value().map_or(self.own, |(offer, _)| self.own.max(*offer))
    }
}

#[derive(Debug, Default)]
pub(crate) struct Links {
    nodes: HashMap<ProcId, Node>,
    /// Each link, with what it offers at present.
    links: HashMap<LinkId, (Link, Importance)>,
    with_activity: HashSet<LinkId>,
    may_fall: BTreeSet<ProcId>,
    may_rise: BTreeSet<ProcId>,
}

impl Links {
    /// Adds, changes or removes a link. One whose host or client is gone is none.
    pub(crate) fn set(&mut self, id: LinkId, link: Option<Link>) {
        self.remove(&id);
        let Some(link) = link.filter(|link| self.nodes.contains_key(&link.host)) else { return };
        let client_rank = match link.client {
            None => Importance::Foreground,
            Some(client) => {
                let Some(client) = self.nodes.get_mut(&client) else { return };
                client.as_client.insert(id.clone());
                client.rank
            }
        };
        self.nodes.entry(link.host).or_default().as_host.insert(id.clone());
        if link.activity.is_some() {
            self.with_activity.insert(id.clone());
        }
        self.links.insert(id.clone(), (link, Importance::Cached));
        self.offer(&id, client_rank);
    }

    pub(crate) fn remove(&mut self, id: &LinkId) {
        self.offer(id, Importance::Cached);
        let Some((link, _)) = self.links.remove(id) else { return };
        self.with_activity.remove(id);
        if let Some(client) = link.client.and_then(|client| self.nodes.get_mut(&client)) {
            client.as_client.remove(id);
        }
        if let Some(host) = self.nodes.get_mut(&link.host) {
            host.as_host.remove(id);
        }
    }

    /// As of the last [`settle`](Self::settle).
    pub(crate) fn rank(&self, process: ProcId) -> Importance {
        self.nodes.get(&process).map_or(Importance::Cached, |node| node.rank)
    }

    /// Each host that follows an activity, with that activity's token.
    pub(crate) fn followed_activities(&self) -> impl Iterator<Item = (ProcId, &Binder)> {
        let links = self.with_activity.iter().filter_map(|id| self.links.get(id));
        links.filter_map(|(link, _)| Some((link.host, link.activity.as_ref()?)))
    }

    /// Says what a process is worth for what it runs itself. True if that is news.
    pub(crate) fn set_own(&mut self, process: ProcId, own: Importance) -> bool {
        let Some(node) = self.nodes.get_mut(&process) else { return false };
        let before = std::mem::replace(&mut node.own, own);
        if own > node.rank {
            self.may_rise.insert(process);
        } else if own < before && before >= node.rank {
            self.may_fall.insert(process);
        }
        own != before
    }

    /// Brings every rank up to date, and says which processes it had to look at.
    pub(crate) fn settle(&mut self) -> BTreeSet<ProcId> {
        let mut visited = BTreeSet::new();
        while let Some(process) = self.may_fall.pop_first() {
            if visited.insert(process) {
                self.set_rank(process, Importance::Cached);
                self.may_rise.insert(process);
            }
        }
        while let Some(process) = self.may_rise.pop_first() {
            if let Some(node) = self.nodes.get(&process).filter(|node| node.best() > node.rank) {
                self.set_rank(process, node.best());
                visited.insert(process);
            }
        }
        visited
    }

    pub(super) fn add_process(&mut self, process: ProcId) {
        self.nodes.insert(process, Node::default());
    }

    pub(super) fn remove_process(&mut self, process: ProcId) {
        let Some(node) = self.nodes.remove(&process) else { return };
        for id in node.as_client.iter().chain(&node.as_host) {
            self.remove(id);
        }
        self.may_fall.remove(&process);
        self.may_rise.remove(&process);
    }

    fn set_rank(&mut self, process: ProcId, rank: Importance) {
        let Some(node) = self.nodes.get_mut(&process) else { return };
        node.rank = rank;
        for id in node.as_client.iter().cloned().collect::<Vec<_>>() {
            self.offer(&id, rank);
        }
    }

    /// Has a link offer what a client of this rank can, and notes what that may do to its host.
    fn offer(&mut self, id: &LinkId, client_rank: Importance) {
        let Some((link, offered)) = self.links.get_mut(id) else { return };
        let new = client_rank.min(link.ceiling);
        let old = std::mem::replace(offered, new);
        let Some(host) = self.nodes.get_mut(&link.host).filter(|_| old != new) else { return };
        match host.offers.get_mut(&old) {
            Some(count @ 2..) => *count -= 1,
            _ => _ = host.offers.remove(&old),
        }
        if new > Importance::Cached {
            *host.offers.entry(new).or_default() += 1;
        }
        if new > host.rank {
            self.may_rise.insert(link.host);
        } else if new < old && old >= host.rank && old > host.own {
            self.may_fall.insert(link.host);
        }
    }

    #[cfg(test)]
    pub(crate) fn is_empty(&self) -> bool {
        self.nodes.is_empty()
            && self.links.is_empty()
            && self.with_activity.is_empty()
            && self.may_fall.is_empty()
            && self.may_rise.is_empty()
    }

    /// Every rank, worked out afresh from these importances and the links.
    #[cfg(test)]
    pub(crate) fn ranks_from_scratch(
        &self,
        own: impl Fn(ProcId) -> Importance,
    ) -> BTreeMap<ProcId, Importance> {
        let mut ranks: BTreeMap<_, _> = self.nodes.keys().map(|id| (*id, own(*id))).collect();
        for _ in 0..ranks.len() {
            for (link, _) in self.links.values() {
                let client = link.client.map_or(Importance::Foreground, |client| ranks[&client]);
                ranks.insert(link.host, ranks[&link.host].max(client.min(link.ceiling)));
            }
        }
        ranks
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::Importance::{Cached, Foreground, Persistent, Service, Visible};
    use super::*;
    use crate::manager::testing::check_cases;

    fn link(client: Option<u64>, host: u64, ceiling: Importance) -> Option<Link> {
        Some(Link { client: client.map(ProcId), host: ProcId(host), ceiling, activity: None })
    }

    #[derive(Clone, Debug)]
    enum Step {
        Link(u64, Option<Link>),
        Own(u64, Importance),
        Replace(u64),
        Settle,
    }

    #[test]
    fn ranks_are_always_what_working_them_out_afresh_gives() {
        let level = || select(&[Cached, Service, Visible, Foreground, Persistent][..]);
        let ends = (prop::option::weighted(0.9, 0..6_u64), 0..6_u64, level());
        let step = prop_oneof![
            6 => (0..14_u64, ends).prop_map(|(id, (a, b, top))| Step::Link(id, link(a, b, top))),
            2 => (0..14_u64).prop_map(|id| Step::Link(id, None)),
            4 => (0..6_u64, level()).prop_map(|(process, own)| Step::Own(process, own)),
            1 => (0..6_u64).prop_map(Step::Replace),
            4 => Just(Step::Settle),
        ];
        check_cases(1000, prop::collection::vec(step, 0..100), |steps| {
            let mut links = Links::default();
            (0..6).for_each(|process| links.add_process(ProcId(process)));
            for step in steps {
                match step {
                    Step::Link(id, link) => links.set(LinkId::Binding(id), link),
                    Step::Own(process, own) => _ = links.set_own(ProcId(process), own),
                    Step::Replace(process) => {
                        links.remove_process(ProcId(process));
                        links.add_process(ProcId(process));
                    }
                    Step::Settle => {
                        links.settle();
                        for (process, rank) in links.ranks_from_scratch(|id| links.nodes[&id].own) {
                            assert_eq!(links.rank(process), rank, "{process}");
                        }
                    }
                }
            }
            (0..6).for_each(|process| links.remove_process(ProcId(process)));
            assert!(links.is_empty());
        });
    }

    #[test]
    fn a_change_visits_only_those_that_it_can_reach() {
        let mut links = Links::default();
        for process in 0..500 {
            links.add_process(ProcId(process));
            links.set_own(ProcId(process), if process == 0 { Cached } else { Service });
            links.set(LinkId::Binding(process), link(Some(process), 0, Visible));
        }
        assert_eq!(links.settle().len(), 500);
        links.set_own(ProcId(7), Foreground);
        assert_eq!(links.settle(), [ProcId(0), ProcId(7)].into());
        links.remove(&LinkId::Binding(8));
        assert_eq!(links.settle(), [].into());
        links.remove(&LinkId::Binding(7));
        assert_eq!((links.settle(), links.rank(ProcId(0))), ([ProcId(0)].into(), Service));
    }
}

//! From what was measured to how much must be freed, and from whom.

use super::machine::Machine;
use crate::manager::{Importance, Shortage};

/// Apps are asked to trim once they take this much of the budget.
const WARNING_PERCENT: u64 = 80;

/// A budget of 0 is none.
pub(super) fn of_budget(used: u64, budget: u64) -> Option<Shortage> {
    (budget > 0 && used > budget / 100 * WARNING_PERCENT).then(|| Shortage {
        bytes: used.saturating_sub(budget),
        reach: Importance::Perceptible,
        why: format!("apps take {} KiB of a budget of {} KiB", used >> 10, budget >> 10),
    })
}

/// Apps are asked to trim below twice the reserve. Below the reserve those that do nothing are
/// killed, and below half of it all that the user cannot see.
pub(super) fn of_machine(machine: Machine, reserve_percent: usize) -> Option<Shortage> {
    let Machine { total, available } = machine;
    let reserve = total / 100 * reserve_percent as u64;
    (available < 2 * reserve).then(|| Shortage {
        bytes: reserve.saturating_sub(available),
        reach: if available < reserve / 2 { Importance::Perceptible } else { Importance::Previous },
        why: format!("{} of {} KiB are available", available >> 10, total >> 10),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gist(shortage: Option<Shortage>) -> Option<(u64, Importance)> {
        shortage.map(|shortage| (shortage.bytes, shortage.reach))
    }

    #[test]
    fn the_less_is_available_the_further_kills_reach() {
        let at = |available| gist(of_machine(Machine { total: 1000, available }, 10));
        assert_eq!(at(200), None);
        assert_eq!(at(150), Some((0, Importance::Previous)));
        assert_eq!(at(60), Some((40, Importance::Previous)));
        assert_eq!(at(40), Some((60, Importance::Perceptible)));
    }

    #[test]
    fn a_budget_warns_before_it_kills() {
        assert_eq!(gist(of_budget(5000, 0)), None);
        assert_eq!(gist(of_budget(800, 1000)), None);
        assert_eq!(gist(of_budget(900, 1000)), Some((0, Importance::Perceptible)));
        assert_eq!(gist(of_budget(1200, 1000)), Some((200, Importance::Perceptible)));
    }
}

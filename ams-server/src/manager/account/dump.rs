//! What `dumpsys quota` shows.

use std::collections::BTreeMap;

use bindery_proto::user::{ROOT_UID, user_id};
use serde_json::{Value, json};

use super::{Account, Accounts, Allowance, Kind, Ledger, Usage};
use crate::manager::Uid;
use crate::packages::Packages;
use crate::settings::Limits;

/// What the owner's plain programs and the system itself are listed as.
const OWNER_PACKAGE: &str = "android";

impl Accounts {
    /// A row for each installed package, and for whoever else is charged for anything. Packages
    /// that share a uid each show their common account.
    pub(crate) fn dump(
        &self,
        limits: &Limits,
        packages: &Packages,
    ) -> Vec<(Option<String>, Uid, Value)> {
        let mut payers: BTreeMap<Uid, Vec<Option<String>>> = BTreeMap::new();
        for (package, uid) in packages.users().into_iter().flat_map(|user| packages.uids(user)) {
            payers.entry(uid).or_default().push(Some(package));
        }
        let ledger = self.ledger();
        for &uid in ledger.accounts.keys() {
            let name = (uid == ROOT_UID).then(|| OWNER_PACKAGE.to_owned());
            payers.entry(uid).or_insert_with(|| vec![name]);
        }
        let mut rows = Vec::new();
        for (uid, packages) in payers {
            rows.extend(
                packages.into_iter().map(|it| (it.clone(), uid, ledger.row(limits, it, uid))),
            );
        }
        rows
    }
}

impl Ledger {
    fn row(&self, limits: &Limits, package: Option<String>, uid: Uid) -> Value {
        let empty = Account::default();
        let account = self.accounts.get(&uid).unwrap_or(&empty);
        let allowance = |allowance: Allowance| {
            let (bytes, limit) = (account.all.bytes_in(allowance), allowance.limit(limits));
            json!({ "setting": allowance.setting(), "bytes": bytes, "limit": limit })
        };
        let charge = |(kind, usage): (&Kind, &Usage)| {
            json!({
                "what": kind.plural(),
                "count": usage.count,
                "count_limit": kind.limit(limits),
                "bytes": usage.bytes,
            })
        };
        let shares = account.shares.iter();
        let shares =
            shares.map(|(uid, it)| json!({ "uid": uid, "bytes": it.bytes_in(Allowance::Held) }));
        let byte_limits = Allowance::ALL.map(|allowance| allowance.limit(limits));
        json!({
            "package": package,
            "user": user_id(uid),
            "uid": uid,
            "bytes": account.all.0.values().map(|usage| usage.bytes).sum::<usize>(),
            "bytes_limit": byte_limits.into_iter().fold(0, usize::saturating_add),
            "descriptors": account.descriptors,
            "descriptors_limit": self.descriptor_limit(account),
            "refusals": self.refusals.get(&uid).unwrap_or(&0),
            "allowances": Allowance::ALL.map(allowance),
            "charges": account.all.0.iter().map(charge).collect::<Value>(),
            "waiting_for": shares.collect::<Value>(),
        })
    }
}

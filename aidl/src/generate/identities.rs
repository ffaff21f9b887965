//! What each interface reports of itself, which is the same in every language.

use std::collections::HashMap;
use std::ops::Index;

use crate::describe::Describer;
use crate::model::{ItemId, Kind, Model};

/// What the user says of all interfaces.
#[derive(Clone, Debug, Default)]
pub(crate) struct Versioning {
    pub(crate) version: Option<i32>,
    pub(crate) hash: Option<String>,
}

#[derive(Debug)]
pub(crate) struct Identity {
    /// Without one, the interface reports 0.
    pub(crate) version: Option<i32>,
    pub(crate) hash: String,
    /// ASCII text. `None` stands for [`Identities::shared_description`].
    pub(crate) description: Option<String>,
}

/// Indexed by the id of an interface that has methods.
#[derive(Debug)]
pub(crate) struct Identities {
    by_interface: HashMap<ItemId, Identity>,
    /// One text for all interfaces that reach too many types to have their own.
    pub(crate) shared_description: Option<String>,
}

impl Identities {
    pub(super) fn new(model: &Model, versioning: &Versioning) -> Identities {
        let describer = Describer::new(model);
        let mut described = Vec::new();
        let mut sharing = Vec::new();
        for (id, item) in model.iter() {
            let Kind::Interface(interface) = &item.kind else { continue };
            let description = describer.describe_alone(id);
            if description.is_none() {
                sharing.push(id);
            }
            described.push((id, versioning.version.or(interface.version), description));
        }
        sharing.sort_by_key(|id| &model[*id].qualified);
        let shared = describer.describe_together(&sharing);
        let shared_hash = fnv1a(&shared);
        let identities = described.into_iter().map(|(id, version, description)| {
            let computed = description.as_deref().map_or(shared_hash, fnv1a);
            let hash = versioning.hash.clone().unwrap_or_else(|| format!("{computed:016x}"));
            (id, Identity { version, hash, description })
        });
        Identities {
            by_interface: identities.collect(),
            shared_description: (!sharing.is_empty()).then_some(shared),
        }
    }
}

impl Index<ItemId> for Identities {
    type Output = Identity;

    fn index(&self, interface: ItemId) -> &Identity {
        &self.by_interface[&interface]
    }
}

pub(crate) fn fnv1a(text: &str) -> u64 {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

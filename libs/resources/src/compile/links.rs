//! The checks that need all files: that references lead somewhere, and that they end.
//!
//! All give warnings. A library may have what is missing, and the app may never read it.

use super::{Definition, Place, Resources};
use crate::framework;
use crate::lookup::{Lookup, LookupError};
use crate::table::Table;
use crate::value::{FRAMEWORK_PREFIX, Value};

/// A name that a file mentions.
pub(super) struct Link<'a> {
    pub(super) place: Place<'a>,
    pub(super) target: Target,
}

pub(super) enum Target {
    Value(String),
    Parent(String),
    Attribute(String),
}

impl Link<'_> {
    pub(super) fn declared_attribute(&self) -> Option<&str> {
        match &self.target {
            Target::Attribute(name) => Some(name),
            _ => None,
        }
    }
}

pub(super) fn check(resources: &Resources<'_>, table: &Table) {
    let exists = |key: &str| {
        resources.definitions.contains_key(key)
            || matches!(framework::table().find(key), Ok(Some(_)))
            || key.starts_with("id/")
            || key.starts_with("attr/")
    };
    for Link { place, target } in &resources.links {
        match target {
            Target::Parent(key) if !exists(key) => {
                place.warn(format!("there is no @{key}, so nothing is inherited from it"));
            }
            Target::Value(key) if !exists(key) && key.starts_with(FRAMEWORK_PREFIX) => {
                place.warn(format!("the framework here has no @{key}; using this is an error"));
            }
            Target::Value(key) if !exists(key) => {
                place.warn(format!("there is no @{key}; using this is an error"));
            }
            _ => {}
        }
    }
    for (key, definitions) in &resources.definitions {
        definitions.iter().for_each(|definition| check_chain(key, definition, table));
        if definitions.iter().all(|it| !it.folder.qualifiers.locale.language().is_empty())
            && let Some(place) = definitions.first().and_then(|it| it.place)
        {
            place.warn(format!("@{key} has no value for other languages; add it to res/values"));
        }
    }
}

/// Follows it in the configuration that its folder is for.
fn check_chain(key: &str, definition: &Definition<'_>, table: &Table) {
    let lookup = Lookup { table, device: &definition.folder.qualifiers, theme: &[] };
    let outcome = match definition.value {
        Value::Style(..) => lookup.inherit(key).map(drop),
        Value::Reference(_) => lookup.value(key).map(drop),
        _ => return,
    };
    if let (Err(LookupError::Circle(_)), Some(place)) = (outcome, definition.place) {
        place.warn(LookupError::Circle(format!("@{key}")));
    }
}

//! Interfaces that are described at run time, by programs in other languages.
//!
//! Errors and dumps name an interface for as long as the process lives, so its description is never
//! freed. Each is kept once, however often it is given.

use crate::interface::InterfaceInfo;
use crate::{Exception, Result, lock};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

const MAX_BYTES: usize = 64 << 20;

static TABLE: Mutex<Table> =
    Mutex::new(Table { texts: BTreeSet::new(), interfaces: BTreeMap::new(), bytes: 0 });

/// The descriptor, the hash and the description; the version; the methods.
type Key = ([&'static str; 3], i32, Vec<(u32, &'static str)>);

struct Table {
    /// Many interfaces can share one long description.
    texts: BTreeSet<&'static str>,
    interfaces: BTreeMap<Key, &'static InterfaceInfo>,
    bytes: usize,
}

/// What an [`InterfaceInfo`] is made of.
#[derive(Clone, Debug, Default)]
pub struct InterfaceParts {
    /// `package.Name`.
    pub descriptor: String,
    /// Each transaction code with its name.
    pub methods: Vec<(u32, String)>,
    /// What the interface reports as its version.
    pub version: i32,
    /// What it reports as its hash.
    pub hash: String,
    /// What it reports as its definition.
    pub description: String,
}

impl InterfaceParts {
    /// The interface. It fails once the different ones of this process take 64 MiB.
    pub fn intern(&self) -> Result<&'static InterfaceInfo> {
        let mut table = lock(&TABLE);
        let descriptor = table.text(&self.descriptor)?;
        let (hash, description) = (table.text(&self.hash)?, table.text(&self.description)?);
        let methods = self.methods.iter().map(|(code, name)| Ok((*code, table.text(name)?)));
        let key = ([descriptor, hash, description], self.version, methods.collect::<Result<_>>()?);
        if let Some(known) = table.interfaces.get(&key) {
            return Ok(known);
        }
        table.charge(size_of::<(Key, InterfaceInfo)>() + 2 * size_of_val(&*key.2))?;
        let info = InterfaceInfo::new(descriptor).methods(key.2.clone().leak());
        let info = info.version(self.version).hash(hash).description(description);
        Ok(table.interfaces.entry(key).or_insert(Box::leak(Box::new(info))))
    }
}

impl Table {
    fn text(&mut self, text: &str) -> Result<&'static str> {
        if let Some(known) = self.texts.get(text) {
            return Ok(known);
        }
        self.charge(size_of::<&str>() + text.len())?;
        let kept = text.to_owned().leak();
        self.texts.insert(kept);
        Ok(kept)
    }

    fn charge(&mut self, bytes: usize) -> Result<()> {
        let total = self.bytes + bytes;
        if total > MAX_BYTES {
            let message = format!("interfaces would take {total} bytes; the limit is {MAX_BYTES}");
            return Err(Exception::illegal_state(message).into());
        }
        self.bytes = total;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interface_is_kept_once() {
        let methods = vec![(1, "add".to_owned())];
        let parts = InterfaceParts { descriptor: "a.IB".into(), methods, ..Default::default() };
        let first = parts.intern().unwrap();
        assert_eq!(first.method_name(1), Some("add"));
        assert!(std::ptr::eq(first, parts.intern().unwrap()));
        assert_eq!(InterfaceParts { version: 2, ..parts }.intern().unwrap().version, 2);
    }
}

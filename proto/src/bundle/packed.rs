//! A bundle that is kept as its bytes on the wire, for the daemon, which holds bundles and passes
//! them on but seldom looks inside.
//!
//! A packed bundle behaves like any other. Its clones share the bytes, sending it is one copy, and
//! it takes no more memory than it did on the wire, where its values could take 48 times as much.

use std::collections::BTreeMap;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, OnceLock};

use bindery_binder::{Encode, Limits, OpaqueParcelable, Parcel};

use super::{Bundle, PersistableBundle, PersistableValue, Value, ValueMap};

type Map<V> = BTreeMap<String, V>;

pub(super) enum Entries<V> {
    Open(Map<V>),
    Packed(Box<Packed<V>>),
}

pub(super) struct Packed<V> {
    /// Nothing ever changes them, so a panic cannot leave them half changed.
    bytes: AssertUnwindSafe<Arc<OpaqueParcelable>>,
    len: usize,
    unpack: fn(&OpaqueParcelable) -> Map<V>,
    /// Filled when somebody reads a value.
    unpacked: OnceLock<Map<V>>,
}

impl<V> Entries<V> {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Open(map) => map.len(),
            Self::Packed(packed) => packed.len,
        }
    }

    pub(super) fn read(&self) -> &Map<V> {
        match self {
            Self::Open(map) => map,
            Self::Packed(packed) => packed.unpacked.get_or_init(|| (packed.unpack)(&packed.bytes)),
        }
    }

    pub(super) fn change<T>(&mut self, change: impl FnOnce(&mut Map<V>) -> T) -> T {
        let mut map = std::mem::replace(self, Self::Open(Map::new())).into_map();
        let result = change(&mut map);
        *self = Self::Open(map);
        result
    }

    pub(super) fn into_map(self) -> Map<V> {
        match self {
            Self::Open(map) => map,
            Self::Packed(packed) => {
                let Packed { bytes, unpack, unpacked, .. } = *packed;
                unpacked.into_inner().unwrap_or_else(|| unpack(&bytes))
            }
        }
    }
}

impl<V: Clone> Clone for Entries<V> {
    fn clone(&self) -> Self {
        match self {
            Self::Open(map) => Self::Open(map.clone()),
            Self::Packed(packed) => {
                let (bytes, unpacked) = (AssertUnwindSafe(packed.bytes.clone()), OnceLock::new());
                Self::Packed(Box::new(Packed { bytes, unpacked, ..**packed }))
            }
        }
    }
}

impl<V: PartialEq> PartialEq for Entries<V> {
    fn eq(&self, other: &Self) -> bool {
        self.read() == other.read()
    }
}

impl<V: Encode> Encode for Entries<V> {
    fn encode(&self, parcel: &mut Parcel) {
        match self {
            Self::Open(map) => parcel.write_sized(|parcel| parcel.write(map)),
            Self::Packed(packed) => parcel.write(&**packed.bytes),
        }
    }
}

impl Bundle {
    /// Frees the values and keeps their bytes. A bundle that could not be read back stays as it is.
    #[doc(hidden)]
    pub fn pack(&mut self) {
        if let Entries::Packed(packed) = &mut self.0 {
            packed.unpacked.take();
        } else if !self.is_empty()
            && self.depth() <= Limits::default().nesting_depth
            && let Ok(bytes) = OpaqueParcelable::new(self)
        {
            let packed = Packed {
                bytes: AssertUnwindSafe(Arc::new(bytes)),
                len: self.len(),
                unpack: |bytes| bytes.fields().read().unwrap_or_default(),
                unpacked: OnceLock::new(),
            };
            self.0 = Entries::Packed(Box::new(packed));
        }
    }

    /// Its bytes, if they are all that it holds.
    #[doc(hidden)]
    pub fn packed(&self) -> Option<&OpaqueParcelable> {
        match &self.0 {
            Entries::Packed(packed) if packed.unpacked.get().is_none() => Some(&packed.bytes),
            _ => None,
        }
    }

    /// How deep its blocks nest on the wire, at most.
    #[doc(hidden)]
    pub fn depth(&self) -> usize {
        around(self.0.read().values().map(depth))
    }
}

/// The depth of a block that holds values of these depths.
fn around(depths: impl Iterator<Item = usize>) -> usize {
    1 + depths.max().unwrap_or(0)
}

fn depth(value: &Value) -> usize {
    match value {
        Value::List(values) => around(values.iter().map(depth)),
        Value::Map(values) => around(values.values().map(depth)),
        Value::Bundle(bundle) => bundle.depth(),
        Value::PersistableBundle(bundle) => persistable_depth(bundle),
        Value::Intent(intent) => 1 + intent.get_extras().depth(),
        _ => 1,
    }
}

fn persistable_depth(ValueMap(entries): &PersistableBundle) -> usize {
    around(entries.read().values().map(|value| match value {
        PersistableValue::PersistableBundle(inner) => persistable_depth(inner),
        _ => 0,
    }))
}

#[cfg(test)]
mod tests {
    use bindery_binder::Binder;

    use super::*;

    fn over_the_wire(bundle: &Bundle) -> bindery_binder::Result<Bundle> {
        OpaqueParcelable::new(bundle)?.get()
    }

    #[test]
    fn a_packed_bundle_is_read_sent_and_changed_like_an_open_one() {
        let open = Bundle::new().with("token", Binder::token()).with("count", 3);
        let mut packed = open.clone();
        packed.pack();
        assert_eq!((packed.len(), over_the_wire(&packed).unwrap()), (2, open.clone()));
        assert!(std::ptr::eq(packed.packed().unwrap(), packed.clone().packed().unwrap()));

        assert_eq!(packed.get::<i32>("count"), Some(3));
        assert!(packed.packed().is_none(), "it holds its values too");
        packed.pack();
        assert!(packed.packed().is_some());
        assert_eq!(packed.with("more", true), open.with("more", true));
    }

    #[test]
    fn the_deepest_bundle_that_is_packed_can_be_read_back() {
        let mut bundle = Bundle::new().with("uri", crate::Uri::parse("a:b"));
        while bundle.depth() < Limits::default().nesting_depth {
            bundle = Bundle::new().with("inner", bundle);
        }
        let mut too_deep = Bundle::new().with("a", Bundle::new().with("b", bundle.clone()));
        assert!(over_the_wire(&too_deep).is_err());
        too_deep.pack();
        assert!(too_deep.packed().is_none());

        let mut packed = bundle.clone();
        packed.pack();
        assert!(packed.packed().is_some() && packed == bundle);
    }
}

//! Bundles, and the other maps of values.

use bindery_proto::{Bundle, PersistableBundle, Value};

use super::boundary::{NewText, NewTextList, Out, Outcome, Text};
use super::boundary::{attempt, free, handle, need, or_zero};
use super::handle::Handle;
use super::read::{bindery_reader, take};
use super::value::{bindery_kind, bindery_value};
use super::write::{bindery_parcel, put};
use crate::value_maps::{from_content_values, to_content_values, to_persistable};

/// A `Bundle`: values under names. It also stands for a `PersistableBundle` and for `ContentValues`.
pub type bindery_bundle = Bundle;

#[unsafe(no_mangle)]
pub extern "C" fn bindery_bundle_new() -> Option<Handle<bindery_bundle>> {
    handle(|| Some(Bundle::new()))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_bundle_clone(
    bundle: Option<&bindery_bundle>,
) -> Option<Handle<bindery_bundle>> {
    handle(|| bundle.cloned())
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_bundle_free(bundle: Option<Handle<bindery_bundle>>) {
    free(bundle);
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_bundle_equals(
    left: Option<&bindery_bundle>,
    right: Option<&bindery_bundle>,
) -> bool {
    or_zero(|| Some(left == right))
}

/// The bundle as text for people.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_bundle_to_string(bundle: Option<&bindery_bundle>) -> NewText {
    or_zero(|| Some(NewText::new(&bundle?.to_string())))
}

/// Adds a value, or replaces the key's old one. It takes `value`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_bundle_put(
    bundle: Option<&mut bindery_bundle>,
    key: Text,
    value: Option<Handle<bindery_value>>,
) -> Outcome {
    attempt(|| {
        need(bundle, "bundle")?.put(key.get("key")?, need(value, "value")?.into_inner());
        Ok(())
    })
}

/// The key's value, which lives until the bundle is changed; or null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_bundle_get(
    bundle: Option<&bindery_bundle>,
    key: Text,
) -> Option<&bindery_value> {
    or_zero(|| Some(bundle?.value(key.get("key").ok()?)))
}

/// Takes the key's value out, and says whether it had one.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_bundle_remove(bundle: Option<&mut bindery_bundle>, key: Text) -> bool {
    or_zero(|| Some(bundle?.remove(key.get("key").ok()?).is_some()))
}

/// How many keys it has.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_bundle_get_size(bundle: Option<&bindery_bundle>) -> usize {
    bundle.map_or(0, Bundle::len)
}

/// The keys, sorted.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_bundle_get_keys(bundle: Option<&bindery_bundle>) -> NewTextList {
    or_zero(|| Some(NewTextList::new(&Vec::from_iter(bundle?.iter().map(|(key, _)| key)))))
}

/// A copy of `bundle` as a value. `kind` is `BINDERY_KIND_BUNDLE`, `BINDERY_KIND_PERSISTABLE_BUNDLE` or
/// `BINDERY_KIND_MAP`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_bundle(
    kind: i32,
    bundle: Option<&bindery_bundle>,
) -> Option<Handle<bindery_value>> {
    let is = |other: bindery_kind| kind == other as i32;
    handle(|| match bundle? {
        bundle if is(bindery_kind::Bundle) => Some(bundle.clone().into()),
        bundle if is(bindery_kind::PersistableBundle) => Some(to_persistable(bundle).ok()?.into()),
        bundle if is(bindery_kind::Map) => Some(Value::Map(bundle.clone().into_iter().collect())),
        _ => None,
    })
}

/// A new bundle with what a value of any of those three kinds holds.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_bundle(
    value: Option<&bindery_value>,
) -> Option<Handle<bindery_bundle>> {
    handle(|| match value? {
        Value::Bundle(bundle) => Some(bundle.clone()),
        Value::PersistableBundle(bundle) => Some(bundle.clone().into()),
        Value::Map(map) => Some(map.clone().into_iter().collect()),
        _ => None,
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_bundle(
    parcel: Option<&mut bindery_parcel>,
    bundle: Option<&bindery_bundle>,
) {
    put(parcel, || need(bundle, "bundle"));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_bundle(
    reader: Option<&mut bindery_reader>,
    bundle: Out<Option<Handle<bindery_bundle>>>,
) -> Outcome {
    bundle.create(|| take(reader))
}

/// It may hold null, persistable bundles, and booleans, 32-bit and 64-bit integers, doubles and
/// strings, or arrays of those five.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_persistable_bundle(
    parcel: Option<&mut bindery_parcel>,
    bundle: Option<&bindery_bundle>,
) {
    put(parcel, || to_persistable(need(bundle, "bundle")?));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_persistable_bundle(
    reader: Option<&mut bindery_reader>,
    bundle: Out<Option<Handle<bindery_bundle>>>,
) -> Outcome {
    bundle.create(|| Ok(take::<PersistableBundle>(reader)?.into()))
}

/// It may hold null, booleans, numbers, strings and byte arrays. Numbers of 32 bits arrive with 64.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_content_values(
    parcel: Option<&mut bindery_parcel>,
    bundle: Option<&bindery_bundle>,
) {
    put(parcel, || to_content_values(need(bundle, "bundle")?));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_content_values(
    reader: Option<&mut bindery_reader>,
    bundle: Out<Option<Handle<bindery_bundle>>>,
) -> Outcome {
    bundle.create(|| take(reader).map(from_content_values))
}

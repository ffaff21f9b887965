//! Properties of parcels, over seeded random values and bytes.

use super::{Decode, Encode, OpaqueParcelable, Parcel, ParcelReader};
use crate::{Binder, Error, Limit, ParcelError, Result};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::collections::BTreeMap;

/// A value of any shape, written as a union would be.
#[derive(Clone, Debug, PartialEq)]
enum Value {
    Number(i64),
    Text(Option<String>),
    Flags(Vec<bool>),
    Wide(Vec<u64>),
    Object(Option<Binder>),
    List(Vec<Value>),
    Map(BTreeMap<String, Value>),
}

impl Encode for Value {
    fn encode(&self, parcel: &mut Parcel) {
        let (tag, content): (u8, &dyn Encode) = match self {
            Self::Number(content) => (0, content),
            Self::Text(content) => (1, content),
            Self::Flags(content) => (2, content),
            Self::Wide(content) => (3, content),
            Self::Object(content) => (4, content),
            Self::List(content) => (5, content),
            Self::Map(content) => (6, content),
        };
        parcel.write_sized(|block| {
            block.write(&tag);
            block.write(content);
        });
    }
}

impl Decode for Value {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read_sized(|block| match block.read::<u8>()? {
            0 => block.read().map(Self::Number),
            1 => block.read().map(Self::Text),
            2 => block.read().map(Self::Flags),
            3 => block.read().map(Self::Wide),
            4 => block.read().map(Self::Object),
            5 => block.read().map(Self::List),
            _ => block.read().map(Self::Map),
        })
    }
}

fn values() -> impl Strategy<Value = Value> {
    let text = || vec(any::<char>(), 0..6).prop_map(String::from_iter);
    let leaf = prop_oneof![
        any::<i64>().prop_map(Value::Number),
        proptest::option::of(text()).prop_map(Value::Text),
        vec(any::<bool>(), 0..5).prop_map(Value::Flags),
        vec(any::<u64>(), 0..5).prop_map(Value::Wide),
        any::<bool>().prop_map(|is_there| Value::Object(is_there.then(Binder::token))),
    ];
    leaf.prop_recursive(4, 24, 4, move |inner| {
        let map = btree_map(text(), inner.clone(), 0..4);
        prop_oneof![vec(inner, 0..4).prop_map(Value::List), map.prop_map(Value::Map)]
    })
}

fn parcel_of(value: &impl Encode) -> Parcel {
    let mut parcel = Parcel::new();
    parcel.write(value);
    parcel
}

/// Other bytes with the attachments of `parcel`.
fn with_bytes(parcel: &Parcel, bytes: &[u8]) -> Parcel {
    let mut changed = Parcel::new();
    changed.put(bytes);
    for attachment in parcel.attachments() {
        changed.attach(attachment.clone());
    }
    changed
}

fn bytes_of(parcel: &Parcel) -> Vec<u8> {
    parcel.reader().unwrap().read_remaining().unwrap().into_owned()
}

fn limit_of<T>(result: Result<T>) -> Option<Limit> {
    match result {
        Err(Error::Parcel(ParcelError::LimitExceeded { limit, .. })) => Some(limit),
        _ => None,
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 128,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn values_come_back_as_they_went(value in values()) {
        let parcel = parcel_of(&value);
        let mut reader = parcel.reader()?;
        prop_assert_eq!(reader.read::<Value>()?, value);
        prop_assert!(!reader.has_more());
    }

    #[test]
    fn an_old_reader_skips_new_fields_with_their_binders(
        known in values(), unknown in values(), after in values()
    ) {
        let mut parcel = Parcel::new();
        parcel.write_sized(|block| [&known, &unknown].iter().for_each(|field| block.write(field)));
        parcel.write(&after);
        let mut reader = parcel.reader()?;
        prop_assert_eq!(reader.read_sized(ParcelReader::read::<Value>)?, known);
        prop_assert_eq!(reader.read::<Value>()?, after);
    }

    #[test]
    fn an_opaque_parcelable_is_passed_on_unchanged(value in values()) {
        let passed_on = parcel_of(&OpaqueParcelable::new(&value)?);
        prop_assert_eq!(bytes_of(&passed_on), bytes_of(&parcel_of(&value)));
        prop_assert_eq!(passed_on.reader()?.read::<Value>()?, value);
    }

    #[test]
    fn every_truncation_is_an_error(value in values()) {
        let parcel = parcel_of(&vec![value.clone(), value]);
        let bytes = bytes_of(&parcel);
        for len in 0..bytes.len() {
            prop_assert!(with_bytes(&parcel, &bytes[..len]).reader()?.read::<Vec<Value>>().is_err());
        }
    }

    #[test]
    fn a_damaged_block_cannot_reach_what_follows_it(
        value in values(), after in values(), damage in vec(any::<(usize, u8)>(), 1..4)
    ) {
        let mut parcel = parcel_of(&value);
        let inside = 8..parcel.len();
        parcel.write(&after);
        let mut bytes = bytes_of(&parcel);
        for (place, byte) in damage {
            bytes[inside.start + place % inside.len()] = byte;
        }
        let damaged = with_bytes(&parcel, &bytes);
        let mut reader = damaged.reader()?;
        let _ = reader.read::<Value>();
        prop_assert_eq!(reader.read::<Value>()?, after);
    }
}

#[test]
fn nesting_stops_at_the_limit() {
    let read_nested = |depth| {
        let value = (1..depth).fold(Value::Number(0), |inner, _| Value::List(vec![inner]));
        parcel_of(&value).reader().unwrap().read::<Value>()
    };
    assert!(read_nested(128).is_ok());
    assert_eq!(limit_of(read_nested(129)), Some(Limit::NestingDepth));
}

#[test]
fn a_length_cannot_claim_memory_that_the_bytes_do_not_justify() {
    let claim = parcel_of(&(u32::MAX - 1));
    assert!(claim.reader().unwrap().read::<Vec<u64>>().is_err());
    assert_eq!(limit_of(claim.reader().unwrap().read_out_array::<u8>()), Some(Limit::DecodedBytes));
    let many = parcel_of(&vec![0_u8; 100_000]);
    let huge_elements = many.reader().unwrap().read::<Vec<[u64; 512]>>();
    assert_eq!(limit_of(huge_elements), Some(Limit::DecodedBytes));
}

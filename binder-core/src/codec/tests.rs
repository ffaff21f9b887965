//! The bounds on decoding.

use super::{decode, encode};
use crate::Parcel;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Each of serde's ways to nest.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Tree {
    Leaf,
    Newtype(Box<Tree>),
    Tuple(u8, Box<Tree>),
    Struct { inner: Box<Tree> },
    List(Vec<Tree>),
    Map(BTreeMap<u8, Tree>),
}

#[derive(Debug, Deserialize)]
struct Chain(#[expect(dead_code, reason = "it is only decoded")] Option<Box<Chain>>);

const WRAPPERS: [fn(Tree) -> Tree; 5] = [
    |inner| Tree::Newtype(inner.into()),
    |inner| Tree::Tuple(1, inner.into()),
    |inner| Tree::Struct { inner: inner.into() },
    |inner| Tree::List(vec![inner]),
    |inner| Tree::Map([(1, inner)].into()),
];

#[test]
fn every_kind_of_nesting_passes_within_the_limit() {
    let tree = WRAPPERS.into_iter().fold(Tree::Leaf, |inner, wrap| wrap(inner));
    assert_eq!(decode(&encode(&tree).unwrap(), 10), Ok(tree));
}

#[test]
fn every_kind_of_nesting_stops_at_the_limit_however_deep_it_goes() {
    for wrap in WRAPPERS {
        let mut level = encode(&wrap(Tree::Leaf)).unwrap();
        level.pop();
        let error = decode::<Tree>(&level.repeat(100_000), 32).unwrap_err();
        assert!(error.contains("33 deep; the limit is 32"), "{error}");
    }
    assert!(decode::<Chain>(&[1; 100_000], 32).unwrap_err().contains("the limit is 32"));
}

#[test]
fn a_huge_length_is_refused_before_it_is_allocated_or_counted_through() {
    for len in [1 << 21, 1 << 40, u64::MAX] {
        let claim = encode(&len).unwrap();
        assert!(decode::<String>(&claim, 8).is_err());
        assert!(decode::<Vec<u64>>(&claim, 8).is_err());
        assert!(decode::<BTreeMap<u8, u8>>(&claim, 8).is_err());
    }
    let error = decode::<Vec<()>>(&encode(&u64::MAX).unwrap(), 8).unwrap_err();
    assert!(error.contains("elements are over the limit"), "{error}");
}

#[test]
fn honest_values_pass_on_both_sides_of_each_step_of_the_limit() {
    for len in [0, 65_000, 66_000, 200_000] {
        // One byte each on the wire, and eight in memory.
        let numbers = vec![0_u64; len];
        assert!(decode(&encode(&numbers).unwrap(), 8) == Ok(numbers));
    }
    let text = "x".repeat(3 << 20);
    assert!(decode(&encode(&text).unwrap(), 8) == Ok(text));
}

#[test]
fn a_parcelable_whose_fields_differ_by_direction_is_refused() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Order {
        #[serde(skip_deserializing)]
        id: u32,
        count: u32,
    }

    let mut parcel = Parcel::new();
    parcel.write_serde(&Order { id: 1, count: 7 });
    let error = parcel.reader().unwrap().read_serde::<Order>().unwrap_err().to_string();
    assert!(error.contains("Order: 1 bytes are left over"), "{error}");
}

#[test]
fn a_message_may_grow_at_its_end() {
    assert_eq!(decode(&encode(&(1_u8, "two", 3_u8)).unwrap(), 8), Ok((1_u8, "two".to_owned())));
}

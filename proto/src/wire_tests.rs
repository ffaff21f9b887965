//! Every value comes back from a parcel as it went in, and no bytes make a reader panic.

use std::collections::BTreeMap;
use std::fmt::Debug;

use bindery_binder::{Binder, Decode, Encode, Parcel, ParcelFileDescriptor, ParcelReader, Result};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::content::Configuration;
use crate::*;

fn transcode<T: Decode>(value: &impl Encode) -> Result<T> {
    let mut parcel = Parcel::new();
    parcel.write(value);
    parcel.reader()?.read()
}

#[track_caller]
fn assert_round_trip<T: Encode + Decode + PartialEq + Debug>(value: T) {
    assert_eq!(transcode::<T>(&value).unwrap(), value);
}

fn plain_intent() -> Intent {
    let persistable = PersistableBundle::new().with("n", 1).with("in", PersistableBundle::new());
    Intent::new()
        .action("a")
        .category("c")
        .data_and_type("x://y", "a/b")
        .identifier("i")
        .package("p")
        .class(ComponentName::new("p", ".C"))
        .flags(IntentFlags::from_bits_retain(-1))
        .extra("null", None::<i32>)
        .extra("bool", true)
        .extra("byte", -1i8)
        .extra("char", 0xd800u16)
        .extra("int", 1)
        .extra("long", i64::MIN)
        .extra("float", 1.5f32)
        .extra("double", 2.5)
        .extra("string", "é\0")
        .extra("bytes", vec![1u8, 2])
        .extra("bools", vec![true])
        .extra("ints", vec![1, 2])
        .extra("longs", vec![1i64])
        .extra("floats", vec![1f32])
        .extra("doubles", vec![1f64])
        .extra("strings", vec![String::new()])
        .extra("list", vec![Value::Null, 1.into()])
        .extra("map", BTreeMap::from([("k".to_owned(), Value::Null)]))
        .extra("bundle", Bundle::new().with("k", "v"))
        .extra("persistable", persistable)
        .extra("intent", Intent::new().action("inner"))
        .extra("uri", Uri::parse("a:b"))
        .extra("name", ComponentName::new("p", "q.C"))
}

#[test]
fn every_kind_of_value_comes_back() {
    let file = std::fs::File::open("/dev/null").unwrap();
    assert_round_trip(
        plain_intent()
            .extra("binder", Binder::token())
            .extra("pending", PendingIntent::from_binder(Binder::token()))
            .extra("file", ParcelFileDescriptor::new(file)),
    );
    assert_round_trip(None::<Intent>);
    let row = ContentValues::new().with("a", 1).with("b", None::<&str>).with("c", "x");
    assert_round_trip(row.with("d", 1.5).with("e", vec![1u8]).with("f", true));
    let filter = IntentFilter::new().action("a").category("c").scheme("s").priority(-3);
    let filter = filter.authority("h", Some(65535)).authority("*", None);
    assert_round_trip(filter.path(PatternMatcher::glob(".*")).mime_type("a/*").unwrap());
}

#[test]
fn a_parcelable_passes_through_a_reader_that_lacks_its_type() {
    let configuration = Configuration { density: 320, ..Configuration::default() };
    let mut bundle = Bundle::new();
    bundle.put_parcelable("k", &configuration).unwrap();
    let passed_on: Bundle = transcode(&transcode::<Bundle>(&bundle).unwrap()).unwrap();
    assert_eq!(passed_on.get_parcelable("k").unwrap(), Some(configuration));
    assert_eq!(passed_on.get_parcelable::<Configuration>("other").unwrap(), None);
}

#[test]
fn what_a_later_version_appends_is_skipped() {
    let mut parcel = Parcel::new();
    parcel.write_sized(|parcel| {
        parcel.write("a:b");
        parcel.write("new field");
    });
    parcel.write(&7);
    let mut reader = parcel.reader().unwrap();
    assert_eq!(reader.read::<Uri>().unwrap(), Uri::parse("a:b"));
    assert_eq!(reader.read::<i32>().unwrap(), 7);
}

#[test]
fn lists_nest_only_up_to_the_limit() {
    let nest = |depth| (0..depth).fold(Value::Null, |inner, _| Value::List(vec![inner]));
    assert_round_trip(nest(100));
    let error = transcode::<Value>(&nest(200)).unwrap_err();
    assert!(error.to_string().contains("128"), "{error}");
}

#[test]
fn a_bundle_prints_its_values_as_text() {
    let bundle = Bundle::new().with("b", vec![1, 2]).with("a", "x\n").with("c", 1.0);
    assert_eq!(bundle.to_string(), "Bundle[{a=x\\n, b=[1, 2], c=1.0}]");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn whatever_a_damaged_intent_decodes_to_is_a_sound_one(
        damage in vec(any::<(prop::sample::Index, u8)>(), 1..4),
    ) {
        let mut parcel = Parcel::new();
        parcel.write(&plain_intent());
        let mut bytes = parcel.reader().unwrap().read_remaining().unwrap().into_owned();
        for (index, byte) in damage {
            *index.get_mut(&mut bytes) = byte;
        }
        if let Ok(intent) = ParcelReader::from_bytes(&bytes).read::<Intent>() {
            prop_assert_eq!(transcode::<Intent>(&intent).unwrap().to_string(), intent.to_string());
        }
    }

    #[test]
    fn any_text_survives_as_a_segment_of_a_uri(segment in ".+", base in "[a:/@?#%é\\\\]{0,8}") {
        let uri = Uri::parse("content://a/b").with_appended_path(&segment);
        prop_assert_eq!(uri.last_path_segment().unwrap(), segment);
        let odd = Uri::parse(&base);
        prop_assert_eq!(odd.host().is_some(), odd.authority().is_some());
    }
}

#[test]
fn every_generated_struct_but_rect_can_gain_fields() {
    let code = include_str!(concat!(env!("OUT_DIR"), "/aidl.rs"));
    let structs = code.split("pub struct ").skip(1).filter_map(|rest| rest.split_once('\n'));
    let mut closed = Vec::new();
    for (header, rest) in structs.filter(|(header, _)| header.ends_with('{')) {
        let mut fields = rest.lines().map(str::trim).take_while(|line| *line != "}");
        if !fields.any(|line| line == "pub non_exhaustive: (),") {
            closed.push(header);
        }
    }
    assert_eq!(closed, ["Rect {"]);
}

/// Bytes as docs/wire-protocol.md describes them, written without the encoders.
mod documented {
    use bindery_binder::{OpaqueParcelable, ParcelableHolder};

    use super::*;

    const NULL: [u8; 4] = [0xff; 4];

    fn number(value: i32) -> Vec<u8> {
        value.to_ne_bytes().to_vec()
    }

    fn array(items: &[Vec<u8>]) -> Vec<u8> {
        [number(items.len().try_into().unwrap()), items.concat()].concat()
    }

    fn string(text: &str) -> Vec<u8> {
        array(&text.bytes().map(|byte| vec![byte]).collect::<Vec<_>>())
    }

    fn block(fields: &[Vec<u8>]) -> Vec<u8> {
        let bytes = fields.concat();
        [number(bytes.len().try_into().unwrap()), number(0), bytes].concat()
    }

    fn bytes_of(value: &impl Encode) -> Vec<u8> {
        let mut parcel = Parcel::new();
        parcel.write(value);
        let mut reader = parcel.reader().unwrap();
        std::iter::from_fn(|| reader.read::<u8>().ok()).collect()
    }

    #[test]
    fn values_have_the_bytes_that_the_manual_gives() {
        let intent = Intent::new().action("a").data(Uri::parse("x:y")).category("c");
        let intent = intent.class(ComponentName::new("p", ".C")).extra("k", 7);
        let expected = block(&[
            string("a"),
            block(&[string("x:y")]),
            [NULL; 3].concat(),
            block(&[string("p"), string("p.C")]),
            array(&[string("c")]),
            number(0),
            block(&[array(&[[string("k"), vec![4], number(7)].concat()])]),
        ]);
        assert_eq!(bytes_of(&intent), expected);

        let filter = IntentFilter::new().action("a").scheme("s").authority("h", None).priority(9);
        let pattern = block(&[string(".*"), number(2)]);
        let expected = block(&[
            array(&[string("a")]),
            array(&[]),
            array(&[string("s")]),
            array(&[]),
            array(&[[string("h"), number(-1)].concat()]),
            array(std::slice::from_ref(&pattern)),
            array(&[]),
            number(9),
        ]);
        assert_eq!(bytes_of(&filter.path(PatternMatcher::glob(".*"))), expected);

        let list = Value::List(vec![Value::Null]);
        assert_eq!(bytes_of(&list), [vec![16], block(&[array(&[vec![0]])])].concat());
        let holder = ParcelableHolder::new(&PatternMatcher::glob(".*")).unwrap();
        assert_eq!(
            bytes_of(&holder),
            block(&[string("bindery.content.pm.PatternMatcher"), pattern])
        );
        assert_eq!(bytes_of(&ParcelableHolder::default()), block(&[]));
    }

    #[test]
    fn values_have_the_tags_that_the_manual_gives() {
        let token = Binder::token();
        let mut intent = plain_intent()
            .extra("pending", PendingIntent::from_binder(token.clone()))
            .extra("binder", token)
            .extra("file", ParcelFileDescriptor::new(std::fs::File::open("/dev/null").unwrap()))
            .extra("parcelable", OpaqueParcelable::default());
        let in_order = "null bool byte char int long float double string bytes bools ints longs floats \
            doubles strings list map bundle persistable intent uri name pending binder file parcelable";
        let tags: BTreeMap<_, _> =
            intent.extras_mut().iter().map(|(key, it)| (key.as_str(), bytes_of(it)[0])).collect();
        assert_eq!(tags, in_order.split(' ').zip(0..).collect());
    }
}

//! Generated types by themselves.

use bindery_aidl_tests::awkward::names::std_::self_::r#type::ThingProxy2;
use bindery_aidl_tests::types::everything::{Choice, Small, Tree, choice};
use bindery_aidl_tests::types::{Everything, Growing, Mailboxes, Seed};
use bindery_binder::{OpaqueParcelable, Parcel, ParcelableHolder};
use bindery_proto::{Message, Messenger};

#[test]
fn defaults_are_those_of_the_source() {
    let value = Everything::default();
    assert_eq!((value.flag, value.tiny, value.letter, value.number), (true, -3, 120, 42));
    assert_eq!((value.text.as_str(), value.bytes.as_slice()), ("say \"hi\"", &[1, 255][..]));
    assert_eq!((value.small, &value.choice), (Small::ONE, &Choice::Number(7)));
    assert_eq!(OpaqueParcelable::default().get::<Everything>().unwrap(), value);
}

#[test]
fn enums_know_their_names() {
    assert_eq!(format!("{:?}", Small::enum_values()), "[ZERO, ONE, LAST]");
    assert_eq!((Small(-1).name(), Small(9).name()), (Some("LAST"), None));
    assert_eq!(Choice::Text(String::new()).tag(), choice::Tag::TEXT);
}

#[test]
fn a_parcelable_starts_with_its_size_and_a_union_with_its_tag() {
    let mut parcel = Parcel::new();
    parcel.write(&Choice::Longs(Some(vec![5])));
    assert_eq!(parcel.reader().unwrap().read::<u32>().unwrap(), 4 + 4 + 8);
    let inside =
        parcel.reader().unwrap().read_sized(|it| Ok((it.read::<i32>()?, it.read::<Vec<i64>>()?)));
    assert_eq!(inside.unwrap(), (2, vec![5]));
}

#[test]
fn a_holder_gives_back_only_the_type_that_it_holds() {
    let tree = Tree { value: 3, ..Tree::default() };
    let holder = ParcelableHolder::new(&tree).unwrap();
    assert_eq!(holder.get().unwrap(), Some(tree));
    let error = holder.get::<Choice>().unwrap_err().to_string();
    assert!(error.contains("types.Everything.Tree, not a types.Everything.Choice"), "{error}");
    assert_eq!(ParcelableHolder::default().get::<Tree>().unwrap(), None);
}

#[test]
fn a_string_constant_stays_text() {
    assert_eq!(ThingProxy2::SELF, "\"; \\ {} \u{0}1 \u{202e} \r */");
}

#[test]
fn a_messenger_in_a_parcelable_still_takes_messages() {
    let (sender, arrived) = std::sync::mpsc::channel();
    let first = Messenger::new(move |message| sender.send(message.what).unwrap());
    let mut parcel = Parcel::new();
    parcel.write(&Mailboxes { first: first.clone(), second: None });
    let read: Mailboxes = parcel.reader().unwrap().read().unwrap();
    assert_eq!((&read.first, &read.second), (&first, &None));
    read.first.send(&Message::new(7)).unwrap();
    assert_eq!(arrived.recv().unwrap(), 7);
}

#[test]
fn what_keeps_a_parcelable_open_is_neither_shown_nor_sent() {
    let value = Growing::<i32, ()> { fields: vec![1], ..Growing::default() };
    assert_eq!(format!("{value:?}"), r#"Growing { non_exhaustive: 3, type: "", fields: [1] }"#);

    let mut parcel = Parcel::new();
    parcel.write(&Seed::default());
    assert_eq!(parcel.reader().unwrap().read::<u32>().unwrap(), 0);
    assert_eq!(parcel.reader().unwrap().read::<Seed>().unwrap(), Seed::default());
}

//! What a `ParcelableHolder` takes and gives.

use bindery_aidl_tests::options::ShelfProxy;
use bindery_aidl_tests::options::i_shelf::sealed::{Seal, Wrapping};
use bindery_aidl_tests::options::i_shelf::{Book, Loose, Sealed};
use bindery_binder::{OpaqueParcelable, ParcelableHolder, Stability};

use crate::Server;

#[test]
fn another_type_is_none() {
    let mut holder = Loose::default().content;
    holder.set_parcelable(&Seal { number: 1 }).unwrap();
    assert_eq!(holder.get_parcelable::<Book>(), Ok(None));
    holder.set_parcelable(&Book::default()).unwrap();
    assert_eq!(holder.get_parcelable(), Ok(Some(Book::default())));
    holder.reset();
    assert_eq!((holder.descriptor(), holder.get_parcelable::<Book>()), (None, Ok(None)));
}

#[test]
fn a_stable_holder_takes_only_stable_types_also_after_a_call() {
    let mut sent = Sealed::default();
    sent.content.set_parcelable(&Seal { number: 7 }).unwrap();
    let server = Server::start();
    let received = server.service::<ShelfProxy>("shelf").seal(&sent).unwrap();
    assert_eq!(received, sent);

    for Sealed { mut content, wrapping } in [sent, received] {
        let error = content.set_parcelable(&Book::default()).unwrap_err().to_string();
        assert!(error.contains("options.IShelf.Book lacks the @VintfStability"), "{error}");
        assert_eq!(content.get_parcelable(), Ok(Some(Seal { number: 7 })));
        content.reset();
        assert_eq!(content.stability(), Stability::Vintf);
        assert!(matches!(wrapping, Wrapping::Content(it) if it.stability() == Stability::Vintf));
    }
}

#[test]
fn a_holder_that_the_sender_lacks_is_stable_too_and_equals_any_empty_one() {
    let from_older = OpaqueParcelable::default().get::<Sealed>().unwrap();
    assert_eq!(from_older.content.stability(), Stability::Vintf);
    assert_eq!(from_older.content, ParcelableHolder::default());
}

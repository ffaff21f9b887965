//! What a binder has besides its interface's methods.

use std::collections::HashSet;
use std::sync::Arc;

use bindery_aidl_tests::awkward::names::{ClashesProxy, IClashes};
use bindery_aidl_tests::options::{IShelf, ShelfProxy};
use bindery_aidl_tests::types::EchoProxy;
use bindery_aidl_tests::{Echo, Shelf, new, old};
use bindery_binder::{
    Binder, Decode, Error, ExceptionKind, InlineExecutor, Interface, Result, TransportError,
    Versioned,
};

use crate::Server;

#[test]
fn an_extension_is_called_from_another_process_and_set_only_at_home() {
    let server = Server::start();
    let shelf: ShelfProxy = server.service("shelf");
    let extension = shelf.as_binder().get_extension().unwrap().unwrap();
    let echo = EchoProxy::from_binder(extension.clone());
    assert_eq!(echo.first_text(None, "b", false).unwrap().unwrap(), "b");
    assert_eq!(extension.get_extension(), Ok(None));

    let refused = shelf.as_binder().set_extension(&Binder::token());
    assert_eq!(refused.unwrap_err().exception().unwrap().kind(), ExceptionKind::IllegalState);
    assert_eq!(shelf.as_binder().get_extension(), Ok(Some(extension)));
}

#[test]
fn an_object_holds_its_latest_extension_as_long_as_it_lives() {
    let object = Binder::token();
    let [first, second] = [Binder::token(), Binder::token()].map(|extension| {
        object.set_extension(&extension).unwrap();
        extension.downgrade()
    });
    assert_eq!(first.upgrade(), None);
    assert_eq!(object.get_extension().unwrap().unwrap().downgrade(), second);
    drop(object);
    assert_eq!(second.upgrade(), None);
}

#[test]
fn a_service_finds_its_own_object_behind_a_reference_that_comes_back() {
    let server = Server::start();
    let shelf: ShelfProxy = server.service("shelf");
    let branch = shelf.branch("east").unwrap();
    assert_eq!(shelf.name_of(branch.as_binder()).unwrap().unwrap(), "east");
    assert!(branch.as_binder().downcast_ref::<Shelf>().is_none());

    let forged = ShelfProxy::new(Shelf("forged".to_owned()));
    assert_eq!(shelf.name_of(forged.as_binder()), Ok(None));
    assert_eq!(shelf.name_of(server.echoes()[0].as_binder()), Ok(None));
}

#[test]
fn a_constructor_that_is_given_the_concrete_type_keeps_it() {
    let proxy = ShelfProxy::new(Shelf("own".to_owned()));
    assert_eq!(proxy.as_binder().downcast_ref::<Shelf>().map(|it| it.0.as_str()), Some("own"));
    let erased = ShelfProxy::from_arc(Arc::new(Shelf("shared".to_owned())));
    assert!(erased.as_binder().downcast_ref::<Shelf>().is_none());
    let asynchronous = EchoProxy::new_async(Echo, InlineExecutor);
    assert!(asynchronous.as_binder().downcast_ref::<Echo>().is_some());
    assert!(Binder::token().downcast_ref::<()>().is_none());
}

#[test]
fn weak_references_are_equal_by_their_object() {
    let server = Server::start();
    let weak = |name| server.service::<ShelfProxy>(name).as_binder().downgrade();
    // Each proxy is gone before the next is made.
    let (first, again, other) = (weak("shelf"), weak("shelf"), weak("echo"));
    let local = Binder::token();
    let (mine, mine_again) = (local.downgrade(), local.downgrade());
    drop(local);
    let later = Binder::token().downgrade();
    assert_eq!((&first, &mine), (&again, &mine_again));
    assert_ne!(first, other);
    assert_ne!(mine, later);
    let distinct = HashSet::from([first, again, other, mine, mine_again, later]);
    assert_eq!(distinct.len(), 4);
}

#[test]
fn a_proxy_knows_what_it_was_built_with() {
    type New = new::versions::StoreProxy;
    type Old = old::versions::StoreProxy;
    assert_eq!((New::DESCRIPTOR, New::VERSION, New::HASH), ("org.example.Store", 2, "second"));
    let server = Server::start();
    assert_eq!(server.service::<New>("old").interface_hash().unwrap(), Old::HASH);
    assert_eq!((ShelfProxy::VERSION, <ShelfProxy as Versioned>::VERSION), ("mine", 0));
}

fn call_by_code<T: Decode, I: Interface>(proxy: &I, code: u32) -> Result<T> {
    proxy.remote().call(I::info(), code, |_| {}, |reply| reply.read())
}

#[test]
fn androids_codes_ask_for_the_version_and_the_hash() {
    let server = Server::start();
    let store: old::versions::StoreProxy = server.service("new");
    assert_eq!(call_by_code(&store, 16_777_215), Ok(2));
    assert_eq!(call_by_code(&store, 16_777_214), Ok("second".to_owned()));
    let asynchronous: EchoProxy = server.service("echo-async");
    assert_eq!(call_by_code(&asynchronous, 16_777_214), Ok(EchoProxy::HASH.to_owned()));
    let unknown: Result<i32> = call_by_code(&store, 16_777_213);
    assert!(matches!(unknown, Err(Error::Transport(TransportError::UnknownTransaction { .. }))));
}

#[test]
fn a_method_named_like_that_of_any_stays_callable() {
    struct Clashes;

    impl IClashes for Clashes {
        fn type_id(&self) -> Result<i32> {
            Ok(9)
        }

        fn set_default_impl(&self, _: i32, _: i32) -> Result<()> {
            Ok(())
        }

        fn service(&self) -> Result<()> {
            Ok(())
        }
    }

    let service: &dyn IClashes = &Clashes;
    assert_eq!((service.type_id(), ClashesProxy::new(Clashes).type_id()), (Ok(9), Ok(9)));
}

#[test]
fn a_users_own_type_id_is_not_ambiguous() {
    trait Plugin: IShelf {
        fn type_id(&self) -> u32 {
            7
        }
    }
    impl Plugin for Shelf {}
    let plugin: &dyn Plugin = &Shelf(String::new());
    assert_eq!(plugin.type_id(), 7);
}

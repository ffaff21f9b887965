//! Publishes the test services with the broker at the given path, until its input is closed.

use std::error::Error;
use std::{env, io};

use bindery_aidl_tests::options::ShelfProxy;
use bindery_aidl_tests::types::EchoProxy;
use bindery_aidl_tests::{Echo, Shelf, Store, new, old};
use bindery_binder::{InlineExecutor, Interface, ProcessState};

fn main() -> Result<(), Box<dyn Error>> {
    let process = ProcessState::connect(env::args_os().nth(1).ok_or("give the broker's socket")?)?;
    let manager = process.service_manager();
    manager.add_service("echo", EchoProxy::new(Echo).as_binder())?;
    manager.add_service("echo-async", EchoProxy::new_async(Echo, InlineExecutor).as_binder())?;
    manager.add_service("old", old::versions::StoreProxy::new(Store).as_binder())?;
    manager.add_service("new", new::versions::StoreProxy::new(Store).as_binder())?;
    let shelf = ShelfProxy::new(Shelf("main".to_owned()));
    shelf.as_binder().set_extension(EchoProxy::new(Echo).as_binder())?;
    manager.add_service("shelf", shelf.as_binder())?;
    println!("ready");
    io::copy(&mut io::stdin(), &mut io::sink())?;
    Ok(())
}

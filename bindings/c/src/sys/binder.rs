//! References to objects, and calls to them.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use ::bindery_binder::internal::{InterfaceInfo, Remote};
use ::bindery_binder::{
    Binder, CallOptions, CancelToken, DeathLink, Interface, WeakBinder, WhenFull,
};

use super::boundary::{Context, Kept, NewText, Out, Outcome, attempt, bindery_release_fn};
use super::boundary::{free, handle, need, or_zero, relay, timeout};
use super::connection::bindery_registration;
use super::handle::Handle;
use super::object::bindery_interface;
use super::read::{bindery_read_fn, read_with};
use super::write::{bindery_write_fn, write_with};

/// A reference to an object in any process, with the options for calls through this handle. The
/// object lives as long as any process holds a reference.
#[derive(Clone)]
pub struct bindery_binder {
    remote: Remote,
    options: CallOptions,
}

impl bindery_binder {
    pub(super) fn get(&self) -> &Binder {
        self.remote.binder()
    }
}

impl From<Binder> for bindery_binder {
    fn from(binder: Binder) -> Self {
        Self::from_remote(Remote::new(binder))
    }
}

impl Interface for bindery_binder {
    fn info() -> &'static InterfaceInfo {
        static ANY: InterfaceInfo = InterfaceInfo::new("");
        &ANY
    }

    fn from_remote(remote: Remote) -> Self {
        Self { remote, options: CallOptions::new() }
    }

    fn remote(&self) -> &Remote {
        &self.remote
    }
}

/// Another handle for the same object, with the same options.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_clone(
    binder: Option<&bindery_binder>,
) -> Option<Handle<bindery_binder>> {
    handle(|| binder.cloned())
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_free(binder: Option<Handle<bindery_binder>>) {
    free(binder);
}

/// Whether the two are the same object, by whatever route they came.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_equals(
    left: Option<&bindery_binder>,
    right: Option<&bindery_binder>,
) -> bool {
    left.map(bindery_binder::get) == right.map(bindery_binder::get)
}

/// The same number for equal references, in this process.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_hash(binder: Option<&bindery_binder>) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(binder.map(bindery_binder::get))
}

/// Whether the object is in another process.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_is_remote(binder: Option<&bindery_binder>) -> bool {
    binder.is_some_and(|binder| !binder.get().is_local())
}

/// False once this process has noticed that the object's process is gone. It makes no call.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_is_alive(binder: Option<&bindery_binder>) -> bool {
    binder.is_some_and(|binder| binder.get().is_alive())
}

/// Calls a method and waits for its reply. `code` is 1 for an interface's first method. `write` gives
/// the arguments and `read` takes the results, both on this thread and with `context`; either may be
/// null. While it waits, the thread serves the calls that it causes to come back.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_call(
    binder: Option<&bindery_binder>,
    interface: Option<&bindery_interface>,
    code: u32,
    write: bindery_write_fn,
    read: bindery_read_fn,
    context: Context,
) -> Outcome {
    relay(|| {
        Ok(need(binder, "binder")?.remote.call(
            need(interface, "interface")?.info()?,
            code,
            |parcel| write_with(parcel, write, context),
            |reply| Ok(read_with(reply, read, context)),
        )?)
    })
}

/// Calls a oneway method, and returns once the call is queued.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_call_oneway(
    binder: Option<&bindery_binder>,
    interface: Option<&bindery_interface>,
    code: u32,
    write: bindery_write_fn,
    context: Context,
) -> Outcome {
    attempt(|| {
        let (binder, info) = (need(binder, "binder")?, need(interface, "interface")?.info()?);
        Ok(binder.remote.call_oneway(info, code, |parcel| write_with(parcel, write, context))?)
    })
}

/// Makes a call that does nothing.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_ping(binder: Option<&bindery_binder>) -> Outcome {
    attempt(|| Ok(need(binder, "binder")?.remote.ping()?))
}

/// Asks the object for the name of its interface.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_get_descriptor(
    binder: Option<&bindery_binder>,
    descriptor: Out<NewText>,
) -> Outcome {
    descriptor.fill(|| Ok(NewText::new(&need(binder, "binder")?.remote.descriptor()?)))
}

/// Asks the object for its interface's definition in AIDL, which is empty if it has none.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_get_description(
    binder: Option<&bindery_binder>,
    description: Out<NewText>,
) -> Outcome {
    description.fill(|| Ok(NewText::new(&need(binder, "binder")?.remote.description()?)))
}

/// Asks the object for the version of the interface that it was built with.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_get_interface_version(
    binder: Option<&bindery_binder>,
    version: Out<i32>,
) -> Outcome {
    version.fill(|| Ok(need(binder, "binder")?.interface_version()?))
}

/// Asks the object for the hash of the interface that it was built with.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_get_interface_hash(
    binder: Option<&bindery_binder>,
    hash: Out<NewText>,
) -> Outcome {
    hash.fill(|| Ok(NewText::new(&need(binder, "binder")?.interface_hash()?)))
}

fn change(
    binder: Option<&mut bindery_binder>,
    change: impl FnOnce(CallOptions) -> CallOptions,
) -> Outcome {
    attempt(|| {
        let binder = need(binder, "binder")?;
        binder.options = change(binder.options.clone());
        binder.remote = binder.remote.with_options(binder.options.clone());
        Ok(())
    })
}

/// Each call through this handle to another process fails once it has waited this long.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_set_timeout(
    binder: Option<&mut bindery_binder>,
    timeout_us: i64,
) -> Outcome {
    change(binder, |options| options.timeout(timeout(timeout_us)))
}

/// Whether a call through this handle fails with `BINDERY_STATUS_QUEUE_FULL` when the service has not
/// kept up. By default it waits.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_set_fail_when_full(
    binder: Option<&mut bindery_binder>,
    fail: bool,
) -> Outcome {
    change(binder, |options| options.when_full(if fail { WhenFull::Fail } else { WhenFull::Wait }))
}

/// Gives up calls from another thread.
#[derive(Clone)]
pub struct bindery_cancel_token(CancelToken);

/// Each call through this handle to another process fails once `token` is cancelled.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_set_cancel_token(
    binder: Option<&mut bindery_binder>,
    token: Option<&bindery_cancel_token>,
) -> Outcome {
    relay(|| need(token, "token").map(|token| change(binder, |it| it.cancel_on(&token.0))))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_cancel_token_new() -> Option<Handle<bindery_cancel_token>> {
    handle(|| Some(bindery_cancel_token(CancelToken::new())))
}

/// Ends the calls that wait with this token, and refuses later ones.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_cancel_token_cancel(token: Option<&bindery_cancel_token>) {
    or_zero(|| token.map(|token| token.0.cancel()));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_cancel_token_free(token: Option<Handle<bindery_cancel_token>>) {
    free(token);
}

/// Is told that an object's process has died.
pub type bindery_death_fn = Option<extern "C" fn(context: Context)>;

struct Link(Binder, DeathLink);

impl Drop for Link {
    fn drop(&mut self) {
        // It fails only if the death has been reported.
        let _ = self.0.unlink_to_death(self.1);
    }
}

/// Calls `on_death` once, when the object's process dies. The registration holds a reference to the
/// object. Fails with `BINDERY_STATUS_DEAD_OBJECT` if that has happened already.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_link_to_death(
    binder: Option<&bindery_binder>,
    on_death: bindery_death_fn,
    context: Context,
    release: bindery_release_fn,
    registration: Out<Option<Handle<bindery_registration>>>,
) -> Outcome {
    let kept = Kept::new(context, release);
    registration.create(|| {
        let (binder, on_death) = (need(binder, "binder")?.get(), need(on_death, "on_death")?);
        let link = binder.link_to_death(move || on_death(kept.context()))?;
        Ok(bindery_registration::new(Link(binder.clone(), link)))
    })
}

/// A reference that does not keep its object alive.
#[derive(Clone)]
pub struct bindery_weak(WeakBinder);

#[unsafe(no_mangle)]
pub extern "C" fn bindery_weak_new(
    binder: Option<&bindery_binder>,
) -> Option<Handle<bindery_weak>> {
    handle(|| Some(bindery_weak(binder?.get().downgrade())))
}

/// A new reference, or null: to a local object while it lives, and to another process's while this
/// process holds one.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_weak_promote(
    weak: Option<&bindery_weak>,
) -> Option<Handle<bindery_binder>> {
    handle(|| Some(weak?.0.upgrade()?.into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_weak_free(weak: Option<Handle<bindery_weak>>) {
    free(weak);
}

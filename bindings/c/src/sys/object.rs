//! Interfaces, and objects that C serves.

use std::any::Any;
use std::sync::OnceLock;

use ::bindery_binder::internal::{InterfaceInfo, InterfaceParts, Stub};
use ::bindery_binder::{Binder, Parcel, ParcelReader};

use super::binder::bindery_binder;
use super::boundary::{Context, Kept, NewTextList, Out, Outcome, Text, TextList};
use super::boundary::{attempt, bindery_release_fn, capture, free, handle, need};
use super::error::bindery_status;
use super::handle::Handle;
use super::read::bindery_reader;
use super::write::bindery_parcel;
use crate::failure::{Failure, Result};

/// The name of an interface, and what it tells of itself. It cannot be changed once it has been used
/// in a call or for an object. Objects outlive it.
pub struct bindery_interface {
    parts: InterfaceParts,
    info: OnceLock<::bindery_binder::Result<&'static InterfaceInfo>>,
}

impl bindery_interface {
    #[inline]
    pub(super) fn info(&self) -> Result<&'static InterfaceInfo> {
        match self.info.get_or_init(|| self.parts.intern()) {
            Ok(info) => Ok(info),
            Err(error) => Err(error.clone().into()),
        }
    }
}

/// An interface with the name `package.Name`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_interface_new(descriptor: Text) -> Option<Handle<bindery_interface>> {
    handle(|| {
        let descriptor = descriptor.get("descriptor").ok()?.to_owned();
        let parts = InterfaceParts { descriptor, ..InterfaceParts::default() };
        Some(bindery_interface { parts, info: OnceLock::new() })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_interface_free(interface: Option<Handle<bindery_interface>>) {
    free(interface);
}

fn unused(interface: Option<&mut bindery_interface>) -> Result<&mut bindery_interface> {
    let interface = need(interface, "interface")?;
    if interface.info.get().is_some() {
        let name = &interface.parts.descriptor;
        return Err(Failure::bad_argument(format!("{name} is in use, and cannot be changed")));
    }
    Ok(interface)
}

/// Names a method, for errors, dumps and `bindery monitor`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_interface_add_method(
    interface: Option<&mut bindery_interface>,
    code: u32,
    name: Text,
) -> Outcome {
    attempt(|| {
        unused(interface)?.parts.methods.push((code, name.get("name")?.to_owned()));
        Ok(())
    })
}

/// Sets the version and the hash that objects report. `hash` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_interface_set_version(
    interface: Option<&mut bindery_interface>,
    version: i32,
    hash: Text,
) -> Outcome {
    attempt(|| {
        let parts = &mut unused(interface)?.parts;
        parts.hash = hash.optional("hash")?.unwrap_or_default().to_owned();
        parts.version = version;
        Ok(())
    })
}

/// Sets the definition that objects report, by which `bindery service call` and Python can call them.
/// It is what `bindery aidl --dump-api` prints.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_interface_set_description(
    interface: Option<&mut bindery_interface>,
    description: Text,
) -> Outcome {
    attempt(|| {
        unused(interface)?.parts.description = description.get("description")?.to_owned();
        Ok(())
    })
}

/// Serves one call: reads the arguments, and writes the results or returns an error. It runs on many
/// threads at once.
///
/// For a `code` that it does not know, it returns a new `BINDERY_STATUS_UNKNOWN_TRANSACTION`. Other
/// errors that are no exception reach the caller as `BINDERY_EXCEPTION_BAD_PARCELABLE`,
/// `BINDERY_EXCEPTION_NULL_POINTER` or `BINDERY_EXCEPTION_TRANSACTION_FAILED`.
pub type bindery_handler_fn = Option<
    extern "C" fn(
        context: Context,
        code: u32,
        arguments: &mut bindery_reader,
        reply: &mut bindery_parcel,
    ) -> Outcome,
>;

struct Object {
    info: &'static InterfaceInfo,
    handler: bindery_handler_fn,
    kept: Kept,
}

impl Stub for Object {
    fn info(&self) -> &'static InterfaceInfo {
        self.info
    }

    fn service(&self) -> Option<&dyn Any> {
        Some(self)
    }

    fn on_transact(
        &self,
        code: u32,
        data: &mut ParcelReader<'_>,
        reply: &mut Parcel,
    ) -> ::bindery_binder::Result<bool> {
        let Some(handler) = self.handler else { return Ok(false) };
        let serve = |data: &mut bindery_reader| handler(self.kept.context(), code, data, reply);
        match bindery_reader::lend(data, serve).map(|error| error.failure) {
            None => Ok(true),
            Some(Failure::Own(bindery_status::UnknownTransaction, _)) => Ok(false),
            Some(failure) => Err(failure.into_raised()),
        }
    }
}

/// Makes an object that `handler` serves. `release` is called once no process holds a reference.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_new(
    interface: Option<&bindery_interface>,
    handler: bindery_handler_fn,
    context: Context,
    release: bindery_release_fn,
    binder: Out<Option<Handle<bindery_binder>>>,
) -> Outcome {
    let kept = Kept::new(context, release);
    binder.create(|| {
        let interface = need(interface, "interface")?;
        need(handler, "handler")?;
        Ok(Binder::new(Object { info: interface.info()?, handler, kept }).into())
    })
}

/// Makes an object with no methods: a name that cannot be forged, and whose process can be watched.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_new_token() -> Option<Handle<bindery_binder>> {
    handle(|| Some(Binder::token().into()))
}

/// The `context` of an object of this process that `handler` serves, or else null. It tells a service
/// whether a reference that a caller hands back is one of its own.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_get_context(
    binder: Option<&bindery_binder>,
    handler: bindery_handler_fn,
) -> Context {
    let address = |handler: bindery_handler_fn| handler.map(|handler| handler as usize);
    let object = binder.and_then(|binder| binder.get().downcast_ref::<Object>());
    let own = object.filter(|object| address(object.handler) == address(handler));
    own.map(|object| object.kept.context()).unwrap_or_default()
}

/// Prints an object's state to `out`, which it must not close. `arguments` ends with a null.
pub type bindery_dump_fn =
    Option<extern "C" fn(context: Context, out: *mut libc::FILE, arguments: TextList)>;

/// Gives an object of this process a dump, which `bindery dumpsys NAME [ARGS...]` prints.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_set_dump(
    binder: Option<&bindery_binder>,
    dump: bindery_dump_fn,
    context: Context,
    release: bindery_release_fn,
) -> Outcome {
    let kept = Kept::new(context, release);
    attempt(|| {
        let dump = need(dump, "dump")?;
        Ok(need(binder, "binder")?.get().set_dump(move |out, arguments| {
            let print =
                |file| NewTextList::lend(arguments, |list| dump(kept.context(), file, list));
            out.write_all(&capture(print)?)
        })?)
    })
}

/// Attaches a second object to an object of this process, so that an interface can gain methods
/// without being changed.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_set_extension(
    binder: Option<&bindery_binder>,
    extension: Option<&bindery_binder>,
) -> Outcome {
    attempt(|| {
        Ok(need(binder, "binder")?.get().set_extension(need(extension, "extension")?.get())?)
    })
}

/// Asks any object for its extension, which is null if it has none.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binder_get_extension(
    binder: Option<&bindery_binder>,
    extension: Out<Option<Handle<bindery_binder>>>,
) -> Outcome {
    extension.fill(|| {
        Ok(need(binder, "binder")?.get().get_extension()?.map(|it| Handle::new(it.into())))
    })
}

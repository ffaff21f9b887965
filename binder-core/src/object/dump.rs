//! A service's own dump: text about its state, which it writes to a socket of the asker's.

use super::{Kind, Outcome, Query, Request};
use crate::caller::run_in;
use crate::calling::{CallContext, calling_identity, is_remote_call};
use crate::remote::{ANY, Remote};
use crate::{
    Binder, CallOptions, Error, Exception, Parcel, ParcelFileDescriptor, ParcelReader, Result,
    Role, TransportError, callback,
};
use nix::sys::socket::{MsgFlags, send};
use std::io::{self, LineWriter, Write};
use std::net::Shutdown;
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::net::UnixStream;
use std::time::Duration;

/// Serves a whole request, so that a program without a dump links none of that code.
pub(super) type Dump = Box<dyn Fn(&mut ParcelReader<'_>) -> Result<()> + Send + Sync>;

impl Binder {
    /// Gives an object of this process a dump, which `bindery dumpsys NAME [ARGS…]` prints.
    ///
    /// `dump` gets where to write and the arguments. It runs where a blocking handler would, also
    /// for an async service, and only for [owners](Role::Owner). Writing fails once the asker has
    /// given up. A `dump` that holds this binder keeps the object alive for ever.
    ///
    /// # Errors
    /// An illegal-state exception if this is a proxy, or the object has a dump already.
    pub fn set_dump(
        &self,
        dump: impl Fn(&mut dyn Write, &[String]) -> io::Result<()> + Send + Sync + 'static,
    ) -> Result<()> {
        let Kind::Local(object) = self.kind() else {
            return Err(Exception::illegal_state("only a local object can be given a dump").into());
        };
        let set = object.dump.set(Box::new(move |request| serve(&dump, request)));
        set.map_err(|_| Exception::illegal_state("this object has a dump already").into())
    }

    /// Copies the object's [dump](Self::set_dump) to `out`, and returns whether it has one. Only an
    /// owner may ask. What was written before an error or the timeout is in `out`.
    pub fn dump(
        &self,
        out: &mut dyn Write,
        arguments: &[String],
        timeout: Duration,
    ) -> Result<bool> {
        let (ours, theirs) = UnixStream::pair().map_err(copy_error)?;
        let remote = Remote::new(self.clone()).with_options(CallOptions::new().timeout(timeout));
        let mut context = CallContext::current();
        let ask = || {
            let request = Request { info: &ANY, code: Query::Dump as u32, oneway: false };
            let write = |parcel: &mut Parcel| {
                parcel.write(&ParcelFileDescriptor::new(theirs));
                parcel.write(arguments);
            };
            let asked = run_in(&mut context, || remote.transact(request, write, |_| Ok(())));
            // This ends the copy, and fails the writes of a service that is late.
            let _ = ours.shutdown(Shutdown::Read);
            asked
        };
        std::thread::scope(|scope| {
            let asking =
                std::thread::Builder::new().spawn_scoped(scope, ask).map_err(copy_error)?;
            if let Err(error) = io::copy(&mut &ours, out) {
                let _ = ours.shutdown(Shutdown::Read);
                return Err(copy_error(error));
            }
            match asking.join().expect("a call does not panic") {
                Err(Error::Transport(TransportError::UnknownTransaction { .. })) => Ok(false),
                asked => asked.map(|()| true),
            }
        })
    }
}

fn copy_error(error: io::Error) -> Error {
    TransportError::os("copy a dump", error).into()
}

#[cold]
pub(super) fn answer(
    dump: Option<&Dump>,
    request: &mut ParcelReader<'_>,
    reply: Parcel,
) -> Outcome {
    let Some(dump) = dump else { return Outcome::UnknownCode };
    match callback::guard(|| dump(request)) {
        Ok(Ok(())) => Outcome::Reply(reply),
        Ok(Err(error)) => error.into(),
        Err(message) => Outcome::panicked(&message),
    }
}

fn serve(
    dump: impl Fn(&mut dyn Write, &[String]) -> io::Result<()>,
    request: &mut ParcelReader<'_>,
) -> Result<()> {
    if let Some(caller) =
        is_remote_call().then(calling_identity).filter(|it| it.role() != Role::Owner)
    {
        let message = format!("{caller} may not dump a service: only an owner may");
        return Err(Exception::security(message).into());
    }
    let mut out = LineWriter::new(Socket(request.read()?));
    let arguments: Vec<String> = request.read()?;
    let written = dump(&mut out, &arguments).and_then(|()| out.flush());
    written.map_err(|error| Exception::illegal_state(format!("the dump failed: {error}")).into())
}

/// Writes without SIGPIPE, which would end a program that does not ignore it.
struct Socket(ParcelFileDescriptor);

impl Write for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(send(self.0.as_fd().as_raw_fd(), bytes, MsgFlags::MSG_NOSIGNAL)?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

//! An object of this process, and what happens when a call reaches it.

use super::dump::{self, Dump};
use super::mailbox::Mailbox;
use super::{HandlerTask, ObjectId, Request};
use crate::blocking::block_on;
use crate::calling::CallContext;
use crate::interface::{AsyncStub, InterfaceInfo, LAST_CALL_TRANSACTION, Stub};
use crate::stream::StreamEnd;
use crate::transport::Peer;
use crate::{
    Binder, BoxFuture, Error, Exception, ExceptionKind, Executor, Parcel, ParcelReader, Result,
    TransportError, callback, lock, oneshot,
};
use std::any::Any;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};

const GET_INTERFACE_VERSION: u32 = LAST_CALL_TRANSACTION;
const GET_INTERFACE_HASH: u32 = LAST_CALL_TRANSACTION - 1;

/// The calls that every object answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Query {
    Ping = 0x0100_0000,
    Descriptor,
    Version,
    Hash,
    Description,
    Extension,
    Dump,
}

impl Query {
    pub(crate) fn of(code: u32) -> Option<Self> {
        let all = [
            Self::Ping,
            Self::Descriptor,
            Self::Version,
            Self::Hash,
            Self::Description,
            Self::Extension,
            Self::Dump,
        ];
        all.into_iter().find(|query| *query as u32 == code)
    }
}

/// How a call ended.
#[derive(Debug)]
pub(crate) enum Outcome {
    Reply(Parcel),
    UnknownCode,
    Raised(Exception),
    Failed(TransportError),
}

impl Outcome {
    pub(super) fn panicked(message: &str) -> Self {
        let message = format!("the handler panicked: {message}");
        Self::Raised(Exception::new(ExceptionKind::TransactionFailed, message))
    }

    fn into_result(self, request: Request) -> Result<Parcel> {
        match self {
            Self::Reply(parcel) => Ok(parcel),
            Self::UnknownCode => Err(request.unknown_transaction().into()),
            Self::Raised(exception) => Err(exception.into()),
            Self::Failed(error) => Err(error.into()),
        }
    }
}

impl From<Error> for Outcome {
    fn from(error: Error) -> Self {
        match error {
            Error::Unimplemented => Self::UnknownCode,
            error => Self::Raised(error.into_exception()),
        }
    }
}

/// What a handler has done by the time it returns.
pub(crate) enum Started {
    Done(Outcome),
    Pending(BoxFuture<Result<Parcel>>),
}

impl Started {
    /// From what `LocalObject::start` has returned and written.
    #[inline]
    pub(crate) fn or_reply(started: Option<Box<Self>>, reply: Parcel) -> Self {
        started.map_or(Self::Done(Outcome::Reply(reply)), |started| *started)
    }
}

enum Handler {
    Blocking(Box<dyn Stub>),
    Async(Arc<dyn AsyncStub>, Box<dyn Executor>),
}

pub(crate) struct LocalObject {
    handler: Handler,
    info: &'static InterfaceInfo,
    /// Drawn when the object is first sent, so the children of a zygote do not share it.
    id: OnceLock<ObjectId>,
    pub(crate) mailbox: Mailbox,
    pub(crate) stream_end: OnceLock<Arc<StreamEnd>>,
    pub(super) dump: OnceLock<Dump>,
    pub(super) extension: Mutex<Option<Binder>>,
}

impl LocalObject {
    pub(crate) fn blocking(stub: impl Stub) -> Self {
        Self::new(stub.info(), Handler::Blocking(Box::new(stub)))
    }

    pub(crate) fn asynchronous(stub: impl AsyncStub, executor: impl Executor) -> Self {
        Self::new(stub.info(), Handler::Async(Arc::new(stub), Box::new(executor)))
    }

    fn new(info: &'static InterfaceInfo, handler: Handler) -> Self {
        let (id, mailbox, stream_end, dump, extension) = Default::default();
        Self { handler, info, id, mailbox, stream_end, dump, extension }
    }

    #[inline]
    pub(crate) fn is_blocking(&self) -> bool {
        matches!(self.handler, Handler::Blocking(_))
    }

    #[inline]
    pub(crate) fn info(&self) -> &'static InterfaceInfo {
        self.info
    }

    pub(crate) fn id(&self) -> ObjectId {
        *self.id.get_or_init(ObjectId::random)
    }

    /// The user's object behind the stub.
    pub(super) fn service(&self) -> Option<&dyn Any> {
        match &self.handler {
            Handler::Blocking(stub) => stub.service(),
            Handler::Async(stub, _) => stub.service(),
        }
    }

    /// Hands a call to the handler. `None` if that has written its `reply`. It never unwinds.
    #[inline]
    pub(crate) fn start(
        &self,
        (code, token): (u32, u32),
        data: &mut ParcelReader<'_>,
        reply: &mut Parcel,
    ) -> Option<Box<Started>> {
        let stub = match &self.handler {
            Handler::Blocking(stub)
                if code <= LAST_CALL_TRANSACTION && token == self.info.token =>
            {
                stub
            }
            _ => return Some(Box::new(self.start_otherwise((code, token), data, reply))),
        };
        let outcome = match callback::guard(|| stub.on_transact(code, data, reply)) {
            Ok(Ok(true)) => return None,
            Ok(Ok(false)) => self.answer_reserved(code, std::mem::take(reply)),
            Ok(Err(error)) => error.into(),
            Err(message) => Outcome::panicked(&message),
        };
        Some(Box::new(Started::Done(outcome)))
    }

    fn start_otherwise(
        &self,
        (code, token): (u32, u32),
        data: &mut ParcelReader<'_>,
        reply: &mut Parcel,
    ) -> Started {
        Started::Done(match &self.handler {
            _ if code > LAST_CALL_TRANSACTION => {
                self.answer_query(code, data, std::mem::take(reply))
            }
            Handler::Async(stub, _) if token == self.info.token => {
                match callback::guard(|| Arc::clone(stub).on_transact(code, data)) {
                    Ok(Ok(Some(future))) => return Started::Pending(future),
                    Ok(Ok(None)) => self.answer_reserved(code, std::mem::take(reply)),
                    Ok(Err(error)) => error.into(),
                    Err(message) => Outcome::panicked(&message),
                }
            }
            _ => {
                let descriptor = self.info.descriptor;
                let message = format!(
                    "Binder invocation to an incorrect interface: this is a {descriptor:?}"
                );
                Outcome::Raised(Exception::security(message))
            }
        })
    }

    /// Runs the future of a [`Started::Pending`].
    pub(crate) fn spawn(&self, task: HandlerTask) {
        if let Handler::Async(_, executor) = &self.handler {
            callback::guard_and_log("an executor", || executor.spawn(Box::pin(task)));
        }
    }

    /// A call from within this process. It runs on this thread, oneway or not, as on Android.
    pub(crate) fn call(&self, request: Request, data: &Parcel) -> LocalCall {
        let mut reply = Parcel::new();
        let started = match data.reader() {
            Ok(mut data) => self.start((request.code, request.info.token), &mut data, &mut reply),
            Err(error) => return LocalCall::Done(Err(error)),
        };
        let started = Started::or_reply(started, reply);
        let (info, code) = (self.info, request.code);
        let future = match started {
            Started::Pending(future) => future,
            Started::Done(outcome) if request.oneway => {
                log_oneway_failure(info, code, &outcome, None);
                return LocalCall::Done(Ok(Parcel::new()));
            }
            Started::Done(outcome) => return LocalCall::Done(outcome.into_result(request)),
        };
        let context = CallContext::current();
        if request.oneway {
            let log = move |outcome| log_oneway_failure(info, code, &outcome, None);
            self.spawn(HandlerTask::new(future, context, log));
            return LocalCall::Done(Ok(Parcel::new()));
        }
        let (sender, receiver) = oneshot::channel();
        let answer = move |outcome: Outcome| sender.send(outcome.into_result(request));
        self.spawn(HandlerTask::new(future, context, answer));
        LocalCall::Pending(receiver)
    }

    fn answer_query(&self, code: u32, data: &mut ParcelReader<'_>, mut reply: Parcel) -> Outcome {
        match Query::of(code) {
            Some(Query::Ping) => reply.write(&true),
            Some(Query::Descriptor) => reply.write(self.info.descriptor),
            Some(Query::Version) => reply.write(&self.info.version),
            Some(Query::Hash) => reply.write(self.info.hash),
            Some(Query::Description) => reply.write(self.info.description),
            Some(Query::Extension) => {
                let extension = lock(&self.extension).clone();
                reply.write(&extension);
            }
            Some(Query::Dump) => return dump::answer(self.dump.get(), data, reply),
            None => return Outcome::UnknownCode,
        }
        Outcome::Reply(reply)
    }

    /// Android asks for the version and the hash by two codes in the methods' range. An interface
    /// that has taken one for a method of its own does not come here.
    #[cold]
    fn answer_reserved(&self, code: u32, mut reply: Parcel) -> Outcome {
        match code {
            GET_INTERFACE_VERSION => reply.write(&self.info.version),
            GET_INTERFACE_HASH => reply.write(self.info.hash),
            _ => return Outcome::UnknownCode,
        }
        Outcome::Reply(reply)
    }
}

/// Nobody waits for a oneway call, so its failure can only be logged.
#[inline]
pub(crate) fn log_oneway_failure(
    info: &InterfaceInfo,
    code: u32,
    outcome: &Outcome,
    sender: Option<&Peer>,
) {
    let cause: &dyn fmt::Display = match outcome {
        Outcome::Reply(_) => return,
        Outcome::UnknownCode => &"there is no such method",
        Outcome::Raised(exception) => exception,
        Outcome::Failed(error) => error,
    };
    let (interface, method) = (info.descriptor, info.method_name(code).unwrap_or("?"));
    let failure = format_args!("oneway call {interface}.{method} (code {code}) failed: {cause}");
    match sender {
        Some(sender) => sender.warn(format_args!("{failure}; it came from {}", sender.identity())),
        None => log::warn!(target: "Binder", "{failure}"),
    }
}

impl fmt::Debug for LocalObject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "LocalObject({})", self.info.descriptor)
    }
}

pub(crate) enum LocalCall {
    Done(Result<Parcel>),
    Pending(oneshot::Receiver<Result<Parcel>>),
}

impl LocalCall {
    pub(crate) fn wait(self) -> Result<Parcel> {
        match self {
            Self::Done(result) => result,
            Self::Pending(_) => block_on(self.finish()),
        }
    }

    pub(crate) async fn finish(self) -> Result<Parcel> {
        match self {
            Self::Done(result) => result,
            Self::Pending(reply) => reply.await.unwrap_or(Err(TransportError::Cancelled.into())),
        }
    }
}

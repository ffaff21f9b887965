//! The ways from a Binder call into the shell. Each learns the caller from Binder, before the
//! future can move to another thread.

use std::pin::Pin;

use bindery_binder::{Encode, Exception, Parcel, Result};
use bindery_proto::app::{ApplicationThreadProxy, ProgramHostProxy};
use bindery_proto::{Bundle, Intent, PersistableBundle, user};

use super::mailbox::Reply;
use super::{Mailbox, Shell};
use crate::calling::calling_identity;
use crate::manager::{Answer, Caller, Env, Manager, ProcId, Ticket, check_persistable};

pub(super) type Checked<T> = std::result::Result<T, Exception>;

// These are boxed so that the code around them is there once for each type of answer, and not once
// for each method. Most of an idle daemon's memory is its code.
type Job<T> = Box<dyn FnOnce(&mut Shell, Caller, Reply<T>) + Send>;
type Handler<T> = Box<dyn FnOnce(&mut Manager, &mut Env, &Caller) -> Checked<T> + Send>;
type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<T>> + Send + 'a>>;

fn as_event<T: 'static>(handle: Handler<T>) -> Job<T> {
    Box::new(|shell, caller, reply| {
        reply.send(shell.event(|manager, env| handle(manager, env, &caller)));
    })
}

/// How many more levels a bundle may be inside when it is delivered than when it came.
const DELIVERY_DEPTH: usize = 8;

/// Every interface whose state is the shell's has one.
#[derive(Clone, Debug)]
pub(super) struct Gate {
    mailbox: Mailbox,
}

impl Gate {
    pub(super) fn new(mailbox: Mailbox) -> Self {
        Self { mailbox }
    }

    /// For a job that is the system's own, and so has no caller to check.
    pub(super) fn mailbox(&self) -> &Mailbox {
        &self.mailbox
    }

    /// Refuses a value that the system would have to keep or pass on, if it is too large or holds
    /// descriptors, which would count against the daemon's own limit.
    pub(super) fn check_payload(&self, what: &str, value: &impl Encode) -> Checked<()> {
        let mut parcel = Parcel::new();
        self.mailbox.work_for(user::of_caller(&calling_identity()), || parcel.write(value));
        let (size, limit) = (parcel.len(), self.mailbox.settings().limits.intent_bytes);
        if size > limit {
            let message = format!("The {what} takes {size} bytes, and the limit is {limit}");
            return Err(Exception::illegal_argument(message));
        }
        if parcel.has_file_descriptors() {
            let message = format!("File descriptors passed in the {what}; pass a binder instead");
            return Err(Exception::illegal_argument(message));
        }
        Ok(())
    }

    /// Packs a bundle here, so that the shell need not. Refuses one that nests so deep that its
    /// receiver could not read the call that brings it, and would be taken for hung.
    pub(super) fn pack(&self, bundle: &mut Bundle) -> Checked<()> {
        let limit = self.mailbox.settings().binder.nesting_depth - DELIVERY_DEPTH;
        let depth = bundle.depth();
        if depth > limit {
            let message = format!("The extras nest {depth} deep, and the limit is {limit}");
            return Err(Exception::illegal_argument(message));
        }
        bundle.pack();
        Ok(())
    }

    /// Refuses a bundle that the system could not store.
    pub(super) fn check_persistable(&self, what: &str, bundle: &PersistableBundle) -> Checked<()> {
        let check = || check_persistable(&self.mailbox.settings().limits, what, bundle);
        self.mailbox.work_for(user::of_caller(&calling_identity()), check)
    }

    /// Checks an intent, and packs its extras.
    pub(super) fn take_intent(&self, what: &str, intent: &mut Intent) -> Checked<()> {
        self.check_payload(what, intent)?;
        self.pack(intent.extras_mut())
    }

    /// Runs a job for the owner or an attached process that is not isolated.
    pub(super) fn enter<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Shell, Caller, Reply<T>) + Send + 'static,
    ) -> Pending<'_, T> {
        self.admit(Box::new(job))
    }

    fn admit<T: Send + 'static>(&self, job: Job<T>) -> Pending<'_, T> {
        let (mailbox, uid) = (self.mailbox.clone(), user::of_caller(&calling_identity()));
        mailbox.note_request(uid);
        self.admit_even_if_isolated(Box::new(move |shell, caller, reply| {
            match caller.refuse_isolated() {
                Ok(()) => mailbox.work_for(uid, || job(shell, caller, reply)),
                Err(why) => reply.send(Err(why)),
            }
        }))
    }

    /// The job is posted when the result is first awaited.
    fn admit_even_if_isolated<T: Send + 'static>(&self, job: Job<T>) -> Pending<'_, T> {
        let identity = calling_identity();
        let answer = self.mailbox.ask(user::of_caller(&identity), move |shell, reply| match shell
            .identify_attached(&identity)
        {
            Ok(caller) => job(shell, caller, reply),
            Err(why) => reply.send(Err(why)),
        });
        Box::pin(async move { Ok(answer.await?) })
    }

    /// One event, whose result is the reply.
    pub(super) fn call<T: Send + 'static>(
        &self,
        handle: impl FnOnce(&mut Manager, &mut Env, &Caller) -> Checked<T> + Send + 'static,
    ) -> Pending<'_, T> {
        self.admit(as_event(Box::new(handle)))
    }

    /// One event that only an app process can cause. Such a report does not make its app count as
    /// busy, since it is the receiver of a flood that makes many.
    pub(super) fn app<T: Send + 'static>(
        &self,
        method: &'static str,
        handle: impl FnOnce(&mut Manager, &mut Env, &Caller, ProcId) -> T + Send + 'static,
    ) -> Pending<'_, T> {
        self.admit_even_if_isolated(as_event(Box::new(move |manager, env, caller| {
            Ok(handle(manager, env, caller, caller.reporter(method)?))
        })))
    }

    /// One event, after which the caller waits until its ticket is answered.
    pub(super) fn wait(
        &self,
        handle: impl FnOnce(&mut Manager, &mut Env, &Caller, Ticket) -> Checked<()> + Send + 'static,
    ) -> Pending<'_, Answer> {
        self.enter(|shell, caller, reply| {
            shell.event_with_ticket(reply, |manager, env, ticket| {
                handle(manager, env, &caller, ticket)
            });
        })
    }

    /// The one call that a process may make before it has attached.
    pub(super) async fn attach(&self, thread: ApplicationThreadProxy) -> Result<()> {
        let identity = calling_identity();
        let answer = self.mailbox.ask(user::of_caller(&identity), move |shell, reply| {
            let Some(thread) = shell.park_if_spare(&identity, thread) else {
                return reply.send(Ok(()));
            };
            let caller = shell.identify(&identity);
            let process = caller.and_then(|caller| caller.app_process("attachApplication"));
            reply.send(process.and_then(|process| {
                shell.event(|manager, env| manager.attach_application(env, process, thread))
            }));
        });
        Ok(answer.await?)
    }

    /// The one call that a wrapped program's process makes itself.
    pub(super) async fn program_host(&self) -> Result<ProgramHostProxy> {
        let identity = calling_identity();
        let answer = self.mailbox.ask(user::of_caller(&identity), move |shell, reply| {
            reply.send(shell.programs.host_of(&identity));
        });
        Ok(answer.await?)
    }

    pub(super) async fn dump_isolation(&self) -> Result<String> {
        self.enter(|shell, caller, reply| {
            let json = || serde_json::json!(shell.outside.isolation).to_string();
            reply.send(Manager::may_dump_isolation(&caller).map(|()| json()));
        })
        .await
    }

    pub(super) async fn dump_quota(&self) -> Result<String> {
        self.enter(|shell, caller, reply| {
            let allowed = shell.event(|_, env| Manager::may_dump(env, &caller));
            reply.send(allowed.map(|()| shell.dump_quota().to_string()));
        })
        .await
    }

    /// Returns once every process has ended.
    pub(super) async fn shut_down(&self) -> Result<()> {
        self.enter(|shell, caller, reply| match Manager::may_shut_down(&caller) {
            Ok(()) => {
                shell.begin_shutdown();
                shell.shutdown_callers.push(reply);
            }
            Err(why) => reply.send(Err(why)),
        })
        .await
    }
}

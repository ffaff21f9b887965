//! The incoming call that this thread is serving: who made it, and which chain it belongs to.

use crate::caller::CallWatch;
use crate::transport::Peer;
use crate::{Identity, Role, lock};
use std::cell::RefCell;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

thread_local! {
    static CURRENT: RefCell<CallContext> = const { RefCell::new(CallContext::NONE) };
}

/// The identity of this process's newest connection.
static OWN: Mutex<Option<(u32, Identity)>> = Mutex::new(None);

/// Whose rights count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Rights {
    /// The caller's, or outside a call this process's own.
    #[default]
    Caller,
    /// This process's own: the identity is cleared.
    Own,
    /// None at all, in the scope of a [`Caller`](crate::Caller) who is nobody.
    Nobody,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct CallContext {
    pub(crate) caller: Option<Arc<Peer>>,
    /// The caller's number for a two-way call.
    pub(crate) call: Option<u32>,
    /// The chain that calls made from here continue; 0 for none.
    pub(crate) chain: u64,
    pub(crate) rights: Rights,
    /// The caller has said how long it will wait, and calls made from here are held to that.
    pub(crate) has_deadline: bool,
    /// Made with the first copy, which may outlive the call. Drop it before the reply is sent.
    pub(crate) watch: Option<Box<CallWatch>>,
}

impl CallContext {
    const NONE: Self = Self {
        caller: None,
        call: None,
        chain: 0,
        rights: Rights::Caller,
        has_deadline: false,
        watch: None,
    };

    /// For a call of this peer's.
    #[inline]
    pub(crate) fn of(caller: &Arc<Peer>) -> Self {
        Self { caller: Some(Arc::clone(caller)), ..Self::default() }
    }

    /// Runs work that only happens to be on this thread, so that no handler's deadline holds for it.
    pub(crate) fn without_deadline<T>(work: impl FnOnce() -> T) -> T {
        struct Restore(bool);
        impl Drop for Restore {
            fn drop(&mut self) {
                let _ = CURRENT.try_with(|current| current.borrow_mut().has_deadline = self.0);
            }
        }
        let had =
            CURRENT.try_with(|current| std::mem::take(&mut current.borrow_mut().has_deadline));
        let _restore = Restore(had.unwrap_or(false));
        work()
    }

    #[inline]
    pub(crate) fn time_left(&self) -> Option<Duration> {
        let deadline = match self {
            Self { has_deadline: false, .. } => None,
            Self { watch: Some(watch), .. } => watch.deadline(),
            Self { caller, call, .. } => caller.as_ref()?.deadline_of((*call)?),
        };
        deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// A copy that may be kept. It allocates, so it is not for the path of every call.
    pub(crate) fn current() -> Self {
        CURRENT.with_borrow_mut(|current| {
            if let Self { caller: Some(caller), call: Some(call), watch: watch @ None, .. } =
                current
            {
                *watch = Some(Box::new(CallWatch::new(Arc::clone(caller), *call)));
            }
            current.clone()
        })
    }

    pub(crate) fn current_chain() -> u64 {
        CURRENT.with_borrow(|current| current.chain)
    }

    /// The chain that a call from here continues, and whether `callee` waits for this thread.
    #[inline]
    pub(crate) fn chain_towards(callee: &Arc<Peer>) -> (u64, bool) {
        let read = |current: &RefCell<Self>| {
            let current = current.borrow();
            let is_caller =
                current.caller.as_ref().is_some_and(|caller| Arc::ptr_eq(caller, callee));
            (current.chain, is_caller && current.call.is_some())
        };
        CURRENT.try_with(read).unwrap_or_default()
    }

    /// Makes this the thread's context while `work` runs, which must not unwind.
    #[inline]
    pub(crate) fn enter<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let _ = CURRENT.try_with(|current| std::mem::swap(self, &mut current.borrow_mut()));
        let result = work();
        let _ = CURRENT.try_with(|current| std::mem::swap(self, &mut current.borrow_mut()));
        result
    }

    /// The process whose rights count, unless they are this one's own.
    pub(crate) fn effective_caller(&self) -> Option<&Arc<Peer>> {
        self.caller.as_ref().filter(|_| self.rights == Rights::Caller)
    }

    /// Who that process is.
    pub(crate) fn remote_identity(&self) -> Option<Identity> {
        let mut identity = self.effective_caller()?.identity().clone();
        if self.call.is_none() {
            identity.pid = 0;
        }
        Some(identity)
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        match self {
            Self { watch: Some(watch), .. } => watch.is_cancelled(),
            Self { caller: Some(caller), call: Some(call), .. } => caller.is_cancelled(*call),
            _ => false,
        }
    }
}

/// The other process whose rights count on this thread, if any.
pub(crate) fn effective_caller() -> Option<Arc<Peer>> {
    CURRENT.with_borrow(|current| current.effective_caller().cloned())
}

pub(crate) fn set_own_identity(identity: Identity) {
    *lock(&OWN) = Some((std::process::id(), identity));
}

fn own_identity() -> Identity {
    let pid = std::process::id();
    match &*lock(&OWN) {
        // A forked child does not inherit who its parent was.
        Some((owner, identity)) if *owner == pid => identity.clone(),
        _ => {
            let mut identity = Identity::owner(nix::unistd::geteuid().as_raw());
            identity.pid = pid;
            identity
        }
    }
}

/// Who made the call that this thread or async handler is serving. Outside a call from another
/// process, it is this process. A call to a local object leaves it as it is.
///
/// A task or a thread that a handler has spawned is outside the call, so there this names the
/// service itself. Give it a [`Caller`](crate::Caller).
pub fn calling_identity() -> Identity {
    CURRENT.with_borrow(|current| match &current.caller {
        _ if current.rights == Rights::Nobody => Identity::new(Role::Isolated, u32::MAX, None),
        Some(caller) => current.remote_identity().unwrap_or_else(|| caller.core().identity.clone()),
        None => own_identity(),
    })
}

/// Whether [`calling_identity`] is not this process's own.
pub fn is_remote_call() -> bool {
    CURRENT.with_borrow(|it| it.rights == Rights::Nobody || it.effective_caller().is_some())
}

/// Whether this thread serves a oneway call of an app whose calls hold much here. A handler that
/// passes its arguments to another thread should then wait for that, so that they stay charged.
pub fn is_oneway_sender_heavy() -> bool {
    const DESCRIPTORS: usize = 16;
    const BYTES: usize = 4 << 20;
    CURRENT.with_borrow(|current| {
        let CallContext { caller: Some(caller), call: None, .. } = current else { return false };
        caller.account().descriptors.get() > DESCRIPTORS || caller.account().memory.total() > BYTES
    })
}

/// What [`restore_calling_identity`] needs.
#[derive(Debug)]
#[must_use = "pass it to restore_calling_identity"]
pub struct IdentityToken {
    earlier: Rights,
}

/// Makes this process its own caller, so that its own objects and providers let it in. It lasts
/// until the token is restored or the incoming call ends.
pub fn clear_calling_identity() -> IdentityToken {
    let clear = |current: &mut CallContext| std::mem::replace(&mut current.rights, Rights::Own);
    IdentityToken { earlier: CURRENT.with_borrow_mut(clear) }
}

/// Undoes [`clear_calling_identity`].
pub fn restore_calling_identity(token: IdentityToken) {
    CURRENT.with_borrow_mut(|current| current.rights = token.earlier);
}

/// Whether the caller has stopped waiting: it timed out, cancelled or died. A long handler can
/// ask now and then, and give up.
pub fn is_call_cancelled() -> bool {
    CURRENT.with_borrow(CallContext::is_cancelled)
}

/// How much longer the caller will wait for the call that this thread or async handler is serving.
/// `None` if it has no timeout, and outside a two-way call from another process.
///
/// The two-way calls that the handler makes time out by then too, unless they
/// [outlive the caller](crate::CallOptions::outlive_caller).
#[inline]
pub fn call_time_left() -> Option<Duration> {
    CURRENT.try_with(|current| current.borrow().time_left()).ok().flatten()
}

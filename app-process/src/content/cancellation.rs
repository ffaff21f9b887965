//! How long a client waits for a provider, and how the provider learns that it no longer does.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use bindery_binder::{CallOptions, CancelToken, Interface, Result, TransportError};

thread_local! {
    static CLIENT: RefCell<Option<Client>> = const { RefCell::new(None) };
}

/// Within [`ContentProvider::query`](super::ContentProvider::query): whether the client has given
/// up, by its timeout, its token or its death. A long query should ask now and then, and fail.
pub fn is_query_cancelled() -> bool {
    CLIENT.with_borrow(|client| match client {
        Some(Client::Remote) => bindery_binder::is_call_cancelled(),
        Some(Client::Local { patience, began }) => {
            patience.is_cancelled() || patience.timeout.is_some_and(|it| began.elapsed() >= it)
        }
        None => false,
    })
}

/// Who waits for a query.
pub(super) enum Client {
    Remote,
    Local { patience: Patience, began: Instant },
}

impl Client {
    /// Runs a query for this client, who is not that of the query that it may be part of.
    pub(super) fn serve<T>(self, query: impl FnOnce() -> T) -> T {
        struct Restore(Option<Client>);

        impl Drop for Restore {
            fn drop(&mut self) {
                CLIENT.set(self.0.take());
            }
        }

        let _outer = Restore(CLIENT.replace(Some(self)));
        query()
    }
}

/// What ends a client's waits.
#[derive(Clone, Debug, Default)]
pub(super) struct Patience {
    pub(super) timeout: Option<Duration>,
    pub(super) cancel: Option<CancelToken>,
}

impl Patience {
    pub(super) fn is_endless(&self) -> bool {
        self.timeout.is_none() && self.cancel.is_none()
    }

    /// The same object, with calls that wait no longer than this.
    pub(super) fn limit<I: Interface>(&self, proxy: &I) -> I {
        let mut options = CallOptions::new();
        if let Some(timeout) = self.timeout {
            options = options.timeout(timeout);
        }
        if let Some(token) = &self.cancel {
            options = options.cancel_on(token);
        }
        proxy.with_options(options)
    }

    pub(super) fn check_cancelled(&self) -> Result<()> {
        if self.is_cancelled() { Err(TransportError::Cancelled.into()) } else { Ok(()) }
    }

    fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(CancelToken::is_cancelled)
    }
}

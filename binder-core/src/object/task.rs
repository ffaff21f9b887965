//! An async handler at work.

use super::Outcome;
use crate::calling::CallContext;
use crate::{BoxFuture, Exception, ExceptionKind, Parcel, Result, TransportError, callback};
use std::pin::Pin;
use std::task::{Context, Poll};

/// Polls a handler's future as its caller, and reports how it ended exactly once: also if it
/// panics, is cancelled, or is dropped by its executor.
pub(crate) struct HandlerTask {
    future: Option<BoxFuture<Result<Parcel>>>,
    context: CallContext,
    report: Option<Box<dyn FnOnce(Outcome) + Send>>,
    /// Whether the task is the two-way call of `context` itself, and ends if that is cancelled.
    cancellable: bool,
}

impl HandlerTask {
    pub(crate) fn new(
        future: BoxFuture<Result<Parcel>>,
        context: CallContext,
        report: impl FnOnce(Outcome) + Send + 'static,
    ) -> Self {
        Self { future: Some(future), context, report: Some(Box::new(report)), cancellable: false }
    }

    pub(crate) fn cancellable(mut self) -> Self {
        self.cancellable = true;
        self
    }

    fn is_cancelled(&self, cx: &Context<'_>) -> bool {
        match &self.context {
            CallContext { caller: Some(caller), call: Some(call), .. } if self.cancellable => {
                caller.watch_cancellation(*call, cx.waker())
            }
            _ => false,
        }
    }

    fn end(&mut self, outcome: Outcome) {
        let future = self.future.take();
        callback::guard_and_log("dropping an async handler", || drop(future));
        self.context.watch = None;
        if let Some(report) = self.report.take() {
            report(outcome);
        }
    }
}

impl Future for HandlerTask {
    type Output = ();

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let task = self.get_mut();
        let Some(future) = &mut task.future else { return Poll::Ready(()) };
        let outcome = match task.context.enter(|| callback::guard(|| future.as_mut().poll(cx))) {
            Ok(Poll::Ready(Ok(reply))) => Outcome::Reply(reply),
            Ok(Poll::Ready(Err(error))) => error.into(),
            Ok(Poll::Pending) if task.is_cancelled(cx) => {
                Outcome::Failed(TransportError::Cancelled)
            }
            Ok(Poll::Pending) => return Poll::Pending,
            Err(message) => Outcome::panicked(&message),
        };
        task.end(outcome);
        Poll::Ready(())
    }
}

impl Drop for HandlerTask {
    fn drop(&mut self) {
        if self.report.is_some() {
            let message = "the executor dropped the handler before it finished";
            self.end(Outcome::Raised(Exception::new(ExceptionKind::TransactionFailed, message)));
        }
    }
}

//! Posting work to a looper, and a thread that does nothing but run one.

use std::sync::mpsc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::{Looper, MessageId};
use crate::{CallbackResult, Error, Result, crash};

/// Posts work to a [`Looper`], from any thread. Messages run in the order of their due times.
///
/// A message that returns an error crashes the app. To reach a component's `&mut self`, post
/// through its [`ComponentHandle`](crate::ComponentHandle) instead.
#[derive(Clone, Debug)]
pub struct Handler {
    looper: Looper,
}

impl Handler {
    /// A handler for `looper`.
    pub fn new(looper: &Looper) -> Self {
        Self { looper: looper.clone() }
    }

    /// The looper that it posts to.
    pub fn looper(&self) -> &Looper {
        &self.looper
    }

    /// Runs `work` after all that is due. `None` if the looper has quit.
    pub fn post<R: CallbackResult>(
        &self,
        work: impl FnOnce() -> R + Send + 'static,
    ) -> Option<MessageId> {
        self.post_delayed(Duration::ZERO, work)
    }

    /// Runs `work` once `delay` has passed. `None` if the looper has quit.
    pub fn post_delayed<R: CallbackResult>(
        &self,
        delay: Duration,
        work: impl FnOnce() -> R + Send + 'static,
    ) -> Option<MessageId> {
        let message = move || {
            if let Err(error) = work().into_result() {
                crash::uncaught(&error.to_string());
            }
        };
        self.looper.enqueue(delay, Box::new(message))
    }

    /// Takes a message back. False if it has already begun, or was removed before.
    pub fn remove(&self, message: MessageId) -> bool {
        self.looper.remove(message)
    }
}

/// A thread with a looper. Dropping this lets it finish the messages that are due, and end.
#[derive(Debug)]
pub struct HandlerThread {
    handler: Handler,
    thread: Option<JoinHandle<Result<()>>>,
}

impl HandlerThread {
    /// Starts a thread of that name.
    pub fn spawn(name: impl Into<String>) -> Result<Self> {
        let name = name.into();
        if name.contains('\0') {
            return Err(Error::IllegalArgument(format!("Thread name {name:?} contains a NUL")));
        }
        let (sender, receiver) = mpsc::sync_channel(1);
        let thread = thread::Builder::new().name(name).spawn(move || {
            let looper = Looper::prepare()?;
            sender.send(Handler::new(&looper)).map_err(Error::other)?;
            looper.run()
        })?;
        let handler = receiver.recv().map_err(Error::other)?;
        Ok(Self { handler, thread: Some(thread) })
    }

    /// Posts to this thread.
    pub fn handler(&self) -> &Handler {
        &self.handler
    }

    /// Lets the thread finish the messages that are due, and waits for its end.
    pub fn join(mut self) -> Result<()> {
        self.handler.looper.quit_safely()?;
        match self.thread.take().map(JoinHandle::join) {
            Some(Ok(result)) => result,
            _ => Err(Error::Panic("a message of the HandlerThread panicked".into())),
        }
    }
}

impl Drop for HandlerThread {
    fn drop(&mut self) {
        // Only the main looper refuses.
        let _ = self.handler.looper.quit_safely();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::Sender;
    use std::time::Instant;

    use super::*;

    fn say(sender: &Sender<&'static str>, word: &'static str) -> impl FnOnce() + use<> {
        let sender = sender.clone();
        move || sender.send(word).unwrap()
    }

    /// Lets `fill` queue messages before any can run, then runs them until the looper quits.
    fn run_after(fill: fn(&Handler, &Sender<&'static str>)) -> Vec<&'static str> {
        let (sender, receiver) = mpsc::channel();
        let thread = thread::spawn(move || {
            let looper = Looper::prepare().unwrap();
            fill(&Handler::new(&looper), &sender);
            looper.run().unwrap();
        });
        thread.join().unwrap();
        receiver.try_iter().collect()
    }

    #[test]
    fn messages_run_in_order_and_removed_ones_do_not() {
        let said = run_after(|handler, sender| {
            handler.post(say(sender, "first"));
            let removed = handler.post(say(sender, "removed")).unwrap();
            handler.post(say(sender, "second"));
            assert!(handler.remove(removed));
            assert!(!handler.remove(removed));
            handler.looper().quit_safely().unwrap();
        });
        assert_eq!(said, ["first", "second"]);
    }

    #[test]
    fn a_delayed_message_waits_and_wakes_a_looper_that_sleeps_for_longer() {
        let thread = HandlerThread::spawn("worker").unwrap();
        let (sender, receiver) = mpsc::channel();
        let delay = Duration::from_millis(20);
        let posted = Instant::now();
        thread.handler().post_delayed(Duration::MAX, say(&sender, "never"));
        thread.handler().post_delayed(delay, say(&sender, "delayed"));
        assert_eq!(receiver.recv(), Ok("delayed"));
        assert!(posted.elapsed() >= delay);
        thread.join().unwrap();
        assert_eq!(receiver.try_iter().count(), 0);
    }

    #[test]
    fn quit_drops_what_waits_and_refuses_more() {
        let said = run_after(|handler, sender| {
            handler.post(say(sender, "dropped"));
            handler.looper().quit().unwrap();
            assert_eq!(handler.post(say(sender, "refused")), None);
        });
        assert!(said.is_empty());
    }

    #[test]
    fn idle_handlers_run_after_the_due_messages_until_they_return_false() {
        let said = run_after(|handler, sender| {
            let once = sender.clone();
            handler.looper().add_idle_handler(move || once.send("once").is_err());

            let (again, poster) = (sender.clone(), handler.clone());
            let mut rounds = 0;
            handler.looper().add_idle_handler(move || {
                again.send("idle").unwrap();
                poster.post(say(&again, "posted"));
                rounds += 1;
                if rounds == 2 {
                    poster.looper().quit_safely().unwrap();
                }
                true
            });
            handler.post(say(sender, "message"));
        });
        assert_eq!(said, ["message", "once", "idle", "posted", "idle", "posted"]);
    }

    #[test]
    fn a_thread_has_one_looper_and_one_loop() {
        let thread = HandlerThread::spawn("worker").unwrap();
        let elsewhere = thread.handler().looper().run().unwrap_err().to_string();
        assert_eq!(elsewhere, "A Looper runs on the thread that prepared it");

        let (sender, receiver) = mpsc::channel();
        thread.handler().post(move || {
            let second = Looper::prepare().unwrap_err().to_string();
            let nested = Looper::my_looper().unwrap().run().unwrap_err().to_string();
            sender.send((second, nested)).unwrap();
        });
        let (second, nested) = receiver.recv().unwrap();
        assert_eq!(second, "Only one Looper may be created per thread");
        assert_eq!(nested, "This thread's Looper is already running");
    }
}

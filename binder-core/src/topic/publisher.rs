//! The sending side of a topic.

use super::Topic;
use crate::blocking::Deadline;
use crate::calling::CallContext;
use crate::generated::i_stream_source::Next;
use crate::generated::i_topic::{Overflow, Subscribed};
use crate::generated::{ITopic, StreamSourceProxy, TopicProxy};
use crate::stream::{Item, Need, Queue, marshal, source};
use crate::{Encode, Exception, Interface, Parcel, ProcessId, Result, StreamError, lock};
use std::fmt;
use std::future::poll_fn;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex};
use std::task::{Poll, ready};
use std::time::Duration;

/// For one app and one topic.
const MAX_SUBSCRIPTIONS: usize = 64;
const MAX_CAPACITY: usize = 1 << 16;

/// Sends each event to all who have subscribed to its [`Topic`]. Dropping the last clone ends the
/// subscriptions, after the events that wait in them.
///
/// ```
/// use bindery_binder::{Overflow, Publisher};
///
/// let publisher = Publisher::<i32>::new();
/// let events = publisher.topic().subscribe(2, Overflow::DropOldest)?;
/// (1..=5).try_for_each(|number| publisher.publish(&number))?;
/// assert_eq!((events.recv()?, events.missed()), (Some(4), 3));
/// # Ok::<(), bindery_binder::Error>(())
/// ```
pub struct Publisher<T> {
    handle: Arc<Handle>,
    event: PhantomData<fn(T)>,
}

/// What the clones share. The topic's object keeps the hub, and may outlive them.
struct Handle {
    hub: Arc<Hub>,
    topic: TopicProxy,
}

struct Hub {
    may_wait: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    subscribers: Vec<Subscriber>,
    next_number: u64,
    is_ended: bool,
}

struct Subscriber {
    queue: Arc<Queue>,
    capacity: usize,
    is_waited_for: bool,
    /// `None` for this process.
    account: Option<ProcessId>,
}

impl<T> Publisher<T> {
    /// One that no subscriber can hold up.
    pub fn new() -> Self {
        Self::create(false)
    }

    /// One that waits for the subscribers that choose [`Overflow::Wait`](crate::Overflow::Wait). Such
    /// a subscriber holds up all others too, until it reads, unsubscribes or dies.
    pub fn waiting() -> Self {
        Self::create(true)
    }

    fn create(may_wait: bool) -> Self {
        let hub = Arc::new(Hub { may_wait, state: Mutex::default() });
        let topic = TopicProxy::from_arc(Arc::<Hub>::clone(&hub));
        Self { handle: Arc::new(Handle { hub, topic }), event: PhantomData }
    }

    /// What to hand to those who may subscribe.
    pub fn topic(&self) -> Topic<T> {
        Topic::new(self.handle.topic.clone())
    }

    /// How many subscriptions there are.
    pub fn subscriber_count(&self) -> usize {
        let mut state = lock(&self.handle.hub.state);
        state.prune();
        state.subscribers.len()
    }
}

impl<T: Encode> Publisher<T> {
    /// Queues the event for every subscriber. It fails only if the event cannot be written.
    pub fn publish(&self, event: &T) -> Result<(), StreamError> {
        self.publish_timeout(event, Duration::MAX)
    }

    /// Like [`publish`](Self::publish), for at most `timeout`. After `TimedOut` nobody has the event.
    pub fn publish_timeout(&self, event: &T, timeout: Duration) -> Result<(), StreamError> {
        let (mut event, mut deadline) = (marshal(&Unnumbered(event))?, None);
        while let Err(full) = self.handle.hub.try_publish(&mut event) {
            let deadline = *deadline.get_or_insert_with(|| Deadline::after(timeout));
            if deadline.has_passed() {
                return Err(StreamError::TimedOut);
            }
            full.block_for(Need::Room, deadline);
        }
        Ok(())
    }

    /// Like [`publish`](Self::publish), on any executor. If the future is dropped, nobody has the
    /// event.
    pub fn publish_async(
        &self,
        event: &T,
    ) -> impl Future<Output = Result<(), StreamError>> + Send + use<T> {
        let (handle, event) = (Arc::clone(&self.handle), marshal(&Unnumbered(event)));
        async move {
            let (mut event, mut waiting) = (event?, None);
            poll_fn(|cx| {
                while let Err(full) = handle.hub.try_publish(&mut event) {
                    ready!(full.poll_for(Need::Room, &mut waiting, cx));
                }
                Poll::Ready(Ok(()))
            })
            .await
        }
    }
}

/// An event, after room for its number.
struct Unnumbered<'a, T>(&'a T);

impl<T: Encode> Encode for Unnumbered<'_, T> {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write(&0_u64);
        parcel.write(self.0);
    }
}

impl State {
    fn prune(&mut self) {
        self.subscribers.retain(|subscriber| !subscriber.queue.is_abandoned());
    }

    fn check_share(&self, account: Option<ProcessId>, capacity: usize) -> Result<()> {
        let own = || self.subscribers.iter().filter(|subscriber| subscriber.account == account);
        let count = own().count() + 1;
        let total = own().map(|subscriber| subscriber.capacity).sum::<usize>() + capacity;
        if count <= MAX_SUBSCRIPTIONS && total <= MAX_CAPACITY {
            return Ok(());
        }
        let message = format!(
            "an app would have {count} subscriptions to this topic with a capacity of {total}; \
             the limits are {MAX_SUBSCRIPTIONS} and {MAX_CAPACITY}"
        );
        Err(Exception::illegal_state(message).into())
    }
}

impl Hub {
    /// Gives the event to all, or else names a queue that must be waited for.
    fn try_publish(&self, event: &mut Parcel) -> Result<(), Arc<Queue>> {
        // They are woken and dropped after the lock, as both can run users' code.
        let (mut to_wake, mut dropped) = (Vec::new(), Vec::new());
        let mut state = lock(&self.state);
        let blocks = |it: &&Subscriber| it.is_waited_for && it.queue.is_full();
        if let Some(full) = state.subscribers.iter().find(blocks) {
            return Err(Arc::clone(&full.queue));
        }
        event.overwrite(0, &state.next_number.to_ne_bytes());
        state.next_number += 1;
        let item = Item::of(event);
        for Subscriber { queue, .. } in &state.subscribers {
            if queue.force(&item, &mut dropped) {
                to_wake.push(Arc::clone(queue));
            }
        }
        if state.next_number.is_multiple_of(256) {
            state.prune();
        }
        drop(state);
        to_wake.iter().for_each(|queue| queue.wake());
        Ok(())
    }
}

impl ITopic for Hub {
    fn subscribe(&self, capacity: i32, overflow: Overflow) -> Result<Subscribed> {
        let refuse = |message: String| Err(Exception::illegal_argument(message).into());
        let capacity = match overflow {
            Overflow::WAIT if !self.may_wait => {
                return refuse("this topic's publisher waits for no subscriber".to_owned());
            }
            Overflow::WAIT | Overflow::DROP_OLDEST => capacity.try_into().unwrap_or(1).max(1),
            Overflow::KEEP_LATEST => 1,
            Overflow(other) => return refuse(format!("a topic has no overflow policy {other}")),
        };
        let account = CallContext::current().caller.map(|caller| caller.cause().account);
        let queue = Queue::for_subscription(capacity);
        let events = StreamSourceProxy::from_binder(source(&queue));
        let mut state = lock(&self.state);
        state.prune();
        if account.is_some() {
            state.check_share(account, capacity)?;
        }
        if state.is_ended {
            queue.end(Next::Ended(true));
        }
        let is_waited_for = overflow == Overflow::WAIT;
        state.subscribers.push(Subscriber { queue, capacity, is_waited_for, account });
        Ok(Subscribed { events, first: state.next_number.cast_signed() })
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let mut state = lock(&self.hub.state);
        state.is_ended = true;
        let queues: Vec<_> = state.subscribers.iter().map(|it| Arc::clone(&it.queue)).collect();
        drop(state);
        for queue in queues {
            queue.end(Next::Ended(true));
        }
    }
}

impl<T> Default for Publisher<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Clone for Publisher<T> {
    fn clone(&self) -> Self {
        Self { handle: Arc::clone(&self.handle), event: PhantomData }
    }
}

impl<T> fmt::Debug for Publisher<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Publisher").field(self.handle.topic.as_binder()).finish()
    }
}

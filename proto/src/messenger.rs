//! Messages to a handler in another process, for when an AIDL interface would be too much.

use bindery_binder::internal::{InterfaceInfo, Remote};
use bindery_binder::{
    Binder, CallOptions, Decode, Encode, Interface, Nullable, Parcel, ParcelReader, Result,
    WhenFull, calling_identity,
};

use crate::os::{IMessenger, MessengerProxy};
use crate::{Bundle, Value, user};

/// What a [`Messenger`] carries. Its meaning is for the two sides to agree.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Message {
    /// What the message is about.
    pub what: i32,
    /// A number.
    pub arg1: i32,
    /// Another number.
    pub arg2: i32,
    /// Anything else.
    pub data: Bundle,
    /// Where answers are to go.
    pub reply_to: Option<Messenger>,
    /// In a message that has arrived, the sender's uid as Binder vouches for it.
    pub sending_uid: Option<i32>,
}

impl Message {
    /// A message that says only what it is about.
    pub fn new(what: i32) -> Self {
        Self { what, ..Self::default() }
    }

    /// Sets the two numbers.
    #[must_use]
    pub fn args(self, arg1: i32, arg2: i32) -> Self {
        Self { arg1, arg2, ..self }
    }

    /// Adds to the data.
    #[must_use]
    pub fn with(mut self, key: impl Into<String>, value: impl Into<Value>) -> Self {
        self.data.put(key, value);
        self
    }

    /// Sets where answers are to go.
    #[must_use]
    pub fn reply_to(self, messenger: &Messenger) -> Self {
        Self { reply_to: Some(messenger.clone()), ..self }
    }
}

/// The way to one callback, from any process. One sender's messages arrive in order.
///
/// A service returns its [`as_binder`](Interface::as_binder) from `on_bind`, and a client binds
/// with `ServiceEvent<Messenger>`. In an .aidl file it is `Messenger`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Messenger(MessengerProxy);

impl Messenger {
    /// A messenger whose messages go to `callback` on a Binder thread. To have them on a looper,
    /// an app calls `new_messenger` on a handler or on a component's `cx`.
    pub fn new(callback: impl Fn(Message) + Send + Sync + 'static) -> Self {
        Self(MessengerProxy::new(Transport(callback)))
    }

    /// Queues a message. It fails if the other side has died or its queue is full, so a client
    /// that does not read cannot hang a service that answers it.
    pub fn send(&self, message: &Message) -> Result<()> {
        transmit(&self.0.with_options(CallOptions::new().when_full(WhenFull::Fail)), message)
    }

    /// Like [`send`](Self::send), but waits for room.
    pub fn send_blocking(&self, message: &Message) -> Result<()> {
        transmit(&self.0, message)
    }
}

fn transmit(to: &MessengerProxy, message: &Message) -> Result<()> {
    let reply_to = message.reply_to.as_ref().map(Interface::as_binder);
    to.send(message.what, message.arg1, message.arg2, &message.data, reply_to)
}

impl Interface for Messenger {
    fn info() -> &'static InterfaceInfo {
        MessengerProxy::info()
    }

    fn from_remote(remote: Remote) -> Self {
        Self(MessengerProxy::from_remote(remote))
    }

    fn remote(&self) -> &Remote {
        self.0.remote()
    }
}

impl Encode for Messenger {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write(self.as_binder());
    }
}

impl Decode for Messenger {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read().map(Self::from_binder)
    }
}

impl Nullable for Messenger {}

struct Transport<F>(F);

impl<F: Fn(Message) + Send + Sync + 'static> IMessenger for Transport<F> {
    fn send(
        &self,
        what: i32,
        arg1: i32,
        arg2: i32,
        data: &Bundle,
        reply_to: Option<&Binder>,
    ) -> Result<()> {
        let reply_to = reply_to.cloned().map(Messenger::from_binder);
        let sending_uid = Some(user::of_caller(&calling_identity()));
        self.0(Message { what, arg1, arg2, data: data.clone(), reply_to, sending_uid });
        Ok(())
    }
}

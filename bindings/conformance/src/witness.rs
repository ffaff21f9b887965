//! The third process's service, which only Rust has.

use bindery_binder::{Binder, Exception, Result};
use bindery_proto::{Messenger, PendingIntent};

use crate::aidl::{IWitness, ListenerProxy, Tokens, WitnessProxy};

pub(crate) fn new() -> WitnessProxy {
    WitnessProxy::new(Witness(Tokens {
        binder: Binder::token(),
        pending: PendingIntent::from_binder(Binder::token()),
        messenger: Messenger::new(drop),
    }))
}

struct Witness(Tokens);

impl IWitness for Witness {
    fn pid(&self) -> Result<i32> {
        Ok(std::process::id().cast_signed())
    }

    fn tokens(&self) -> Result<Tokens> {
        Ok(self.0.clone())
    }

    fn visit(&self, listener: &ListenerProxy, tokens: &Tokens) -> Result<i32> {
        if *tokens != self.0 {
            return Err(Exception::illegal_argument("these are not the witness's tokens").into());
        }
        listener.call(7)
    }
}

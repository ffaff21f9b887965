//! `bindery am broadcast`: an ordered broadcast, whose last receiver is this command.

use std::io::{self, Write};
use std::sync::mpsc::{self, Sender};

use anyhow::{Result, bail};
use bindery_binder::Interface;
use bindery_proto::app::i_activity_manager::BroadcastRequest;
use bindery_proto::content::{BroadcastDelivery, BroadcastResult};
use bindery_proto::content::{IIntentReceiver, IntentReceiverProxy};

use super::{USER_ALL, resolve_type};
use crate::intent::IntentArgs;
use crate::output::{announce, printable};
use crate::system::{System, UserArg};

/// Send a broadcast, and wait until every receiver has had it
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery am broadcast -a org.example.PING --ei count 3")]
pub(super) struct Command {
    /// Deliver only to apps that hold this permission
    #[arg(long, value_name = "PERMISSION")]
    receiver_permission: Option<String>,
    #[command(flatten)]
    user: UserArg,
    #[command(flatten)]
    intent: IntentArgs,
}

/// Passes the final result on. `None` stands for the system's death.
struct LastReceiver(Sender<Option<BroadcastResult>>);

impl IIntentReceiver for LastReceiver {
    fn perform_receive(&self, delivery: &BroadcastDelivery) -> bindery_binder::Result<()> {
        let _ = self.0.send(Some(delivery.result.clone()));
        Ok(())
    }
}

impl Command {
    pub(super) fn run(self) -> Result<()> {
        let intent = self.intent.to_intent()?;
        let system = System::connect()?;
        let manager = system.activity_manager()?;
        announce(format_args!("Broadcasting: {intent}"));

        let (sender, outcome) = mpsc::channel();
        let request = BroadcastRequest {
            resolved_type: resolve_type(&system, &intent)?,
            intent,
            receiver_permission: self.receiver_permission,
            ordered: true,
            initial_result: BroadcastResult { code: 0, ..BroadcastResult::default() },
            result_to: Some(IntentReceiverProxy::new(LastReceiver(sender.clone()))),
            ..BroadcastRequest::default()
        };
        let _link = manager.as_binder().link_to_death(move || drop(sender.send(None)))?;
        manager.broadcast_intent(&request, self.user.or(USER_ALL))?;
        let Ok(Some(result)) = outcome.recv() else {
            bail!("the system ended before the broadcast was complete");
        };

        let mut line = format!("Broadcast completed: result={}", result.code);
        line.extend(result.data.map(|data| format!(", data=\"{data}\"")));
        line.extend(result.extras.map(|extras| format!(", extras: {extras}")));
        Ok(writeln!(io::stdout(), "{}", printable(&line))?)
    }
}

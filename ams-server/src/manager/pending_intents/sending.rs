//! Sending a PendingIntent: the start or broadcast is checked against its creator, and charged to
//! the app that sends it. The sender may not see the intent, so why one failed goes only to the log.

use bindery_binder::Exception;
use bindery_proto::app::i_activity_manager::{BroadcastRequest, StartRequest, StartResult};
use bindery_proto::app::{PendingIntentKind, SendRequest, SendResult};
use bindery_proto::content::BroadcastResult;
use bindery_proto::{PendingIntent, PendingIntentFlags};
use log::Level;

use super::Key;
use crate::manager::{Caller, Env, Manager, ProcId, ServiceIntent, Uid};

impl Manager {
    /// `process` is the sender's, if that is an app.
    pub(crate) fn send_intent_sender(
        &mut self,
        env: &mut Env,
        process: Option<ProcId>,
        sender: &PendingIntent,
        request: SendRequest,
    ) -> Result<SendResult, Exception> {
        let payer = process.and_then(|id| env.processes.get(id)).map(|it| it.application.uid);
        self.send_as_creator(env, process, payer, sender, request)
    }

    /// With no `payer`, the creator pays.
    fn send_as_creator(
        &mut self,
        env: &mut Env,
        process: Option<ProcId>,
        payer: Option<Uid>,
        sender: &PendingIntent,
        request: SendRequest,
    ) -> Result<SendResult, Exception> {
        let Some((id, record)) = self.pending_intents.find(sender) else {
            return Ok(SendResult::CANCELED);
        };
        let (key, mut intent) = (record.key.clone(), record.intent.clone());
        if request.activity_only && key.kind != PendingIntentKind::ACTIVITY {
            return Err(Exception::illegal_argument("PendingIntent is not an activity"));
        }
        if key.flags.contains(PendingIntentFlags::ONE_SHOT) {
            self.pending_intents.remove(env, id);
        }
        let mut resolved_type = key.resolved_type.clone();
        if let Some(fill_in) = &request.fill_in
            && !key.flags.contains(PendingIntentFlags::IMMUTABLE)
            && intent.fill_in(fill_in, key.flags)
        {
            resolved_type.clone_from(&request.resolved_type);
        }

        let description = intent.to_string();
        let target = ServiceIntent { intent, resolved_type, user: key.user };
        let name = key.package.clone().unwrap_or_else(|| "null".to_owned());
        let payer = payer.unwrap_or(key.uid);
        let creator = Caller { uid: key.uid, payer, pid: 0, process: None, name };
        let why = match self.deliver(env, &key, creator, process, target, request) {
            Ok(true) => return Ok(SendResult::SENT),
            Ok(false) => "no component takes it".to_owned(),
            Err(refusal) => refusal.message().to_owned(),
        };
        let message = format!("Unable to send {description} as uid {}: {why}", key.uid);
        env.log_about(payer, Level::Warn, message);
        Ok(SendResult::UNDELIVERED)
    }

    /// For what the system sends by itself, with nobody to tell how it went.
    pub(in crate::manager) fn send_unattended(
        &mut self,
        env: &mut Env,
        payer: Option<Uid>,
        sender: &PendingIntent,
        request: SendRequest,
    ) {
        // Only a request for an activity is ever refused; other failures are logged.
        let _ = self.send_as_creator(env, None, payer, sender, request);
    }

    /// False if there is no such activity or service.
    fn deliver(
        &mut self,
        env: &mut Env,
        key: &Key,
        creator: Caller,
        process: Option<ProcId>,
        mut target: ServiceIntent,
        request: SendRequest,
    ) -> Result<bool, Exception> {
        if !matches!(key.kind, PendingIntentKind::ACTIVITY | PendingIntentKind::BROADCAST) {
            target.user = crate::manager::users::host_of_service(env, &target)?;
        }
        match key.kind {
            PendingIntentKind::ACTIVITY => {
                let start = StartRequest {
                    calling_package: key.package.clone(),
                    intent: target.intent,
                    resolved_type: target.resolved_type,
                    source: request.source,
                    request_code: request.request_code,
                    ..StartRequest::default()
                };
                // The uid decides what may be started, and the process whose `source` counts.
                let caller = Caller { process, ..creator };
                let result = self.activities.start_activity(env, &caller, start, key.user)?;
                Ok(result >= StartResult::SUCCESS)
            }
            PendingIntentKind::BROADCAST => {
                let broadcast = BroadcastRequest {
                    intent: target.intent,
                    resolved_type: target.resolved_type,
                    initial_result: BroadcastResult { code: request.code, ..Default::default() },
                    ..BroadcastRequest::default()
                };
                self.broadcasts.broadcast_intent(env, &creator, broadcast, key.user)?;
                Ok(true)
            }
            PendingIntentKind::FOREGROUND_SERVICE => {
                Ok(self.services.start_foreground_service(env, &creator, target, false)?.is_some())
            }
            _ => Ok(self.services.start_service(env, &creator, target, false)?.is_some()),
        }
    }
}

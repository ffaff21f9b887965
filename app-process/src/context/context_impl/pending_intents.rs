//! Making and sending PendingIntents.

use bindery_proto::app::{PendingIntentKind, PendingIntentRequest, SendRequest, SendResult};
use bindery_proto::{Intent, PendingIntent, PendingIntentFlags};

use super::ContextImpl;
use crate::{Context, Error, Result, SendOptions};

impl ContextImpl {
    pub(super) fn get_intent_sender(
        &self,
        kind: PendingIntentKind,
        request_code: i32,
        intent: &Intent,
        flags: PendingIntentFlags,
    ) -> Result<Option<PendingIntent>> {
        let request = PendingIntentRequest {
            calling_package: Some(self.op_package_name().to_owned()),
            kind,
            request_code,
            intent: intent.clone(),
            resolved_type: self.resolve_type_if_needed(intent)?,
            flags: flags.bits(),
            ..PendingIntentRequest::default()
        };
        Ok(self.activity_manager()?.get_intent_sender(&request, self.user().id())?)
    }

    pub(super) fn send_intent_sender(
        &self,
        pending: &PendingIntent,
        options: SendOptions,
    ) -> Result<()> {
        let SendOptions { code, fill_in, start_for_result } = options;
        let resolved_type = match &fill_in {
            Some(intent) => self.resolve_type_if_needed(intent)?,
            None => None,
        };
        let request = SendRequest {
            code,
            fill_in,
            resolved_type,
            activity_only: start_for_result.is_some(),
            source: start_for_result.and(self.origin.activity_token.clone()),
            request_code: start_for_result.unwrap_or(-1),
            ..SendRequest::default()
        };
        let why = match self.activity_manager()?.send_intent_sender(pending, &request)? {
            SendResult::SENT => return Ok(()),
            SendResult::CANCELED => "The PendingIntent has been cancelled",
            _ => "The PendingIntent could not be delivered; the system's log says why",
        };
        Err(Error::PendingIntentCanceled(why.into()))
    }
}

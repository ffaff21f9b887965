//! Sends the system's own broadcasts through the system context.

use bindery_app::{BroadcastOptions, IntentReceiver, UserHandle};
use bindery_proto::Intent;

use super::{Shell, TAG};
use crate::logs;
use crate::manager::Announcement;

impl Shell {
    /// The system context waits for the manager, so it sends from its own thread.
    pub(super) fn announce(&self, announcement: Announcement) {
        let Announcement { intent, user, permission, ends } = announcement;
        let context = self.outside.system.system_context();
        let mailbox = self.outside.mailbox.clone();
        self.outside.system.handler().post(move || {
            let mut options = BroadcastOptions::new().user(UserHandle::new(user));
            if let Some(permission) = permission {
                options = options.permission(permission);
            }
            if let Some(stop) = ends {
                let mailbox = mailbox.clone();
                options = options.result_to(IntentReceiver::new(move |_, _| {
                    mailbox.post(move |shell| {
                        shell.event(|manager, env| manager.finish_user_stop(env, stop));
                    });
                }));
            }
            if let Err(why) = context.send_broadcast_with(&intent, options) {
                let app = intent.get_extra(Intent::EXTRA_UID);
                logs::about(app, || log::warn!(target: TAG, "Unable to send {intent}: {why}"));
            }
            mailbox.post(|shell| shell.event(|manager, _| manager.on_announced()));
        });
    }
}

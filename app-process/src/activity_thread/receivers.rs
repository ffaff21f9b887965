//! Running a receiver of the manifest.

use bindery_proto::content::pm::{ApplicationInfo, ReceiverInfo};
use bindery_proto::host::ComponentKind;

use super::h::H;
use crate::component::id::ComponentId;
use crate::loaded_apk::OnCreate;
use crate::{Broadcast, ReceiverRestrictedContext, Result};

impl H {
    /// Dropping `broadcast` finishes it, unless the receiver has gone async.
    pub(super) fn handle_receiver(
        &self,
        info: &ReceiverInfo,
        application: &ApplicationInfo,
        mut broadcast: Broadcast,
    ) -> Result<()> {
        let (thread, name) = (&self.thread, &info.component.name);
        let apk = thread.get_package_info(application, true);
        let code = thread.code();
        let receiver =
            thread.guard(name, format_args!("Unable to instantiate receiver {name}"), || {
                code.factory.instantiate_receiver(&code.classes, name, broadcast.intent())
            });
        let Some(mut receiver) = receiver else { return Ok(()) };
        let context = ReceiverRestrictedContext::new(apk.make_application(thread, OnCreate::Now)?);

        ComponentId::new(ComponentKind::Receiver, name.clone()).trace("onReceive");
        thread.guard(name, format_args!("Unable to start receiver {name}"), || {
            receiver.on_receive(&context, &mut broadcast)
        });
        Ok(())
    }
}

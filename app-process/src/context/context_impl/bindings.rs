//! Binding and registering through a context, and undoing what the app forgot.
//!
//! The entry is made before the activity manager is told, since the first callback may come before
//! the call returns. Another thread may end the context meanwhile; then the call is undone.

use bindery_proto::{BindFlags, Intent, IntentFilter};

use super::ContextImpl;
use crate::component::connection::ConnectionLink;
use crate::component::receiver::ReceiverLink;
use crate::context::registrations::{Registered, Registration};
use crate::{Context, Error, IntentReceiver, ReceiverOptions, Result, ServiceConnection};

impl ContextImpl {
    #[track_caller]
    pub(super) fn bind(
        &self,
        intent: &Intent,
        flags: BindFlags,
        connection: &ServiceConnection,
    ) -> Result<bool> {
        let manager = self.activity_manager()?;
        let resolved_type = self.resolve_service_intent(intent)?;
        let make = || ConnectionLink::new(&self.thread, self.owner(), connection);
        let entry = self.connections.add(connection.id(), make);
        let entry = entry.ok_or_else(|| self.destroyed_error())?;
        let (Registered::New(link) | Registered::Already(link)) = &entry;

        let found = manager.bind_service(
            Some(self.op_package_name()),
            self.origin.activity_token.as_ref(),
            intent,
            resolved_type.as_deref(),
            &link.proxy,
            flags.bits(),
            self.user().id(),
        );
        if found.is_err() && matches!(entry, Registered::New(_)) {
            self.connections.remove(connection.id());
        } else if !self.connections.contains(connection.id()) {
            manager.unbind_service(&link.proxy)?;
        }
        Ok(found?)
    }

    pub(super) fn unbind(&self, connection: &ServiceConnection) -> Result<()> {
        let manager = self.activity_manager()?;
        let Some(link) = self.connections.remove(connection.id()) else {
            return Err(Error::IllegalArgument(format!("Service not registered: {connection}")));
        };
        manager.unbind_service(&link.proxy)?;
        Ok(())
    }

    #[track_caller]
    pub(super) fn register(
        &self,
        filter: &IntentFilter,
        options: &ReceiverOptions,
        receiver: Option<&IntentReceiver>,
    ) -> Result<Option<Intent>> {
        let manager = self.activity_manager()?;
        let register = |proxy| {
            let (package, user) = (Some(self.op_package_name()), self.user().id());
            let permission = options.permission.as_deref();
            manager.register_receiver(package, proxy, filter, permission, options.exported, user)
        };
        let Some(receiver) = receiver else { return Ok(register(None)?) };

        let make = || ReceiverLink::new(&self.thread, &self.this, receiver);
        let entry = self.receivers.add(receiver.id(), make);
        let entry = entry.ok_or_else(|| self.destroyed_error())?;
        let (Registered::New(link) | Registered::Already(link)) = &entry;

        let sticky = register(Some(&link.proxy));
        if sticky.is_err() && matches!(entry, Registered::New(_)) {
            self.receivers.remove(receiver.id());
        } else if !self.receivers.contains(receiver.id()) {
            manager.unregister_receiver(&link.proxy)?;
        }
        Ok(sticky?)
    }

    pub(super) fn unregister(&self, receiver: &IntentReceiver) -> Result<()> {
        let manager = self.activity_manager()?;
        let Some(link) = self.receivers.remove(receiver.id()) else {
            return Err(Error::IllegalArgument(format!("Receiver not registered: {receiver}")));
        };
        Ok(manager.unregister_receiver(&link.proxy)?)
    }

    pub(super) fn release_registrations(&self) {
        let owner = self.owner();
        for Registration { link, place } in self.receivers.close() {
            log::warn!(
                target: "ActivityThread",
                "{owner} has leaked IntentReceiver {link} that was originally registered here. \
                 Are you missing a call to unregisterReceiver()?\n    at {place}"
            );
            self.thread.report(|manager| manager.unregister_receiver(&link.proxy));
        }
        for Registration { link, place } in self.connections.close() {
            log::warn!(
                target: "ActivityThread",
                "{owner} has leaked ServiceConnection {link} that was originally bound here\
                 \n    at {place}"
            );
            self.thread.report(|manager| manager.unbind_service(&link.proxy));
        }
    }
}

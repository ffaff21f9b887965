//! Requests about activities, services, broadcasts, providers and URI grants.

use bindery_binder::Binder;
use bindery_proto::app::i_activity_manager::{BroadcastRequest, StartRequest, StartResult};
use bindery_proto::{ComponentName, Intent, IntentFilter, Uri};

use super::Checked;
use crate::manager::{
    BindRequest, Caller, Env, Manager, Registration, ServiceIntent, Ticket, UserId, access,
    check_uri_length, users,
};

/// Whether a started service must enter the foreground.
#[derive(Clone, Copy, Debug)]
pub(crate) enum StartKind {
    Plain,
    Foreground,
}

/// The arguments of registerReceiver, as the caller gives them.
#[derive(Clone, Debug)]
pub(crate) struct ReceiverRequest {
    pub(crate) package: Option<String>,
    pub(crate) receiver: Option<Binder>,
    pub(crate) filter: IntentFilter,
    pub(crate) sender_permission: Option<String>,
    pub(crate) exported: bool,
    pub(crate) user: UserId,
}

/// A URI whose grants a caller asks about, and whose provider it means if the URI does not say.
#[derive(Clone, Debug)]
pub(crate) struct UriRequest {
    pub(crate) uri: Uri,
    pub(crate) user: UserId,
}

impl UriRequest {
    /// Naming another user needs no permission: it is part of the URI.
    pub(crate) fn check(self, env: &Env) -> Checked<(Uri, UserId)> {
        check_uri_length(&self.uri)?;
        Ok((self.uri, access::existing_user(env, self.user)?))
    }
}

/// The service that the caller means, under the user for whom that runs.
fn service_for(env: &Env, caller: &Caller, mut target: ServiceIntent) -> Checked<ServiceIntent> {
    target.user = access::one_user(env, caller, target.user)?;
    target.user = users::host_of_service(env, &target)?;
    Ok(target)
}

/// The user for whom a provider runs. A grant reaches another user's without a permission.
fn provider_user(env: &Env, caller: &Caller, authority: &str, user: UserId) -> Checked<UserId> {
    let provider = env.packages.provider_by_authority(authority, user);
    if provider.is_some_and(|provider| env.grants.opens(caller.uid, provider, user)) {
        return Ok(user);
    }
    users::host_of_authority(env, authority, access::user_to_ask(env, caller, user)?)
}

fn observed_user(env: &Env, caller: &Caller, uri: &Uri, user: UserId) -> Checked<UserId> {
    let user = access::one_user(env, caller, user)?;
    users::host_of_authority(env, uri.authority().unwrap_or_default(), user)
}

impl Manager {
    /// With no user, for the caller's own.
    pub(crate) fn start_activity(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        mut request: StartRequest,
        user: Option<UserId>,
    ) -> Checked<StartResult> {
        let user = access::one_user(env, caller, user.unwrap_or(caller.user()))?;
        request.calling_package = access::calling_package(env, caller, request.calling_package)?;
        self.activities.start_activity(env, caller, request, user)
    }

    pub(crate) fn start_activity_and_wait(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        mut request: StartRequest,
        user: UserId,
        ticket: Ticket,
    ) -> Checked<()> {
        let user = access::one_user(env, caller, user)?;
        request.calling_package = access::calling_package(env, caller, request.calling_package)?;
        self.activities.start_activity_and_wait(env, caller, request, user, ticket)
    }

    pub(crate) fn navigate_up_to(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: Binder,
        intent: Intent,
    ) -> Checked<bool> {
        let calling_package = access::calling_package(env, caller, None)?;
        let request =
            StartRequest { calling_package, intent, source: Some(token), ..Default::default() };
        self.activities.navigate_up_to(env, caller, request)
    }

    pub(crate) fn start_service(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        package: Option<String>,
        target: ServiceIntent,
        kind: StartKind,
    ) -> Checked<Option<ComponentName>> {
        access::calling_package(env, caller, package)?;
        let (target, foreground) = (service_for(env, caller, target)?, self.is_foreground(caller));
        match kind {
            StartKind::Plain => self.services.start_service(env, caller, target, foreground),
            StartKind::Foreground => {
                self.services.start_foreground_service(env, caller, target, foreground)
            }
        }
    }

    pub(crate) fn stop_service(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        target: ServiceIntent,
    ) -> Checked<bool> {
        let target = service_for(env, caller, target)?;
        self.services.stop_service(env, caller, &target)
    }

    /// An activity that is not the caller's counts as none.
    pub(crate) fn bind_service(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        package: Option<String>,
        mut request: BindRequest,
    ) -> Checked<bool> {
        access::calling_package(env, caller, package)?;
        request.target = service_for(env, caller, request.target)?;
        request.activity.take_if(|token| {
            caller.process.is_none() || self.activities.process_of(token) != caller.process
        });
        let foreground = self.is_foreground(caller);
        self.services.bind_service(env, caller, request, foreground)
    }

    pub(crate) fn register_receiver(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        request: ReceiverRequest,
    ) -> Checked<Option<Intent>> {
        let registration = Registration {
            owner: caller.clone(),
            package: access::calling_package(env, caller, request.package)?,
            user: access::any_user(env, caller, request.user)?,
            filter: request.filter,
            sender_permission: request.sender_permission,
            exported: request.exported,
        };
        self.broadcasts.register_receiver(env, request.receiver, registration)
    }

    pub(crate) fn broadcast_intent(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        mut request: BroadcastRequest,
        user: UserId,
    ) -> Checked<()> {
        access::calling_package(env, caller, request.calling_package.take())?;
        let user = access::user_to_tell(env, caller, user)?;
        self.broadcasts.broadcast_intent(env, caller, request, user)
    }

    pub(crate) fn unbroadcast_intent(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        intent: &Intent,
        user: UserId,
    ) -> Checked<()> {
        let user = access::user_to_tell(env, caller, user)?;
        self.broadcasts.unbroadcast_intent(env, caller, intent, user)
    }

    pub(crate) fn get_content_provider(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        authority: &str,
        user: UserId,
        ticket: Ticket,
    ) -> Checked<()> {
        let user = provider_user(env, caller, authority, user)?;
        self.providers.get_content_provider(env, caller, authority, user, ticket);
        Ok(())
    }

    pub(crate) fn await_content_provider(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        authority: &str,
        user: UserId,
        ticket: Ticket,
    ) -> Checked<()> {
        let user = provider_user(env, caller, authority, user)?;
        self.providers.await_content_provider(env, caller, authority, user, ticket);
        Ok(())
    }

    pub(crate) fn register_content_observer(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        uri: Uri,
        descendants: bool,
        observer: Binder,
        user: UserId,
    ) -> Checked<()> {
        let user = observed_user(env, caller, &uri, user)?;
        self.providers.register_content_observer(env, caller, uri, descendants, observer, user)
    }

    pub(crate) fn notify_change(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        uri: Uri,
        cause: Option<Binder>,
        cause_wants_notice: bool,
        user: UserId,
    ) -> Checked<()> {
        let user = observed_user(env, caller, &uri, user)?;
        self.providers.notify_change(env, caller, uri, cause, cause_wants_notice, user)
    }
}

//! What a make-believe app does with each call: it notes the callback and answers as it should.

use std::collections::HashMap;

use bindery_binder::{Binder, Interface};
use bindery_proto::app::i_activity_manager::ContextCounts;
use bindery_proto::app::{ApplicationThreadProxy, ConnectionEvent};
use bindery_proto::content::{BroadcastDelivery, BroadcastResult};
use bindery_proto::{Bundle, ComponentName, Intent};

use super::Rig;
use crate::manager::{AppCall, Caller, ClientCall, Pointers, ProcId};

/// What the apps' callbacks return.
pub(crate) struct Script {
    pub(crate) start_mode: i32,
    pub(crate) wants_rebind: bool,
    pub(crate) null_binding: bool,
    /// What onStartJob and onStopJob return.
    pub(crate) job_goes_on: bool,
    pub(crate) job_wants_retry: bool,
    /// What a receiver does to the result, by its class or label.
    pub(crate) receivers: HashMap<&'static str, fn(&mut BroadcastResult)>,
}

impl Default for Script {
    fn default() -> Self {
        Self {
            start_mode: 1,
            wants_rebind: false,
            null_binding: false,
            job_goes_on: false,
            job_wants_retry: true,
            receivers: HashMap::new(),
        }
    }
}

fn class(name: &ComponentName) -> String {
    name.class().rsplit('.').next().unwrap().to_owned()
}

fn action(intent: &Intent) -> &str {
    intent.get_action().unwrap_or_default()
}

impl Rig {
    pub(super) fn attach(&mut self, id: ProcId) {
        self.apps.get_mut(&id).unwrap().attached = true;
        let thread = ApplicationThreadProxy::from_binder(Binder::token());
        self.event(|manager, env| manager.attach_application(env, id, thread)).unwrap();
    }

    pub(super) fn serve(&mut self, id: ProcId, call: AppCall) {
        let caller = &self.caller(id).unwrap();
        match call {
            AppCall::CreateService { token, info, .. } => {
                let services = &mut self.apps.get_mut(&id).unwrap().services;
                let old = services.insert(token.clone(), class(&info.component.name));
                assert_eq!(old, None, "created twice");
                self.service_callback(caller, &token, "onCreate", 0);
            }
            AppCall::ServiceArgs { token, id, task_removed: true, .. } => {
                self.service_callback(caller, &token, "onTaskRemoved", id);
            }
            AppCall::ServiceArgs { token, intent, flags, id, .. } => {
                let intent = intent.as_ref().map_or("null", action);
                let words = ["", " redelivery", " retry", " redelivery retry"];
                let flags = words[usize::try_from(flags).unwrap()];
                let callback = format!("onStartCommand {intent} #{id}{flags}");
                self.service_callback(caller, &token, &callback, id);
            }
            AppCall::BindService { token, intent, rebind: true } => {
                self.service_callback(caller, &token, &format!("onRebind {}", action(&intent)), 0);
            }
            AppCall::BindService { token, intent, rebind: false } => {
                let service = (!self.script.null_binding).then(Binder::token);
                self.event(|m, env| {
                    m.services.publish_service(env, caller, &token, &intent, service)
                });
                self.service_callback(caller, &token, &format!("onBind {}", action(&intent)), 0);
            }
            AppCall::UnbindService { token, intent } => {
                let again = self.script.wants_rebind;
                self.event(|m, env| {
                    m.services.unbind_finished(env, caller, &token, &intent, again)
                });
                self.service_callback(caller, &token, &format!("onUnbind {}", action(&intent)), 0);
            }
            AppCall::StopService { token } => {
                self.service_callback(caller, &token, "onDestroy", 0);
                self.apps.get_mut(&id).unwrap().services.remove(&token);
            }
            AppCall::StartJob { token, params } => {
                let (class, goes_on) = (&self.apps[&id].services[&token], self.script.job_goes_on);
                self.trace.push(format!("{class}.onStartJob {}", params.job_id));
                self.event(|m, env| m.jobs.on_started(env, id, params.run_id, goes_on));
            }
            AppCall::StopJob { token, params } => {
                let (class, retry) =
                    (&self.apps[&id].services[&token], self.script.job_wants_retry);
                let reason = params.stop_reason.name().unwrap();
                self.trace.push(format!("{class}.onStopJob {} {reason}", params.job_id));
                self.event(|m, env| m.jobs.on_stopped(env, id, params.run_id, retry));
            }
            AppCall::Receiver { info, delivery, .. } => {
                let name = class(&info.component.name);
                self.note_delivery(&name, &delivery);
                self.finish_delivery(caller, &name, delivery);
            }
            AppCall::Client(call) => {
                self.note_client_call(&call);
                if let ClientCall::Receive { receiver, delivery } = call {
                    self.finish_delivery(
                        caller,
                        &self.labels[&receiver].clone(),
                        (*delivery).clone(),
                    );
                }
            }
            AppCall::LaunchActivity { token, .. } | AppCall::ResumeActivity { token } => {
                self.event(|m, env| m.activities.activity_idle(env, caller, &token));
            }
            AppCall::PauseActivity { token, .. } => {
                self.event(|m, env| m.activities.activity_paused(env, caller, &token));
            }
            AppCall::StopActivity { token } => {
                let state = Some(Bundle::new().into());
                self.event(|m, env| m.activities.activity_stopped(env, caller, &token, state))
                    .unwrap();
            }
            AppCall::DestroyActivity { token, .. } => {
                self.event(|m, env| m.activities.activity_destroyed(env, caller, &token));
            }
            AppCall::WindowState { serial, .. } | AppCall::Input { serial, .. } => {
                self.event(|m, env| m.windows.on_event_handled(env, id, serial, Pointers::Several));
            }
            AppCall::IdleCheck(serial) => self.event(|m, env| m.idle_check_done(env, id, serial)),
            AppCall::CountContexts(serial) => {
                let counts = ContextCounts { applications: 1, total: 2, ..Default::default() };
                self.event(|m, env| m.census.report(env, id, serial, counts));
            }
            _ => {}
        }
    }

    /// The token of the service of that class that a process runs.
    pub(crate) fn service_token(&self, process: ProcId, class: &str) -> Option<Binder> {
        let services = &self.apps.get(&process)?.services;
        services.iter().find(|(_, known)| *known == class).map(|(token, _)| token.clone())
    }

    fn service_callback(&mut self, caller: &Caller, token: &Binder, callback: &str, id: i32) {
        let services = &self.apps[&caller.process.unwrap()].services;
        let class = services.get(token).expect("a callback for a service that does not exist");
        self.trace.push(format!("{class}.{}", callback.trim_end()));
        let mode = self.script.start_mode;
        self.event(|m, env| m.services.service_done_executing(env, caller, token, id, mode));
    }

    fn finish_delivery(&mut self, caller: &Caller, name: &str, delivery: BroadcastDelivery) {
        let BroadcastDelivery { id, mut result, .. } = delivery;
        if let Some(change) = self.script.receivers.get(name) {
            change(&mut result);
        }
        if id != 0 {
            self.event(|m, env| m.broadcasts.finish_receiver(env, caller, id, Some(result)))
                .unwrap();
        }
    }

    fn note_delivery(&mut self, name: &str, delivery: &BroadcastDelivery) {
        let mut line = format!("{name} gets {}", action(&delivery.intent));
        if delivery.result.code != -1 {
            line += &format!(" code {}", delivery.result.code);
        }
        if delivery.initial_sticky {
            line += " sticky";
        }
        self.trace.push(line);
    }

    pub(super) fn note_client_call(&mut self, call: &ClientCall) {
        let label = self.labels[call.binder()].clone();
        match call {
            ClientCall::Connected { name, event, .. } => {
                let event = match *event {
                    ConnectionEvent::CONNECTED => "connected",
                    ConnectionEvent::DISCONNECTED => "disconnected",
                    ConnectionEvent::BINDING_DIED => "died",
                    _ => "null",
                };
                self.trace.push(format!("{label}: {} {event}", class(name)));
            }
            ClientCall::Receive { delivery, .. } => self.note_delivery(&label, delivery),
            ClientCall::ContentChange { uri, .. } => self.trace.push(format!("{label}: {uri}")),
            ClientCall::NotificationPosted { notification: shown, .. } => {
                self.trace.push(format!("{label}: +{} {}", shown.key.id, shown.notification.title));
            }
            ClientCall::ClipboardChanged { .. } => self.trace.push(format!("{label}: clipboard")),
            ClientCall::NotificationRemoved { key, reason, .. } => {
                self.trace.push(format!("{label}: -{} {}", key.id, reason.name().unwrap()));
            }
        }
    }
}

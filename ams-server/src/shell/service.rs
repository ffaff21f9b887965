//! IActivityManager: each method checks what needs no state, and hands the rest to the shell.
//!
//! No method is reached without a caller. `app` is for what only an app process may say, `call` and
//! `wait` for anyone, and the machines check the caller against the component.

use std::time::Duration;

use bindery_binder::{Binder, Exception, Interface, ParcelFileDescriptor, Result};
use bindery_proto::app::i_activity_manager::{
    BroadcastRequest, ContextCounts, ProviderHolder, StartRequest, StartResult, WaitResult,
};
use bindery_proto::app::{
    ApplicationThreadProxy, IActivityManagerAsync, Notification, PendingIntentInfo,
    PendingIntentRequest, SendRequest, SendResult, ServiceConnectionProxy,
};
use bindery_proto::content::{
    BroadcastResult, Configuration, ContentObserverProxy, ContentProviderProxy, IntentReceiverProxy,
};
use bindery_proto::{BindFlags, Bundle, ComponentName, Intent, IntentFilter, PendingIntent, Uri};

use super::notification_service::posting;
use super::{ActivityManagerService, calls};
use crate::manager::{Answer, AppCall, BindRequest, Registration, ServiceIntent, access};

const CHANGE_CONFIGURATION: &str = "android.permission.CHANGE_CONFIGURATION";
pub(super) const DUMP: &str = "android.permission.DUMP";
const FORCE_STOP_PACKAGES: &str = "android.permission.FORCE_STOP_PACKAGES";
const KILL_BACKGROUND_PROCESSES: &str = "android.permission.KILL_BACKGROUND_PROCESSES";

impl IActivityManagerAsync for ActivityManagerService {
    async fn attach_application(&self, thread: ApplicationThreadProxy) -> Result<()> {
        self.attach(calls::impatient(thread.as_binder())).await
    }

    async fn handle_application_crash(&self, message: String) -> Result<()> {
        self.app("handleApplicationCrash", move |_, env, _, process| {
            env.process_crashed(process, &message);
        })
        .await
    }

    async fn idle_check_done(&self, serial: i64) -> Result<()> {
        self.app("idleCheckDone", move |manager, _, _, process| {
            manager.idle.check_done(process, serial);
        })
        .await
    }

    async fn report_contexts(&self, serial: i64, counts: ContextCounts) -> Result<()> {
        self.app("reportContexts", move |manager, env, _, process| {
            manager.census.report(env, process, serial, counts);
        })
        .await
    }

    async fn start_activity(&self, mut request: StartRequest) -> Result<StartResult> {
        self.check_payload("intent", &request)?;
        self.call(move |manager, env, caller| {
            request.calling_package =
                access::calling_package(env, caller, request.calling_package)?;
            manager.activities.start_activity(env, caller, request, caller.user())
        })
        .await
    }

    async fn start_activity_as_user(
        &self,
        mut request: StartRequest,
        user: i32,
    ) -> Result<StartResult> {
        self.check_payload("intent", &request)?;
        self.call(move |manager, env, caller| {
            let user = access::one_user(env, caller, user)?;
            request.calling_package =
                access::calling_package(env, caller, request.calling_package)?;
            manager.activities.start_activity(env, caller, request, user)
        })
        .await
    }

    async fn start_activity_and_wait(
        &self,
        mut request: StartRequest,
        user: i32,
    ) -> Result<WaitResult> {
        self.check_payload("intent", &request)?;
        let answer = self.wait(move |manager, env, caller, ticket| {
            let user = access::one_user(env, caller, user)?;
            request.calling_package =
                access::calling_package(env, caller, request.calling_package)?;
            manager.activities.start_activity_and_wait(env, caller, request, user, ticket)
        });
        match answer.await? {
            Answer::Started(result) => Ok(result),
            other => Err(mismatch(&other)),
        }
    }

    async fn finish_activity(
        &self,
        token: Binder,
        code: i32,
        data: Option<Intent>,
    ) -> Result<bool> {
        self.check_payload("result", &data)?;
        self.call(move |manager, env, caller| {
            Ok(manager.activities.finish_activity(env, caller, &token, code, data))
        })
        .await
    }

    async fn move_task_to_back(&self, token: Binder) -> Result<bool> {
        self.call(move |manager, env, caller| {
            Ok(manager.activities.move_task_to_back(env, caller, &token))
        })
        .await
    }

    async fn remove_task(&self, task: i32) -> Result<bool> {
        self.call(move |manager, env, caller| {
            access::enforce_owner(caller, "removeTask")?;
            Ok(manager.activities.remove_task(env, task))
        })
        .await
    }

    async fn activity_idle(&self, token: Binder) -> Result<()> {
        self.app("activityIdle", move |manager, env, caller, _| {
            manager.activities.activity_idle(env, caller, &token);
        })
        .await
    }

    async fn activity_paused(&self, token: Binder) -> Result<()> {
        self.app("activityPaused", move |manager, env, caller, _| {
            manager.activities.activity_paused(env, caller, &token);
        })
        .await
    }

    async fn activity_stopped(&self, token: Binder, state: Option<Bundle>) -> Result<()> {
        self.call(move |manager, env, caller| {
            manager.activities.activity_stopped(env, caller, &token, state)
        })
        .await
    }

    async fn activity_destroyed(&self, token: Binder) -> Result<()> {
        self.app("activityDestroyed", move |manager, env, caller, _| {
            manager.activities.activity_destroyed(env, caller, &token);
        })
        .await
    }

    async fn start_service(
        &self,
        package: Option<String>,
        intent: Intent,
        resolved_type: Option<String>,
        user: i32,
    ) -> Result<Option<ComponentName>> {
        self.check_payload("intent", &intent)?;
        self.call(move |manager, env, caller| {
            access::calling_package(env, caller, package)?;
            let user = access::one_user(env, caller, user)?;
            let target = ServiceIntent { intent, resolved_type, user };
            let foreground = manager.is_foreground(caller);
            manager.services.start_service(env, caller, target, foreground)
        })
        .await
    }

    async fn stop_service(
        &self,
        intent: Intent,
        resolved_type: Option<String>,
        user: i32,
    ) -> Result<bool> {
        self.call(move |manager, env, caller| {
            let user = access::one_user(env, caller, user)?;
            let target = ServiceIntent { intent, resolved_type, user };
            manager.services.stop_service(env, caller, &target)
        })
        .await
    }

    async fn stop_service_token(&self, token: Binder, start_id: i32) -> Result<bool> {
        self.app("stopServiceToken", move |manager, env, caller, _| {
            manager.services.stop_service_token(env, caller, &token, start_id)
        })
        .await
    }

    async fn bind_service(
        &self,
        package: Option<String>,
        activity: Option<Binder>,
        intent: Intent,
        resolved_type: Option<String>,
        connection: ServiceConnectionProxy,
        flags: i32,
        user: i32,
    ) -> Result<bool> {
        self.check_payload("intent", &intent)?;
        self.call(move |manager, env, caller| {
            access::calling_package(env, caller, package)?;
            let user = access::one_user(env, caller, user)?;
            let is_callers = |token: &Binder| {
                caller.process.is_some() && manager.activities.process_of(token) == caller.process
            };
            let request = BindRequest {
                target: ServiceIntent { intent, resolved_type, user },
                connection: connection.as_binder().clone(),
                flags: BindFlags::from_bits_retain(flags),
                activity: activity.filter(is_callers),
            };
            let foreground = manager.is_foreground(caller);
            manager.services.bind_service(env, caller, request, foreground)
        })
        .await
    }

    async fn unbind_service(&self, connection: ServiceConnectionProxy) -> Result<bool> {
        self.call(move |manager, env, caller| {
            manager.services.unbind_service(env, caller, connection.as_binder())
        })
        .await
    }

    async fn publish_service(
        &self,
        token: Binder,
        intent: Intent,
        service: Option<Binder>,
    ) -> Result<()> {
        self.app("publishService", move |manager, env, caller, _| {
            manager.services.publish_service(env, caller, &token, &intent, service);
        })
        .await
    }

    async fn unbind_finished(&self, token: Binder, intent: Intent, rebind: bool) -> Result<()> {
        self.app("unbindFinished", move |manager, env, caller, _| {
            manager.services.unbind_finished(env, caller, &token, &intent, rebind);
        })
        .await
    }

    async fn service_done_executing(&self, token: Binder, start_id: i32, mode: i32) -> Result<()> {
        self.app("serviceDoneExecuting", move |manager, env, caller, _| {
            manager.services.service_done_executing(env, caller, &token, start_id, mode);
        })
        .await
    }

    async fn register_receiver(
        &self,
        package: Option<String>,
        receiver: Option<IntentReceiverProxy>,
        filter: IntentFilter,
        sender_permission: Option<String>,
        exported: bool,
        user: i32,
    ) -> Result<Option<Intent>> {
        self.check_payload("filter", &filter)?;
        self.call(move |manager, env, caller| {
            let registration = Registration {
                owner: caller.clone(),
                package: access::calling_package(env, caller, package)?,
                user: access::any_user(env, caller, user)?,
                filter,
                sender_permission,
                exported,
            };
            let receiver = receiver.map(|receiver| receiver.as_binder().clone());
            manager.broadcasts.register_receiver(env, receiver, registration)
        })
        .await
    }

    async fn unregister_receiver(&self, receiver: IntentReceiverProxy) -> Result<()> {
        self.call(move |manager, env, caller| {
            manager.broadcasts.unregister_receiver(env, caller, receiver.as_binder())
        })
        .await
    }

    async fn broadcast_intent(&self, mut request: BroadcastRequest, user: i32) -> Result<()> {
        self.check_payload("broadcast", &request)?;
        self.call(move |manager, env, caller| {
            access::calling_package(env, caller, request.calling_package.take())?;
            let user = access::any_user(env, caller, user)?;
            manager.broadcasts.broadcast_intent(env, caller, request, user)
        })
        .await
    }

    async fn unbroadcast_intent(&self, intent: Intent, user: i32) -> Result<()> {
        self.call(move |manager, env, caller| {
            let user = access::any_user(env, caller, user)?;
            manager.broadcasts.unbroadcast_intent(env, caller, &intent, user)
        })
        .await
    }

    async fn finish_receiver(&self, id: i64, result: BroadcastResult) -> Result<()> {
        // A result that is refused must not hold the broadcast up.
        let checked = self.check_payload("broadcast result", &result);
        let result = checked.is_ok().then_some(result);
        self.call(move |manager, env, caller| {
            manager.broadcasts.finish_receiver(env, caller, id, result);
            checked
        })
        .await
    }

    async fn get_content_provider(
        &self,
        authority: String,
        user: i32,
    ) -> Result<Option<ProviderHolder>> {
        let answer = self.wait(move |manager, env, caller, ticket| {
            let user = access::one_user(env, caller, user)?;
            manager.providers.get_content_provider(env, caller, &authority, user, ticket);
            Ok(())
        });
        match answer.await? {
            Answer::Provider(holder) => Ok(holder.map(|holder| *holder)),
            other => Err(mismatch(&other)),
        }
    }

    async fn release_content_provider(&self, provider: ContentProviderProxy) -> Result<()> {
        self.call(move |manager, _, caller| {
            manager.providers.release_content_provider(caller, &provider);
            Ok(())
        })
        .await
    }

    async fn publish_content_providers(&self, providers: Vec<ProviderHolder>) -> Result<()> {
        self.call(move |manager, env, caller| {
            manager.providers.publish_content_providers(env, caller, providers)
        })
        .await
    }

    async fn register_content_observer(
        &self,
        uri: Uri,
        descendants: bool,
        observer: ContentObserverProxy,
        user: i32,
    ) -> Result<()> {
        self.check_payload("URI", &uri)?;
        self.call(move |manager, env, caller| {
            let user = access::one_user(env, caller, user)?;
            let observer = observer.as_binder().clone();
            manager.providers.register_content_observer(
                env,
                caller,
                uri,
                descendants,
                observer,
                user,
            )
        })
        .await
    }

    async fn unregister_content_observer(&self, observer: ContentObserverProxy) -> Result<()> {
        self.call(move |manager, env, caller| {
            manager.providers.unregister_content_observer(env, caller, observer.as_binder());
            Ok(())
        })
        .await
    }

    async fn notify_change(
        &self,
        uri: Uri,
        cause: Option<ContentObserverProxy>,
        wants_notice: bool,
        user: i32,
    ) -> Result<()> {
        self.check_payload("URI", &uri)?;
        self.call(move |manager, env, caller| {
            let user = access::one_user(env, caller, user)?;
            let cause = cause.map(|cause| cause.as_binder().clone());
            manager.providers.notify_change(env, caller, uri, cause, wants_notice, user)
        })
        .await
    }

    async fn check_permission(&self, permission: String, uid: i32) -> Result<bool> {
        self.call(move |_, env, _| Ok(access::holds(env, uid, &permission))).await
    }

    async fn get_configuration(&self) -> Result<Configuration> {
        self.call(|_, env, _| Ok(env.configuration.clone())).await
    }

    async fn update_configuration(&self, configuration: Configuration) -> Result<()> {
        self.check_payload("configuration", &configuration)?;
        self.call(move |manager, env, caller| {
            access::enforce(env, caller, "updateConfiguration", CHANGE_CONFIGURATION)?;
            manager.update_configuration(env, configuration);
            Ok(())
        })
        .await
    }

    async fn force_stop_package(&self, package: String, user: i32) -> Result<()> {
        let answer = self.wait(move |manager, env, caller, ticket| {
            access::enforce(env, caller, "forceStopPackage", FORCE_STOP_PACKAGES)?;
            let user = access::any_user(env, caller, user)?;
            manager.force_stop_package(env, &package, user, ticket);
            Ok(())
        });
        answer.await.map(drop)
    }

    async fn kill_background_processes(&self, package: String, user: i32) -> Result<()> {
        let answer = self.wait(move |manager, env, caller, ticket| {
            access::enforce(env, caller, "killBackgroundProcesses", KILL_BACKGROUND_PROCESSES)?;
            let user = access::any_user(env, caller, user)?;
            manager.kill_background_processes(env, &package, user, ticket);
            Ok(())
        });
        answer.await.map(drop)
    }

    async fn wait_for_idle(&self, timeout_millis: i64) -> Result<Vec<String>> {
        let timeout = Duration::from_millis(timeout_millis.try_into().unwrap_or(0));
        let answer = self.wait(move |manager, env, caller, ticket| {
            access::enforce(env, caller, "waitForIdle", DUMP)?;
            manager.idle.wait(env, ticket, timeout);
            Ok(())
        });
        match answer.await? {
            Answer::UnderWay(what) => Ok(what),
            other => Err(mismatch(&other)),
        }
    }

    async fn dump(&self, section: String) -> Result<String> {
        let answer = self.wait(move |manager, env, caller, ticket| {
            access::enforce(env, caller, "dump", DUMP)?;
            manager.dump(env, &section, ticket)
        });
        match answer.await? {
            Answer::Json(text) => Ok(text),
            other => Err(mismatch(&other)),
        }
    }

    async fn dump_component(
        &self,
        name: ComponentName,
        args: Vec<String>,
        output: ParcelFileDescriptor,
        user: i32,
    ) -> Result<bool> {
        self.check_payload("arguments", &args)?;
        self.call(move |manager, env, caller| {
            access::enforce_owner(caller, "dumpComponent")?;
            let user = access::one_user(env, caller, user)?;
            let Some((process, token)) = manager.newest_instance(&name, user) else {
                return Ok(false);
            };
            env.call(process, AppCall::DumpComponent { token, args, output });
            Ok(true)
        })
        .await
    }

    async fn shutdown(&self) -> Result<()> {
        self.shut_down().await
    }

    async fn get_intent_sender(
        &self,
        request: PendingIntentRequest,
        user: i32,
    ) -> Result<Option<PendingIntent>> {
        self.check_payload("intent", &request)?;
        self.call(move |manager, env, caller| {
            manager.pending_intents.get_intent_sender(env, caller, request, user)
        })
        .await
    }

    async fn send_intent_sender(
        &self,
        sender: PendingIntent,
        request: SendRequest,
    ) -> Result<SendResult> {
        self.check_payload("intent", &request)?;
        self.call(move |manager, env, caller| {
            manager.send_intent_sender(env, caller.process, &sender, request)
        })
        .await
    }

    async fn cancel_intent_sender(&self, sender: PendingIntent) -> Result<()> {
        self.call(move |manager, env, caller| manager.pending_intents.cancel(env, caller, &sender))
            .await
    }

    async fn get_info_for_intent_sender(
        &self,
        sender: PendingIntent,
    ) -> Result<Option<PendingIntentInfo>> {
        self.call(move |manager, _, _| Ok(manager.pending_intents.info(&sender))).await
    }

    async fn start_foreground_service(
        &self,
        package: Option<String>,
        intent: Intent,
        resolved_type: Option<String>,
        user: i32,
    ) -> Result<Option<ComponentName>> {
        self.check_payload("intent", &intent)?;
        self.call(move |manager, env, caller| {
            access::calling_package(env, caller, package)?;
            let user = access::one_user(env, caller, user)?;
            let target = ServiceIntent { intent, resolved_type, user };
            let foreground = manager.is_foreground(caller);
            manager.services.start_foreground_service(env, caller, target, foreground)
        })
        .await
    }

    async fn start_foreground(&self, token: Binder, id: i32, shown: Notification) -> Result<()> {
        self.check_payload("notification", &shown)?;
        self.call(move |manager, env, caller| {
            caller.app_process("startForeground")?;
            manager.start_foreground(env, caller, &token, id, posting(caller, shown))
        })
        .await
    }

    async fn stop_foreground(&self, token: Binder, remove_notification: bool) -> Result<()> {
        self.app("stopForeground", move |manager, env, caller, _| {
            manager.stop_foreground(env, caller, &token, remove_notification);
        })
        .await
    }
}

fn mismatch(answer: &Answer) -> bindery_binder::Error {
    Exception::illegal_state(format!("The system gave the wrong kind of answer: {answer:?}")).into()
}

//! A service's callbacks, and their answers to the activity manager.
//!
//! Every message is answered, also for a service that could not be created: the manager counts.

use std::sync::Arc;

use bindery_binder::Binder;
use bindery_proto::app::job::{JobParameters, JobSchedulerProxy};
use bindery_proto::content::pm::{ApplicationInfo, ServiceInfo};
use bindery_proto::host::ComponentKind;
use bindery_proto::{ComponentName, Intent};

use super::h::H;
use crate::component::id::ComponentId;
use crate::component::service::{AttachedService, JobStep, ServiceAttachment, answer_later};
use crate::context::Tally;
use crate::loaded_apk::OnCreate;
use crate::preferences::queued_work;
use crate::{Context, ContextImpl, ContextWrapper, Result, StartMode, system_services};

pub(super) struct ServiceRecord {
    pub(super) service: Box<dyn AttachedService>,
    base: Arc<ContextImpl>,
}

impl ServiceRecord {
    pub(super) fn name(&self) -> &ComponentName {
        &self.base.owner().name
    }
}

pub(crate) struct ServiceArgs {
    pub(super) intent: Option<Intent>,
    pub(super) flags: i32,
    pub(super) start_id: i32,
    pub(super) task_removed: bool,
}

impl H {
    pub(super) fn handle_create_service(
        &mut self,
        token: &Binder,
        info: &ServiceInfo,
        application: &ApplicationInfo,
    ) -> Result<()> {
        if let Some(record) = self.perform_create_service(token, info, application)? {
            self.services.insert(token.clone(), record);
        }
        self.service_done_executing(token);
        Ok(())
    }

    fn perform_create_service(
        &self,
        token: &Binder,
        info: &ServiceInfo,
        application: &ApplicationInfo,
    ) -> Result<Option<ServiceRecord>> {
        let (thread, name) = (&self.thread, &info.component.name);
        let apk = thread.get_package_info(application, true);
        let code = thread.code();
        let service =
            thread.guard(name, format_args!("Unable to instantiate service {name}"), || {
                code.factory.instantiate_service(&code.classes, name)
            });
        let Some(service) = service else { return Ok(None) };

        let id = ComponentId::new(ComponentKind::Service, name.clone());
        let base = ContextImpl::create_app_context(thread, &apk, id);
        let outer = Arc::new(ContextWrapper::for_component(thread, Tally::Services));
        base.set_outer_context(&(outer.clone() as Arc<dyn Context>));
        let application = apk.make_application(thread, OnCreate::Now)?;

        let service = thread.guard(name, format_args!("Unable to create service {name}"), || {
            let service =
                service.attach(ServiceAttachment { token, base: &base, outer, application })?;
            service.on_create()?;
            Ok(service)
        });
        let Some(service) = service else {
            base.perform_final_cleanup();
            return Ok(None);
        };
        Ok(Some(ServiceRecord { service, base }))
    }

    pub(super) fn handle_bind_service(&self, token: &Binder, intent: &Intent, rebind: bool) {
        if rebind {
            self.call_service(token, "bind to", |service| service.on_rebind(intent));
        } else {
            let binder = self.call_service(token, "bind to", |service| service.on_bind(intent));
            let binder = binder.flatten();
            if binder != Some(answer_later()) {
                self.thread.report(|it| it.publish_service(token, intent, binder.as_ref()));
            }
        }
        self.service_done_executing(token);
    }

    pub(super) fn handle_unbind_service(&self, token: &Binder, intent: &Intent) {
        let rebind = self.call_service(token, "unbind to", |service| service.on_unbind(intent));
        self.thread.report(|manager| manager.unbind_finished(token, intent, rebind == Some(true)));
        self.service_done_executing(token);
    }

    pub(super) fn handle_service_args(&self, token: &Binder, args: &ServiceArgs) {
        let intent = args.intent.as_ref();
        let mode = self.call_service(token, "start", |service| {
            if args.task_removed {
                service.on_task_removed(intent).map(|()| StartMode::NotSticky)
            } else {
                service.on_start_command(intent, args.flags, args.start_id)
            }
        });
        let mode = mode.unwrap_or(StartMode::NotSticky) as i32;
        queued_work::wait_to_finish();
        self.thread.report(|manager| manager.service_done_executing(token, args.start_id, mode));
    }

    pub(super) fn handle_job(&self, token: &Binder, step: JobStep, params: &JobParameters) {
        let answer = self.call_service(token, "run a job of", |it| it.on_job(step, params));
        let answer = answer.unwrap_or(false);
        queued_work::wait_to_finish();
        let name = JobSchedulerProxy::SERVICE_NAME;
        let scheduler = system_services::find::<JobSchedulerProxy>(&self.thread.process, name);
        let told = scheduler.and_then(|scheduler| match step {
            JobStep::Start => Ok(scheduler.acknowledge_start_message(params.run_id, answer)?),
            JobStep::Stop => Ok(scheduler.acknowledge_stop_message(params.run_id, answer)?),
        });
        if let Err(error) = told {
            log::warn!(target: "ActivityThread", "Unable to reach the job scheduler: {error}");
        }
    }

    pub(super) fn handle_stop_service(&mut self, token: &Binder) {
        self.call_service(token, "stop", |service| service.on_destroy());
        if let Some(ServiceRecord { service, base }) = self.services.remove(token) {
            drop(service);
            base.perform_final_cleanup();
        }
        queued_work::wait_to_finish();
        self.service_done_executing(token);
    }

    fn call_service<T>(
        &self,
        token: &Binder,
        verb: &str,
        callback: impl FnOnce(&dyn AttachedService) -> Result<T>,
    ) -> Option<T> {
        let record = self.services.get(token)?;
        let name = record.name();
        let failure = format_args!("Unable to {verb} service {name}");
        self.thread.guard(name, failure, || callback(&*record.service))
    }

    fn service_done_executing(&self, token: &Binder) {
        self.thread.report(|manager| manager.service_done_executing(token, 0, 0));
    }
}

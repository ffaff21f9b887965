//! What concerns the whole process: becoming an app, and a change of configuration.

use bindery_proto::app::i_application_thread::BindData;
use bindery_proto::content::Configuration;

use super::h::H;
use crate::loaded_apk::OnCreate;
use crate::os::lock;
use crate::{Context, ContextImpl, Result};

impl H {
    pub(super) fn handle_bind_application(&mut self, data: BindData) -> Result<()> {
        let thread = &self.thread;
        let name = thread.process_name.get_or_init(|| data.process_name);
        if let Some(mut title) = self.title.take() {
            title.set(name, name);
        }
        *lock(&thread.configuration) = data.configuration;
        lock(&thread.providers).expect(data.providers);

        let apk = thread.bound.get_or_init(|| thread.get_package_info(&data.application, true));

        // The locale is settled before any of the app's code runs, and so before it has a context.
        let context = ContextImpl::create_app_context(thread, apk, apk.application_id().clone());
        *lock(&thread.default_locale) = context.configuration().locale;
        drop(context);

        let instrumentation = thread.instrumentation();
        let application = apk.make_application(thread, OnCreate::Later)?;
        thread.install_content_providers()?;

        let name = &apk.application_id().name;
        let failure =
            format_args!("Exception thrown in onCreate() of the instrumentation of {name}");
        thread.guard(name, failure, || instrumentation.hooks.on_create(&*application));
        let runner = data.instrumentation.map(|it| thread.create_instrumentation(it, &application));
        let runner = runner.transpose()?;
        apk.call_application_on_create(thread);
        runner.map_or(Ok(()), |runner| runner.start())
    }

    /// Activities are told one by one, by the activity manager.
    pub(super) fn handle_configuration_changed(&self, new: Configuration) {
        let thread = &self.thread;
        thread.set_configuration(new.clone());
        let tell = |name, callback: &dyn Fn() -> Result<()>| {
            thread.guard(name, format_args!("Unable to reconfigure {name}"), callback);
        };

        let applications = lock(&thread.applications).clone();
        for apk in &applications {
            if let Some(application) = apk.application_instance() {
                tell(&apk.application_id().name, &|| application.on_configuration_changed(&new));
            }
        }
        for record in self.services.values() {
            tell(record.name(), &|| record.service.on_configuration_changed(&new));
        }
        let providers = lock(&thread.providers).all();
        for record in &providers {
            tell(&record.info().component.name, &|| record.on_configuration_changed(&new));
        }
    }
}

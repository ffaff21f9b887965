//! What a host does before its first component.

use bindery_app::prelude::*;
use bindery_proto::host::programs::BOOT_KEY;

use crate::{TAG, environment, launch, program};

pub(crate) struct HostApplication;

impl Application for HostApplication {
    fn on_create(&mut self, cx: &mut ApplicationContext<Self>) -> Result<()> {
        for lack in environment::lacks() {
            log::warn!(target: TAG, "The sandbox has no {lack}. See `bindery doctor`");
        }
        let shutdown = IntentFilter::new().action(Intent::ACTION_SHUTDOWN);
        let end_programs = |_: &mut Self, _: &mut ApplicationContext<Self>, _: &mut Broadcast| {
            program::end_all_for_shutdown();
        };
        cx.register_receiver(&shutdown, ReceiverOptions::NOT_EXPORTED, end_programs)?;

        let application = cx.loaded_apk().application_info();
        if application.persistent && application.process_name == cx.activity_thread().process_name()
        {
            start_boot_services(cx.as_context())?;
        }
        Ok(())
    }
}

/// The system keeps this process running, and the process in turn starts these.
fn start_boot_services(cx: &dyn Context) -> Result<()> {
    for service in launch::own_package(cx)?.services {
        if service.component.meta_data.get(BOOT_KEY) == Some(true) {
            cx.start_service(&Intent::new().class(service.component.name))?;
        }
    }
    Ok(())
}

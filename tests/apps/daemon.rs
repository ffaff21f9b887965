//! `org.test.daemon`: asks the activity manager for what an app may not have, and logs the answers.

use bindery_app::prelude::*;
use bindery_proto::app::{ActivityManagerProxy, ApplicationThreadProxy};

pub(crate) fn register(app: App) -> App {
    app.service::<Presumptuous>("org.test.daemon.Presumptuous")
}

#[derive(Default)]
struct Presumptuous;

impl Service for Presumptuous {
    fn on_create(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        let manager = cx.system_service(ActivityManagerProxy::SERVICE_NAME)?;
        let manager = ActivityManagerProxy::from_binder(manager.expect("the activity manager"));
        let own = Intent::new().class(cx.component_name().clone());
        let answers = [
            manager.attach_application(&ApplicationThreadProxy::from_binder(Binder::token())),
            manager.start_service(Some("android"), &own, None, 0).map(drop),
            manager.start_service(None, &own, None, 10).map(drop),
            manager.force_stop_package("android", 0),
            manager.kill_background_processes("android", 0),
            manager.update_configuration(&Configuration::default()),
            manager.remove_task(1).map(drop),
            manager.dump("processes").map(drop),
            manager.shutdown(),
        ];
        for answer in answers {
            log::info!(target: "Said", "{answer:?}");
        }
        Ok(())
    }
}

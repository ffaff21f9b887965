//! A service that reaches for user 10, in the way that its intent's action names.

use bindery_app::prelude::*;

const OTHER_USER: UserHandle = UserHandle::new(10);

pub(crate) fn register(app: App) -> App {
    app.service::<Crosser>("test.users.Crosser")
}

#[derive(Default)]
struct Crosser;

impl Service for Crosser {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        match cross(&**cx, intent.and_then(Intent::get_action).unwrap()) {
            Ok(()) => log::info!("Crossing: done"),
            Err(error) => log::info!("Crossing: {error}"),
        }
        Ok(StartMode::NotSticky)
    }
}

fn cross(context: &dyn Context, way: &str) -> Result<()> {
    let to = |class| Intent::new().class(ComponentName::new("org.a", class));
    match way {
        "broadcast" => context.send_broadcast_as_user(&to(".Listener"), OTHER_USER),
        "service" => {
            let own = context.package_name();
            let there =
                context.create_package_context_as_user(own, ContextFlags::empty(), OTHER_USER)?;
            there.start_service(&to(".Sync")).map(drop)
        }
        "manage" => context.user_manager()?.create_user("Uninvited").map(drop),
        other => panic!("there is no action named {other:?}"),
    }
}

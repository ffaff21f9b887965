//! A service that uses the clipboard as it is told to, and logs what it finds and hears.

use bindery_app::ClipboardListener;
use bindery_app::prelude::*;

const TAG: &str = "Paint";

pub(crate) fn register(app: App) -> App {
    app.service::<Clips>("test.windows.Clips")
}

#[derive(Default)]
struct Clips {
    listener: Option<ClipboardListener>,
}

impl Clips {
    fn obey(&mut self, cx: &ServiceContext<Self>, order: &str) -> Result<()> {
        let (clipboard, package) = (cx.clipboard_manager()?, cx.package_name().to_owned());
        match order {
            "read" => log::info!(target: TAG, "{:?} {}", clipboard.text()?, clipboard.has_text()?),
            "clear" => clipboard.clear()?,
            "flood" => clipboard.set_text(&"x".repeat(2 << 20))?,
            "listen" => {
                let tell = move || log::info!(target: TAG, "{package} heard");
                self.listener = Some(clipboard.register_listener(tell)?);
            }
            "deafen" => self.listener = None,
            text => clipboard.set_text(text)?,
        }
        Ok(())
    }
}

impl Service for Clips {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        let order = intent.and_then(|intent| intent.get_extra::<&str>("do"));
        if let Some(Err(error)) = order.map(|order| self.obey(cx, order)) {
            log::info!(target: TAG, "refused: {error}");
        }
        Ok(StartMode::NotSticky)
    }
}

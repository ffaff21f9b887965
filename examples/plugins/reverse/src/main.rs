//! A plug-in that is an app of its own, so the sandbox keeps it from the host's files.

use bindery_app::prelude::*;
use plugin_reverse::{IPlugin, PluginProxy};

fn main() -> ExitCode {
    App::new().service::<Reverse>(".Reverse").run()
}

#[derive(Default)]
struct Reverse;

impl Service for Reverse {
    fn on_bind(&mut self, _: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        Ok(Some(PluginProxy::new(Self).as_binder().clone()))
    }
}

impl IPlugin for Reverse {
    fn transform(&self, text: &str) -> binder::Result<String> {
        let words: Vec<_> = text.split_whitespace().rev().collect();
        Ok(words.join(" "))
    }
}

//! The two plug-ins that come with the host. `reverse` has one that is an app of its own.

use bindery_app::prelude::*;
use plugin_host::{IPlugin, PluginProxy};

#[derive(Default)]
pub(crate) struct Shout;

impl Service for Shout {
    fn on_bind(&mut self, _: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        Ok(Some(PluginProxy::new(Self).as_binder().clone()))
    }
}

impl IPlugin for Shout {
    fn transform(&self, text: &str) -> binder::Result<String> {
        Ok(text.to_uppercase())
    }
}

/// Counts words, and crashes on an exclamation mark.
#[derive(Default)]
pub(crate) struct Fragile;

impl Service for Fragile {
    fn on_bind(&mut self, _: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        Ok(Some(PluginProxy::new(Self).as_binder().clone()))
    }
}

impl IPlugin for Fragile {
    fn transform(&self, text: &str) -> binder::Result<String> {
        if text.contains('!') {
            // As a fault in a C library would. A panic would fail this one call and no more.
            std::process::abort();
        }
        Ok(format!("Words: {}", text.split_whitespace().count()))
    }
}

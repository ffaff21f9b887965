//! The host's activity: it finds the plug-ins, binds them and asks them.

use bindery_app::prelude::*;
use bindery_ui::{EguiView, Ui, Widgets};
use plugin_host::PluginProxy;

use crate::plugin::{Answer, Plugin, State};

#[derive(Default)]
pub(crate) struct Host {
    text: String,
    plugins: Vec<Plugin>,
    package_changes: Option<IntentReceiver>,
}

impl Activity for Host {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        cx.window().set_content_view(EguiView::new(Self::show));

        // Before the first search, so that no install falls between the two.
        let changes = IntentFilter::new()
            .action(Intent::ACTION_PACKAGE_ADDED)
            .action(Intent::ACTION_PACKAGE_CHANGED)
            .action(Intent::ACTION_PACKAGE_REMOVED)
            .scheme("package");
        let receiver =
            cx.register_receiver(&changes, ReceiverOptions::NOT_EXPORTED, Self::on_package_change)?;
        self.package_changes = Some(receiver);
        self.bind_new_plugins(cx)
    }

    fn on_destroy(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        if let Some(receiver) = self.package_changes.take() {
            cx.unregister_receiver(&receiver)?;
        }
        self.plugins.drain(..).try_for_each(|plugin| plugin.unbind(&**cx))
    }
}

impl Host {
    fn show(&mut self, cx: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
        ui.page(|ui| {
            ui.text_field(&mut self.text, "Type a text. A ! crashes Fragile.");
            if ui.primary_button("Run").clicked() {
                self.ask_all(cx)?;
            }
            ui.list(|ui| self.plugins.iter().for_each(|plugin| plugin.show(ui)));
            Ok(())
        })
    }

    /// An update ends a package's bindings, so its plug-ins are dropped and found anew.
    fn on_package_change(
        &mut self,
        cx: &mut ActivityContext<Self>,
        broadcast: &mut Broadcast,
    ) -> Result<()> {
        let Some(uri) = broadcast.intent().get_data() else { return Ok(()) };
        let package = uri.scheme_specific_part();
        for plugin in self.plugins.extract_if(.., |plugin| plugin.name.package() == package) {
            plugin.unbind(&**cx)?;
        }
        cx.window().invalidate();
        self.bind_new_plugins(cx)
    }

    fn bind_new_plugins(&mut self, cx: &ActivityContext<Self>) -> Result<()> {
        let intent = Intent::new().action(PluginProxy::ACTION);
        for found in cx.package_manager()?.query_intent_services(&intent)? {
            let name = found.component.name;
            if self.find(&name).is_some() {
                continue;
            }
            let intent = intent.clone().class(name.clone());
            let (connection, state) =
                match cx.bind_service(&intent, BindFlags::AUTO_CREATE, Self::on_service_event) {
                    Ok(connection) => (Some(connection), State::Starting),
                    Err(error) => {
                        log::warn!("Cannot bind {}: {error}", name.short());
                        (None, State::Stopped)
                    }
                };
            self.plugins.push(Plugin { name, connection, state, answer: Answer::NotAsked });
        }
        Ok(())
    }

    fn on_service_event(
        &mut self,
        cx: &mut ActivityContext<Self>,
        event: ServiceEvent<PluginProxy>,
    ) {
        if let Some(plugin) = self.find(event.name()) {
            plugin.state = event.into();
            cx.window().invalidate();
        }
    }

    /// Each call has a thread, so a slow plug-in holds up neither the screen nor the others.
    fn ask_all(&mut self, cx: &ActivityContext<Self>) -> Result<()> {
        for plugin in &mut self.plugins {
            let Some(service) = plugin.free_service() else { continue };
            let (name, text) = (plugin.name.clone(), self.text.clone());
            plugin.answer = Answer::Awaited;
            cx.spawn(
                move || service.transform(&text),
                move |this, cx, result| this.on_answer(cx, &name, result),
            )?;
        }
        Ok(())
    }

    fn on_answer(
        &mut self,
        cx: &ActivityContext<Self>,
        name: &ComponentName,
        result: binder::Result<String>,
    ) {
        if let Err(error) = &result {
            log::warn!("{} has failed: {error}", name.short());
        }
        if let Some(plugin) = self.find(name) {
            plugin.answer = Answer::Given(result);
            cx.window().invalidate();
        }
    }

    fn find(&mut self, name: &ComponentName) -> Option<&mut Plugin> {
        self.plugins.iter_mut().find(|plugin| plugin.name == *name)
    }
}

//! Brings an activity up to date with its window's state, and draws its layers: attaching, the menu,
//! the focus, and then the window, its dialogs and its open menu.

use std::rc::Rc;

use bindery_proto::ComponentName;
use bindery_proto::view::{Layer, WindowState};

use super::content::Content;
use super::decor::Metrics;
use super::dialog::ShownDialog;
use super::menu_panel::MenuPanel;
use super::root::Tree;
use super::window::MenuRequest;
use super::{Host, InputEvent, Menu, Window, WindowCallback, WindowStyle};
use crate::component::activity_context::ActivityState;
use crate::{Context, Result};

impl Tree for Host<'_> {
    fn name(&self) -> &ComponentName {
        &self.state.outer.base.owner().name
    }

    fn guard(&self, verb: &str, work: &mut dyn FnMut() -> Result<()>) {
        Host::guard(self, verb, work);
    }

    fn prepare(&self, state: &WindowState) -> bool {
        self.state.window.prepare(self, state)
    }

    fn draws_only_when_watched(&self) -> bool {
        self.state.window.draws_only_when_watched.get()
    }

    fn draw(&self) -> Result<Vec<Layer>> {
        let window = &self.state.window;
        if window.is_plain(self) { Ok(Vec::new()) } else { window.draw_layers(self) }
    }

    fn dispatch(&self, event: &InputEvent) {
        self.state.window.dispatch(self, event);
    }

    fn contents(&self) -> Vec<Rc<Content>> {
        self.state.window.contents()
    }
}

impl Window {
    fn prepare(&self, host: &Host<'_>, state: &WindowState) -> bool {
        let is_shown = || state.visible && !host.state.finishing.get();
        if is_shown() && !self.is_attached.replace(true) {
            host.call(WindowCallback::AttachedToWindow);
        }
        if is_shown() && self.menu.borrow().is_none() {
            let mut menu = Menu::default();
            host.call(WindowCallback::CreateOptionsMenu(&mut menu));
            self.menu.replace(Some(menu));
        }
        let is_in_front =
            self.is_attached.get() && state.focused && self.dialogs.borrow().is_empty();
        match self.menu_request.take() {
            Some(MenuRequest::Open) if is_in_front => self.open_menu(host),
            None if is_in_front => {}
            _ => self.close_menu(host),
        }
        if !state.focused {
            self.cancel_touch(host);
        }
        let has_focus = is_in_front && self.open_menu.borrow().is_none();
        if self.has_focus.replace(has_focus) != has_focus {
            self.tracked_key.take();
            host.call(WindowCallback::WindowFocusChanged(has_focus));
        }

        is_shown() && (state.watched || !self.draws_only_when_watched.get())
    }

    fn open_menu(&self, host: &Host<'_>) {
        if self.open_menu.borrow().is_some() {
            return;
        }
        let Some(mut menu) = self.menu.borrow().clone() else { return };
        host.call(WindowCallback::PrepareOptionsMenu(&mut menu));
        if !menu.items().is_empty() {
            let mut panel = MenuPanel::new(&menu);
            // It takes taps also where nothing is drawn for want of a watcher.
            panel.lay_out(
                &self.metrics(host.state),
                &self.style(host.state),
                &self.own_layer(host.state),
            );
            self.open_menu.replace(Some(panel));
        }
        if let Some(kept) = self.menu.borrow_mut().as_mut() {
            *kept = menu;
        }
    }

    pub(super) fn close_menu(&self, host: &Host<'_>) {
        if self.open_menu.take().is_some() {
            host.call(WindowCallback::OptionsMenuClosed);
        }
    }

    /// Whether the manifest says all there is to see.
    fn is_plain(&self, host: &Host<'_>) -> bool {
        self.content.borrow().is_none()
            && self.dialogs.borrow().is_empty()
            && !self.has_menu()
            && self.has_manifest_look(host.state)
    }

    fn draw_layers(&self, host: &Host<'_>) -> Result<Vec<Layer>> {
        let style = self.style(host.state);
        let mut own = self.own_layer(host.state);
        let content = self.content.borrow().clone();
        if let Some(content) = content {
            content.draw(host, &self.root, &mut own, &style)?;
        }
        let mut layers = vec![own];
        let dialogs = self.dialogs.borrow().clone();
        for dialog in dialogs {
            let mut layer = self.dialog_layer(host, &dialog);
            dialog.content.draw(host, &self.root, &mut layer, &style.floating())?;
            layers.push(layer);
        }
        if let Some(panel) = self.open_menu.borrow_mut().as_mut() {
            layers.push(panel.lay_out(&self.metrics(host.state), &style, &layers[0]));
        }
        Ok(layers)
    }

    pub(super) fn own_layer(&self, state: &ActivityState) -> Layer {
        let (style, title) = (self.style(state), state.title.borrow());
        let mut layer = self.metrics(state).window(&style, &title, self.floating_size.get());
        if let Some(bar) = &mut layer.title_bar {
            bar.menu_button = self.has_menu();
        }
        layer
    }

    pub(super) fn dialog_layer(&self, host: &Host<'_>, dialog: &ShownDialog) -> Layer {
        let has_title = dialog.title.is_some();
        let style = WindowStyle { has_title, ..self.style(host.state).floating() };
        self.metrics(host.state).window(
            &style,
            dialog.title.as_deref().unwrap_or_default(),
            dialog.size,
        )
    }

    fn has_menu(&self) -> bool {
        self.menu.borrow().as_ref().is_some_and(|menu| !menu.items().is_empty())
    }

    fn metrics(&self, state: &ActivityState) -> Metrics {
        let configuration = state.outer.resources().configuration();
        Metrics::new(self.root.state().screen, &configuration)
    }
}

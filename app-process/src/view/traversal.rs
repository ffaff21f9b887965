//! Brings the activity and the screen up to date with a window's state: attaching, the menu, the
//! focus, and then one update of all its layers.

use std::time::{Duration, Instant};

use bindery_proto::view::Layer;

use super::decor::Metrics;
use super::dialog::ShownDialog;
use super::menu_panel::MenuPanel;
use super::window::MenuRequest;
use super::{Host, Menu, TAG, Window, WindowCallback, WindowStyle};
use crate::{Context, Result};

/// A toolkit takes a few draws to settle after an event. They follow at once, so that whoever
/// waits for the event sees the outcome. More than these are an animation.
const DRAWS_TO_SETTLE: usize = 3;
const FRAME_INTERVAL: Duration = Duration::from_micros(16_667);

impl Window {
    /// Does nothing unless something has asked for it.
    pub(super) fn traverse(&self, host: &Host<'_>) {
        let began = Instant::now();
        let draws = if self.is_animating.get() { 1 } else { DRAWS_TO_SETTLE };
        for _ in 0..draws {
            if !self.invalidator.begin_traversal() {
                break;
            }
            self.is_animating.set(false);
            self.traverse_once(host);
        }
        if self.invalidator.end_traversal() {
            self.is_animating.set(true);
            self.invalidator.invalidate_after(FRAME_INTERVAL.saturating_sub(began.elapsed()));
        }
    }

    fn traverse_once(&self, host: &Host<'_>) {
        let state = self.link.borrow().state;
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

        let is_wanted = state.watched || !self.draws_only_when_watched.get();
        if is_shown()
            && is_wanted
            && let Err(error) = self.update_layers(host)
        {
            // The compositor may still be reading what they take for their back.
            self.release_surfaces();
            let name = &host.state.outer.base.owner().name;
            log::error!(target: TAG, "Unable to show the windows of {name}: {error}");
        }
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
            panel.lay_out(&self.metrics(host), &self.style(host.state), &self.own_layer(host));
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

    fn update_layers(&self, host: &Host<'_>) -> Result<()> {
        let layers = if self.is_plain(host) { Vec::new() } else { self.draw_layers(host)? };
        let bare = |layer: &Layer| Layer { surface: None, ..layer.clone() };
        let bare: Vec<Layer> = layers.iter().map(bare).collect();
        let surfaces = || layers.iter().filter_map(|layer| layer.surface.as_ref());
        let has_surfaces = surfaces().next().is_some();
        let is_damaged = surfaces().any(|surface| !surface.damage.is_empty());

        let mut link = self.link.borrow_mut();
        if is_damaged || link.layers != bare || link.has_surfaces != has_surfaces {
            let outer = &host.state.outer;
            let manager = outer.base.activity_thread().window_manager()?;
            manager.update_layers(&outer.token, link.state.epoch, &layers)?;
            (link.layers, link.has_surfaces) = (bare, has_surfaces);
        }
        Ok(())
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
        let mut own = self.own_layer(host);
        let content = self.content.borrow().clone();
        if let Some(content) = content {
            content.draw(host, &mut own, &style)?;
        }
        let mut layers = vec![own];
        let dialogs = self.dialogs.borrow().clone();
        for dialog in dialogs {
            let mut layer = self.dialog_layer(host, &dialog);
            dialog.content.draw(host, &mut layer, &style.floating())?;
            layers.push(layer);
        }
        if let Some(panel) = self.open_menu.borrow_mut().as_mut() {
            layers.push(panel.lay_out(&self.metrics(host), &style, &layers[0]));
        }
        Ok(layers)
    }

    pub(super) fn own_layer(&self, host: &Host<'_>) -> Layer {
        let (style, title) = (self.style(host.state), host.state.title.borrow());
        let mut layer = self.metrics(host).window(&style, &title, self.floating_size.get());
        if let Some(bar) = &mut layer.title_bar {
            bar.menu_button = self.has_menu();
        }
        layer
    }

    pub(super) fn dialog_layer(&self, host: &Host<'_>, dialog: &ShownDialog) -> Layer {
        let has_title = dialog.title.is_some();
        let style = WindowStyle { has_title, ..self.style(host.state).floating() };
        self.metrics(host).window(&style, dialog.title.as_deref().unwrap_or_default(), dialog.size)
    }

    fn has_menu(&self) -> bool {
        self.menu.borrow().as_ref().is_some_and(|menu| !menu.items().is_empty())
    }

    fn metrics(&self, host: &Host<'_>) -> Metrics {
        let configuration = host.state.outer.resources().configuration();
        Metrics::new(self.link.borrow().state.screen, &configuration)
    }
}

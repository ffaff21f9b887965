//! Every app's notifications, with their actions.

use std::cmp::Reverse;

use bindery_app::NotificationListener;
use bindery_app::prelude::*;
use bindery_app::proto::app::{NotificationManagerProxy, StatusBarNotification};
use bindery_ui::egui::{Label, RichText, Sense, UiBuilder};
use bindery_ui::{Badge, Ui, Widgets};

use crate::labels::{self, shorten};

/// As many as Android shows.
const MAX_ACTIONS: usize = 3;
/// More would only make each frame slow.
const MAX_SHOWN: usize = 50;

#[derive(Default)]
pub(crate) struct Notifications {
    /// The most important first, and among those the newest.
    posted: Vec<Posted>,
    /// `None` without the permission, and while nobody can see them.
    listener: Option<NotificationListener>,
}

struct Posted {
    app: String,
    shown: StatusBarNotification,
}

impl Notifications {
    /// `on_event` first gets those that are there, and must pass each to [`Self::apply`].
    pub(crate) fn listen(
        cx: &dyn Context,
        on_event: impl FnMut(NotificationEvent) + Send + 'static,
    ) -> Result<Self> {
        if !cx.check_self_permission(NotificationManagerProxy::ACCESS_NOTIFICATIONS)? {
            return Ok(Self::default());
        }
        let listener = cx.notification_manager()?.register_listener(on_event)?;
        Ok(Self { posted: Vec::new(), listener: Some(listener) })
    }

    pub(crate) fn apply(&mut self, cx: &dyn Context, event: NotificationEvent) {
        match event {
            NotificationEvent::Posted(shown) => {
                self.posted.retain(|known| known.shown.key != shown.key);
                let rank =
                    |it: &StatusBarNotification| Reverse((it.importance.0, it.post_time_millis));
                let place = self.posted.partition_point(|known| rank(&known.shown) < rank(&shown));
                let app = labels::of_app(cx, &shown.key.package_name);
                self.posted.insert(place, Posted { app, shown: *shown });
            }
            NotificationEvent::Removed(key, _) => {
                self.posted.retain(|known| known.shown.key != key)
            }
            _ => {}
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.posted.is_empty()
    }

    pub(crate) fn show(&self, cx: &dyn Context, ui: &mut Ui) -> Result<()> {
        ui.section("Notifications");
        if self.listener.is_none() {
            ui.card(|ui| ui.weak("The launcher lacks the permission ACCESS_NOTIFICATIONS."));
        } else if self.is_empty() {
            ui.card(|ui| ui.weak("Nothing new"));
        }
        let mut outcome = Ok(());
        for posted in self.posted.iter().take(MAX_SHOWN) {
            outcome = outcome.and(posted.show(cx, ui));
        }
        if self.posted.len() > MAX_SHOWN {
            ui.weak(format!("and {} more", self.posted.len() - MAX_SHOWN));
        }
        outcome
    }
}

impl Posted {
    fn show(&self, cx: &dyn Context, ui: &mut Ui) -> Result<()> {
        let key = &self.shown.key;
        // If another one takes its place under the finger, the tap is not for that one.
        let id = bindery_ui::egui::Id::new((&key.package_name, &key.tag, key.id));
        let card = ui.scope_builder(UiBuilder::new().id(id).sense(Sense::click()), |ui| {
            ui.card(|ui| {
                ui.spacing_mut().item_spacing.y = 6.0;
                self.show_texts(ui);
                self.show_buttons(cx, ui)
            })
        });
        if card.response.clicked() {
            cx.notification_manager()?.click(key)?;
        }
        card.inner
    }

    fn show_texts(&self, ui: &mut Ui) {
        let notification = &self.shown.notification;
        ui.spacing_mut().interact_size.y = 28.0;
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 8.0;
            ui.add(Badge::new(&self.app).size(24.0));
            ui.add(Label::new(RichText::new(&self.app).small().weak()).truncate());
        });
        ui.label(shorten(&notification.title, 100));
        if !notification.text.is_empty() {
            ui.label(RichText::new(shorten(&notification.text, 300)).small().weak());
        }
    }

    fn show_buttons(&self, cx: &dyn Context, ui: &mut Ui) -> Result<()> {
        let notification = &self.shown.notification;
        let stays = Notification::FLAG_ONGOING_EVENT | Notification::FLAG_FOREGROUND_SERVICE;
        let can_go = notification.flags & stays == 0;
        if !can_go && notification.actions.is_empty() {
            return Ok(());
        }
        ui.add_space(8.0);
        ui.spacing_mut().interact_size.y = 48.0;
        let row = ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 8.0;
            let mut outcome = Ok(());
            for action in notification.actions.iter().take(MAX_ACTIONS) {
                if ui.tonal_button(&shorten(&action.title, 24)).clicked() {
                    outcome = cx.send_pending_intent(&action.intent);
                }
            }
            if can_go && ui.tonal_button("Dismiss").clicked() {
                cx.notification_manager()?.dismiss(&self.shown.key)?;
            }
            outcome
        });
        row.inner
    }
}

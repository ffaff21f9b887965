//! Every app's notifications with their actions, for a home screen or a bar's panel.

use std::cmp::Reverse;

use bindery_app::NotificationListener;
use bindery_app::prelude::*;
use bindery_app::proto::app::{NotificationManagerProxy, StatusBarNotification};
use bindery_app::res::StringId;
use egui::{Id, Sense, Ui, UiBuilder};

use crate::{AppIcon, Text, Widgets, shorten};

/// As many as Android shows.
const MAX_ACTIONS: usize = 3;
/// More would only make each frame slow.
const MAX_SHOWN: usize = 50;
/// A label is another app's text, so it may be of any length.
const MAX_LABEL_CHARS: usize = 80;

/// The notifications of all apps, as cards that open them, run their actions and dismiss them. It
/// needs the permission `ACCESS_NOTIFICATIONS`. The default is empty, and does not listen.
#[derive(Debug, Default)]
pub struct NotificationList {
    /// The most important first, and among those the newest.
    posted: Vec<Posted>,
    listener: Option<NotificationListener>,
}

#[derive(Debug)]
struct Posted {
    app: String,
    icon: AppIcon,
    shown: StatusBarNotification,
}

impl NotificationList {
    /// Listens until it is dropped, if the app has the permission. `on_event` first gets the
    /// notifications that are there, and must pass each event to [`Self::apply`].
    pub fn listen(
        cx: &dyn Context,
        on_event: impl FnMut(NotificationEvent) + Send + 'static,
    ) -> Result<Self> {
        if !cx.check_self_permission(NotificationManagerProxy::ACCESS_NOTIFICATIONS)? {
            return Ok(Self::default());
        }
        let listener = cx.notification_manager()?.register_listener(on_event)?;
        Ok(Self { posted: Vec::new(), listener: Some(listener) })
    }

    /// Adds, replaces or removes a notification.
    pub fn apply(&mut self, cx: &dyn Context, event: NotificationEvent) {
        match event {
            NotificationEvent::Posted(shown) => {
                self.posted.retain(|known| known.shown.key != shown.key);
                let rank =
                    |it: &StatusBarNotification| Reverse((it.importance.0, it.post_time_millis));
                let place = self.posted.partition_point(|known| rank(&known.shown) < rank(&shown));
                let app = app_label(cx, &shown.key.package_name);
                let icon = AppIcon::new(cx, &shown.key.package_name, None, &app)
                    .with_small_icon(shown.notification.small_icon.as_deref());
                self.posted.insert(place, Posted { app, icon, shown: *shown });
            }
            NotificationEvent::Removed(key, _) => {
                self.posted.retain(|known| known.shown.key != key)
            }
            _ => {}
        }
    }

    /// False without the permission.
    pub fn is_listening(&self) -> bool {
        self.listener.is_some()
    }

    /// Whether there is no notification.
    pub fn is_empty(&self) -> bool {
        self.posted.is_empty()
    }

    /// The label of each notification's app, the most important first.
    pub fn apps(&self) -> impl ExactSizeIterator<Item = &str> {
        self.posted.iter().map(|posted| posted.app.as_str())
    }

    /// Each notification's own small icon or else its app's, in the same order.
    pub fn icons(&self) -> impl ExactSizeIterator<Item = &AppIcon> {
        self.posted.iter().map(|posted| &posted.icon)
    }

    /// Whether the user may dismiss any of them.
    pub fn can_dismiss_any(&self) -> bool {
        self.posted.iter().any(Posted::can_go)
    }

    /// Dismisses all that are not ongoing.
    pub fn dismiss_all(&self, cx: &dyn Context) -> Result<()> {
        let manager = cx.notification_manager()?;
        for posted in self.posted.iter().filter(|posted| posted.can_go()) {
            manager.dismiss(&posted.shown.key)?;
        }
        Ok(())
    }

    /// Adds a card for each of the first 50. True if the user has just opened one, or run an action.
    /// An error may be another app's fault, such as an action that it has cancelled.
    pub fn show(&self, cx: &dyn Context, ui: &mut Ui) -> Result<bool> {
        let cards = self.posted.iter().take(MAX_SHOWN);
        let outcomes: Vec<_> = cards.map(|posted| posted.show(cx, ui)).collect();
        if self.posted.len() > MAX_SHOWN {
            let more = self.posted.len() - MAX_SHOWN;
            let more = cx.resources().format_string(StringId::android("and_more"), &[&more])?;
            ui.add(Text::new(&more).weak());
        }
        outcomes.into_iter().try_fold(false, |is_used, outcome| Ok(is_used | outcome?))
    }
}

fn app_label(cx: &dyn Context, package: &str) -> String {
    match cx.package_manager().and_then(|packages| packages.application_info(package)) {
        Ok(Some(info)) => shorten(&cx.application_label(&info), MAX_LABEL_CHARS),
        _ => shorten(package, MAX_LABEL_CHARS),
    }
}

impl Posted {
    fn can_go(&self) -> bool {
        let stays = Notification::FLAG_ONGOING_EVENT | Notification::FLAG_FOREGROUND_SERVICE;
        self.shown.notification.flags & stays == 0
    }

    fn show(&self, cx: &dyn Context, ui: &mut Ui) -> Result<bool> {
        let key = &self.shown.key;
        // If another one takes its place under the finger, the tap is not for that one.
        let id = Id::new((&key.package_name, &key.tag, key.id));
        let card = ui.scope_builder(UiBuilder::new().id(id).sense(Sense::click()), |ui| {
            ui.card(|ui| {
                ui.spacing_mut().item_spacing.y = 6.0;
                self.show_texts(cx, ui);
                self.show_buttons(cx, ui)
            })
        });
        if card.response.clicked() {
            return cx.notification_manager()?.click(key);
        }
        card.inner
    }

    fn show_texts(&self, cx: &dyn Context, ui: &mut Ui) {
        let notification = &self.shown.notification;
        ui.spacing_mut().interact_size.y = 28.0;
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 8.0;
            ui.add(self.icon.widget(cx, 24.0));
            ui.add(Text::new(&self.app).small().weak().max_lines(1));
        });
        ui.text(&shorten(&notification.title, 100));
        if !notification.text.is_empty() {
            ui.add(Text::new(&shorten(&notification.text, 300)).small().weak());
        }
    }

    fn show_buttons(&self, cx: &dyn Context, ui: &mut Ui) -> Result<bool> {
        let notification = &self.shown.notification;
        if !self.can_go() && notification.actions.is_empty() {
            return Ok(false);
        }
        let dismiss = cx.string(StringId::android("dismiss"))?;
        ui.add_space(8.0);
        ui.spacing_mut().interact_size.y = 48.0;
        let row = ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 8.0;
            let mut outcome = Ok(false);
            for action in notification.actions.iter().take(MAX_ACTIONS) {
                if ui.tonal_button(&shorten(&action.title, 24)).clicked() {
                    outcome = cx.send_pending_intent(&action.intent).map(|()| true);
                }
            }
            if self.can_go() && ui.tonal_button(&dismiss).clicked() {
                cx.notification_manager()?.dismiss(&self.shown.key)?;
            }
            outcome
        });
        row.inner
    }
}

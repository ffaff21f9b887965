//! The home screen. It listens only while it can be seen, so it sleeps behind other apps.

use bindery_app::prelude::*;
use bindery_app::res::StringId;
use bindery_ui::egui::panel::Side;
use bindery_ui::egui::{Frame, SidePanel};
use bindery_ui::{AlertDialog, EguiView, NotificationList, Text, Ui, Widgets, shorten};

use crate::apps::Apps;
use crate::recents::Recents;

/// In dp: from this width on, the notifications have a column of their own.
const WIDE: f32 = 860.0;

#[derive(Default)]
pub(crate) struct Home {
    apps: Apps,
    recents: Recents,
    notifications: NotificationList,
    package_changes: Option<IntentReceiver>,
    /// Why the last tap has led nowhere.
    failure: Option<String>,
}

impl Activity for Home {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        cx.window().set_content_view(EguiView::new(Self::show).max_texture_side(1024));
        Ok(())
    }

    fn on_start(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        let changes = IntentFilter::new()
            .action(Intent::ACTION_PACKAGE_ADDED)
            .action(Intent::ACTION_PACKAGE_CHANGED)
            .action(Intent::ACTION_PACKAGE_REMOVED)
            .action(Intent::ACTION_PACKAGE_RESTARTED)
            .scheme("package");
        // Before the first load, so that no change falls between the two.
        let receiver =
            cx.register_receiver(&changes, ReceiverOptions::NOT_EXPORTED, |home, cx, _| {
                home.apps = Apps::load(&**cx)?;
                home.load_recents(cx)
            })?;
        self.package_changes = Some(receiver);
        self.apps = Apps::load(&**cx)?;

        let handle = cx.handle();
        self.notifications = NotificationList::listen(&**cx, move |event| {
            handle.post(|home, cx| {
                home.notifications.apply(&**cx, event);
                cx.window().invalidate();
            });
        })?;
        Ok(())
    }

    fn on_resume(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        self.load_recents(cx)
    }

    fn on_stop(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        self.notifications = NotificationList::default();
        self.package_changes.take().map_or(Ok(()), |receiver| cx.unregister_receiver(&receiver))
    }

    /// There is nothing behind home to go back to.
    fn on_back_pressed(&mut self, _: &mut ActivityContext<Self>) -> Result<()> {
        Ok(())
    }
}

impl Home {
    fn load_recents(&mut self, cx: &ActivityContext<Self>) -> Result<()> {
        self.recents = Recents::load(&**cx)?;
        cx.window().invalidate();
        Ok(())
    }

    fn show_notifications(&self, cx: &dyn Context, ui: &mut Ui) -> Result<()> {
        ui.section(&cx.string(StringId::new("notifications"))?);
        if !self.notifications.is_listening() {
            let lack = StringId::new("lacks_permission");
            let why = cx.resources().format_string(lack, &[&"ACCESS_NOTIFICATIONS"])?;
            ui.card(|ui| ui.add(Text::new(&why).weak()));
        } else if self.notifications.is_empty() {
            let why = cx.string(StringId::new("nothing_new"))?;
            ui.card(|ui| ui.add(Text::new(&why).weak()));
        }
        self.notifications.show(cx, ui).map(drop)
    }

    fn show(&mut self, cx: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
        let cx: &dyn Context = &**cx;
        let mut outcomes = Vec::new();
        let is_wide = ui.available_width() >= WIDE;
        if is_wide {
            let width = (ui.available_width() * 0.36).round();
            let end = if ui.is_right_to_left() { Side::Left } else { Side::Right };
            let side = SidePanel::new(end, "notifications").exact_width(width).frame(Frame::NONE);
            side.resizable(false).show_separator_line(false).show_inside(ui, |ui| {
                ui.page(|ui| {
                    ui.app_bar("", |_| {});
                    outcomes.push(self.show_notifications(cx, ui));
                });
            });
        }
        let (home, apps) = (cx.string(StringId::new("home"))?, cx.string(StringId::new("apps"))?);
        ui.page(|ui| {
            ui.app_bar(&home, |_| {});
            if !is_wide && !self.notifications.is_empty() {
                outcomes.push(self.show_notifications(cx, ui));
            }
            ui.section(&apps);
            outcomes.push(self.apps.show(cx, ui));
            outcomes.push(self.recents.show(cx, ui));
        });

        // What another app has done wrong must not take the home screen down.
        if let Some(error) = outcomes.into_iter().find_map(Result::err) {
            log::warn!("{error}");
            self.failure = Some(shorten(&error.to_string(), 400));
        }
        if let Some(failure) = &self.failure {
            let title = cx.string(StringId::new("failed"))?;
            let ok = cx.string(StringId::android("ok"))?;
            let dialog = AlertDialog::new(&title).message(failure).positive_button(&ok);
            if dialog.show(ui).is_some() {
                self.failure = None;
            }
        }
        Ok(())
    }
}

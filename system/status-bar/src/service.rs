//! The service that owns the bar's window, and the panel's while that is open.

use bindery_app::prelude::*;
use bindery_app::proto::app::LockTaskState;
use bindery_app::view::{Gravity, LayoutParams, ServiceWindow, ToastLength, WindowType};
use bindery_app::{DevicePolicyManager, LockTaskFeatures};
use bindery_ui::{EguiServiceView, NotificationList, Ui, shorten};
use chrono::NaiveTime;

use crate::bar::{self, Wish};
use crate::{clock, panel};

pub(crate) const PERMISSION: &str = "android.permission.STATUS_BAR";
/// In pixels: the bar has a dozen glyphs.
const BAR_ATLAS_SIDE: usize = 1024;

#[derive(Default)]
pub(crate) struct StatusBar {
    bar: Option<ServiceWindow>,
    panel: Option<ServiceWindow>,
    notifications: NotificationList,
    /// None unless a task is locked.
    while_locked: Option<LockTaskFeatures>,
    time: NaiveTime,
}

impl Service for StatusBar {
    fn on_create(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        let filter = IntentFilter::new()
            .action(Intent::ACTION_CLOSE_SYSTEM_DIALOGS)
            .action(Intent::ACTION_SCREEN_ON)
            .action(Intent::ACTION_TIME_TICK)
            .action(Intent::ACTION_TIME_CHANGED)
            .action(Intent::ACTION_TIMEZONE_CHANGED);
        cx.register_receiver(
            &filter,
            ReceiverOptions::EXPORTED,
            |it, _, broadcast| match broadcast.intent().get_action() {
                Some(Intent::ACTION_CLOSE_SYSTEM_DIALOGS) => it.close_panel(),
                _ => it.read_clock(),
            },
        )?;
        self.read_clock();
        self.follow_lock(cx)?;
        Ok(())
    }

    /// The first start comes with the install, before the owner has granted anything.
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        _: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        if !self.notifications.is_listening() {
            self.listen(cx)?;
        }
        if !cx.check_self_permission(PERMISSION)? {
            log::info!("The bar shows once it has {PERMISSION}, and is started again");
        } else if self.bar.is_none() {
            let (kind, gravity, height) = (WindowType::STATUS_BAR, Gravity::TOP, bar::HEIGHT);
            let params = LayoutParams { kind, gravity, height, ..LayoutParams::default() };
            let view = EguiServiceView::new(Self::show_bar).max_texture_side(BAR_ATLAS_SIDE);
            self.bar = Some(cx.add_window(params, view)?);
        }
        // After a death, the Application starts it.
        Ok(StartMode::NotSticky)
    }
}

impl StatusBar {
    fn listen(&mut self, cx: &ServiceContext<Self>) -> Result<()> {
        let handle = cx.handle();
        self.notifications = NotificationList::listen(cx.as_context(), move |event| {
            handle.post(|it, cx| {
                it.notifications.apply(cx.as_context(), event);
                it.invalidate();
            });
        })?;
        Ok(())
    }

    fn follow_lock(&mut self, cx: &ServiceContext<Self>) -> Result<()> {
        let filter = IntentFilter::new().action(DevicePolicyManager::ACTION_LOCK_TASK_CHANGED);
        cx.register_receiver(&filter, ReceiverOptions::EXPORTED, |it, cx, _| it.read_lock(cx))?;
        self.read_lock(cx)
    }

    fn read_lock(&mut self, cx: &ServiceContext<Self>) -> Result<()> {
        let policy = cx.as_context().device_policy_manager()?;
        let is_locked = policy.lock_task_state()? != LockTaskState::NONE;
        self.while_locked = is_locked.then(|| policy.lock_task_features()).transpose()?;
        self.close_panel();
        self.invalidate();
        Ok(())
    }

    fn invalidate(&self) {
        self.bar.iter().chain(&self.panel).for_each(ServiceWindow::invalidate);
    }

    fn show_bar(&mut self, cx: &mut ServiceContext<Self>, ui: &mut Ui) -> Result<()> {
        let features = self.while_locked.unwrap_or(LockTaskFeatures::all());
        let time = clock::text(cx.as_context(), self.time)?;
        let outcome = match bar::show(cx.as_context(), ui, &time, &self.notifications, features) {
            Some(Wish::Press(code)) => cx.press_key(code),
            Some(Wish::TogglePanel) if self.panel.is_some() => {
                self.close_panel();
                Ok(())
            }
            Some(Wish::TogglePanel | Wish::OpenPanel) => self.open_panel(cx),
            None => Ok(()),
        };
        outcome.or_else(|error| complain(cx, &error))
    }

    fn read_clock(&mut self) {
        self.time = clock::now();
        self.bar.iter().for_each(ServiceWindow::invalidate);
    }

    fn open_panel(&mut self, cx: &ServiceContext<Self>) -> Result<()> {
        if self.panel.is_none() {
            let (kind, rest) = (WindowType::STATUS_PANEL, LayoutParams::default());
            let params = LayoutParams { kind, focusable: true, translucent: true, ..rest };
            self.panel = Some(cx.add_window(params, EguiServiceView::new(Self::show_panel))?);
        }
        Ok(())
    }

    fn show_panel(&mut self, cx: &mut ServiceContext<Self>, ui: &mut Ui) -> Result<()> {
        match panel::show(cx.as_context(), ui, &self.notifications) {
            Ok(true) => self.close_panel(),
            Ok(false) => {}
            Err(error) => complain(cx, &error)?,
        }
        Ok(())
    }

    /// The window takes its view with it, and so its pixels and its fonts.
    fn close_panel(&mut self) {
        if let Some(panel) = self.panel.take() {
            panel.remove();
        }
    }
}

/// What another app has done wrong must not take the bar down.
fn complain(cx: &ServiceContext<StatusBar>, error: &Error) -> Result<()> {
    log::warn!("{error}");
    cx.show_toast(&shorten(&error.to_string(), 120), ToastLength::Long).map(drop)
}

//! The state behind a `PhoneWindow`. It does not know its activity's type, so there is one copy of
//! its code in an app.
//!
//! The activity can change any of it from within a callback, so no cell stays borrowed across one.
//! `traversal` brings the screen up to date with it, and `dispatch` routes input by it.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::io::Write;
use std::rc::Rc;

use bindery_proto::content::pm::ActivityInfo;

use super::content::Content;
use super::decor::FLOATING_CONTENT_SIZE;
use super::dialog::ShownDialog;
use super::dispatch::Target;
use super::menu_panel::MenuPanel;
use super::root::Root;
use super::wishes::Wishes;
use super::{DialogId, KeyCode, Link, Menu, MotionEvent, WindowCallback, WindowEvent, WindowStyle};
use crate::component::activity::{AttachedActivity, Callback};
use crate::component::activity_context::{ActivityOuterContext, ActivityState};
use crate::{Context, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MenuRequest {
    Open,
    Close,
}

pub(crate) struct Window {
    pub(crate) root: Root,
    /// Whether the manifest lets what is below show through.
    is_translucent: bool,
    /// The theme and the title that the compositor knows from the manifest.
    manifest_look: RefCell<(String, String)>,
    /// The style, and the name of the theme that it was made from.
    style: RefCell<Option<(String, WindowStyle)>>,

    pub(super) content: RefCell<Option<Rc<Content>>>,
    /// Bottom first.
    pub(super) dialogs: RefCell<Vec<Rc<ShownDialog>>>,
    /// `None` until `on_create_options_menu` has run.
    pub(super) menu: RefCell<Option<Menu>>,
    pub(super) open_menu: RefCell<Option<MenuPanel>>,
    pub(super) menu_request: Cell<Option<MenuRequest>>,
    pub(super) floating_size: Cell<(f32, f32)>,
    pub(super) draws_only_when_watched: Cell<bool>,

    pub(super) is_attached: Cell<bool>,
    pub(super) is_destroyed: Cell<bool>,
    /// What `on_window_focus_changed` was last told.
    pub(super) has_focus: Cell<bool>,
    /// What the finger that is down has hit.
    pub(super) touched: RefCell<Option<Target>>,
    /// The last event of that gesture.
    pub(super) last_touch: Cell<MotionEvent>,
    /// The key that has gone down unconsumed, and so has its usual effect when it comes up.
    pub(super) tracked_key: Cell<Option<KeyCode>>,
}

/// The activity around a window, for the length of one event.
pub(crate) struct Host<'a> {
    pub(crate) state: &'a ActivityState,
    pub(crate) activity: &'a dyn AttachedActivity,
}

impl Host<'_> {
    /// Runs the app's code, whose failure is a crash.
    pub(crate) fn guard<T>(&self, verb: &str, work: impl FnOnce() -> Result<T>) -> Option<T> {
        let base = &self.state.outer.base;
        let name = &base.owner().name;
        base.activity_thread().guard(name, format_args!("Unable to {verb} activity {name}"), work)
    }

    /// True if the activity has consumed the event.
    pub(super) fn call(&self, callback: WindowCallback<'_>) -> bool {
        let verb = format!("call {} of", callback.name());
        let mut consumed = false;
        self.guard(&verb, || self.activity.perform(Callback::Window(callback, &mut consumed)));
        consumed
    }
}

impl Window {
    pub(crate) fn new(outer: &ActivityOuterContext, info: &ActivityInfo, link: Link) -> Self {
        let thread = outer.base.activity_thread().clone();
        Self {
            root: Root::new(thread, outer.token.clone(), link, Wishes::of_activity(info)),
            is_translucent: info.translucent,
            manifest_look: RefCell::default(),
            style: RefCell::default(),
            content: RefCell::default(),
            dialogs: RefCell::default(),
            menu: RefCell::default(),
            open_menu: RefCell::default(),
            menu_request: Cell::default(),
            floating_size: Cell::new(FLOATING_CONTENT_SIZE),
            draws_only_when_watched: Cell::default(),
            is_attached: Cell::default(),
            is_destroyed: Cell::default(),
            has_focus: Cell::default(),
            touched: RefCell::default(),
            last_touch: Cell::default(),
            tracked_key: Cell::default(),
        }
    }

    /// The activity has its manifest's theme and title, and has had no chance to change them.
    pub(crate) fn note_manifest_look(&self, state: &ActivityState) {
        self.manifest_look.replace(look(state));
    }

    pub(super) fn has_manifest_look(&self, state: &ActivityState) -> bool {
        *self.manifest_look.borrow() == look(state)
            && self.floating_size.get() == FLOATING_CONTENT_SIZE
    }

    pub(crate) fn handle(&self, host: &Host<'_>, event: WindowEvent) {
        self.root.handle(host, event);
    }

    pub(crate) fn invalidate(&self) {
        self.root.invalidator.invalidate();
    }

    pub(crate) fn on_configuration_changed(&self) {
        self.style.take();
        self.invalidate();
    }

    /// After `on_destroy`. The views go here, since they may hold on to the window.
    pub(crate) fn destroy(&self, host: &Host<'_>) -> Link {
        if self.is_attached.get() {
            host.call(WindowCallback::DetachedFromWindow);
        }
        self.is_destroyed.set(true);
        drop((self.content.take(), self.dialogs.take(), self.touched.take()));
        self.root.close()
    }

    /// Has the views describe themselves, bottom first, and says what covers them.
    pub(crate) fn dump_views(&self, out: &mut dyn Write) -> Result<()> {
        let (content, dialogs) = (self.content.borrow().clone(), self.dialogs.borrow().clone());
        content.iter().try_for_each(|content| content.dump(out))?;
        for dialog in dialogs {
            writeln!(out, "cover a dialog")?;
            dialog.content.dump(out)?;
        }
        let menu = self.open_menu.borrow();
        menu.iter().try_for_each(|menu| menu.dump(self.root.state().place, out))
    }

    pub(super) fn style(&self, state: &ActivityState) -> WindowStyle {
        let theme = state.outer.theme();
        let name = theme.name();
        if let Some((_, style)) = self.style.borrow().as_ref().filter(|(known, _)| *known == name) {
            return *style;
        }
        let style = WindowStyle::of(&theme, self.is_translucent);
        self.style.replace(Some((name, style)));
        style
    }

    pub(super) fn remove_dialog(&self, id: DialogId) -> bool {
        let index = self.dialogs.borrow().iter().position(|dialog| dialog.id == id);
        let Some(index) = index else { return false };
        let removed = self.dialogs.borrow_mut().remove(index);
        drop(removed);
        self.invalidate();
        true
    }

    pub(super) fn request_menu(&self, request: MenuRequest) {
        self.menu_request.set(Some(request));
        self.invalidate();
    }

    pub(super) fn contents(&self) -> Vec<Rc<Content>> {
        let dialogs = self.dialogs.borrow();
        let of_dialogs = dialogs.iter().map(|dialog| dialog.content.clone());
        self.content.borrow().clone().into_iter().chain(of_dialogs).collect()
    }
}

fn look(state: &ActivityState) -> (String, String) {
    (state.outer.theme().name(), state.title.borrow().clone())
}

impl fmt::Debug for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Window").field("state", &self.root.state()).finish_non_exhaustive()
    }
}

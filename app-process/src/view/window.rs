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
use bindery_proto::view::{Layer, WindowState};

use super::content::Content;
use super::decor::FLOATING_CONTENT_SIZE;
use super::dialog::ShownDialog;
use super::dispatch::Target;
use super::menu_panel::MenuPanel;
use super::{DialogId, InputEvent, Invalidator, KeyCode, Menu, WindowCallback, WindowStyle};
use crate::component::activity::{AttachedActivity, Callback};
use crate::component::activity_context::{ActivityOuterContext, ActivityState};
use crate::{Context, Result};

/// What comes to a window through the main thread's queue.
pub(crate) enum WindowEvent {
    /// A serial of 0 wants no answer.
    State {
        state: WindowState,
        serial: i64,
    },
    Input {
        event: InputEvent,
        serial: i64,
    },
    Traverse,
}

/// What the window manager has said and has been sent. It outlasts a relaunch, as the token does.
#[derive(Clone, Default)]
pub(crate) struct Link {
    pub(super) state: WindowState,
    /// The layers that it holds, without their surfaces.
    pub(super) layers: Vec<Layer>,
    /// Whether any of those has a surface.
    pub(super) has_surfaces: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MenuRequest {
    Open,
    Close,
}

pub(crate) struct Window {
    pub(super) link: RefCell<Link>,
    pub(super) invalidator: Invalidator,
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
    pub(super) is_animating: Cell<bool>,
    /// What `on_window_focus_changed` was last told.
    pub(super) has_focus: Cell<bool>,
    /// What the finger that is down has hit.
    pub(super) touched: RefCell<Option<Target>>,
    /// Where on the screen that finger was last.
    pub(super) touch_place: Cell<(f32, f32)>,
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
        let invalidator = Invalidator::new(thread, outer.token.clone());
        // After a relaunch the window manager has no news, and the old instance's layers show.
        if link.state.visible {
            invalidator.invalidate();
        }
        Self {
            link: RefCell::new(link),
            invalidator,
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
            is_animating: Cell::default(),
            has_focus: Cell::default(),
            touched: RefCell::default(),
            touch_place: Cell::default(),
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
        match event {
            WindowEvent::State { state, .. } => self.set_state(state),
            WindowEvent::Input { event, .. } => {
                // A new instance has not been laid out yet.
                self.traverse(host);
                self.dispatch(host, &event);
            }
            WindowEvent::Traverse => {}
        }
        self.traverse(host);
    }

    pub(crate) fn invalidate(&self) {
        self.invalidator.invalidate();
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
        self.invalidator.cancel_delayed();
        drop((self.content.take(), self.dialogs.take(), self.touched.take()));
        self.link.take()
    }

    /// Has the views describe themselves, bottom first.
    pub(crate) fn dump_views(&self, out: &mut dyn Write) -> Result<()> {
        self.contents().iter().try_for_each(|content| content.dump(out))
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

    pub(super) fn release_surfaces(&self) {
        self.contents().iter().for_each(|content| content.release_surface());
    }

    fn contents(&self) -> Vec<Rc<Content>> {
        let dialogs = self.dialogs.borrow();
        let of_dialogs = dialogs.iter().map(|dialog| dialog.content.clone());
        self.content.borrow().clone().into_iter().chain(of_dialogs).collect()
    }

    fn set_state(&self, state: WindowState) {
        let former = self.link.borrow().state;
        if state.epoch != former.epoch || !state.visible {
            self.link.take();
            self.release_surfaces();
        }
        self.link.borrow_mut().state = state;
        let is_more_than_a_watcher = state != WindowState { watched: state.watched, ..former };
        if is_more_than_a_watcher || self.draws_only_when_watched.get() {
            self.invalidator.mark();
        }
    }
}

fn look(state: &ActivityState) -> (String, String) {
    (state.outer.theme().name(), state.title.borrow().clone())
}

impl WindowEvent {
    /// The serial to answer with, if the window manager waits.
    pub(crate) fn serial(&self) -> Option<i64> {
        match self {
            Self::State { serial, .. } | Self::Input { serial, .. } => {
                Some(*serial).filter(|serial| *serial != 0)
            }
            Self::Traverse => None,
        }
    }
}

impl fmt::Debug for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Window").field("state", &self.link.borrow().state).finish_non_exhaustive()
    }
}

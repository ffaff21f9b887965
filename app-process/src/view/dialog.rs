//! Windows that an activity adds over its own.

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

use super::content::Content;
use super::decor::FLOATING_CONTENT_SIZE;
use super::{PhoneWindow, Rect, View};
use crate::os::unique_id;
use crate::{Activity, ActivityContext, ActivityHandle, CallbackResult, Error, Result};

const MAX_DIALOGS: usize = 8;

type Bind<A, T> = Box<dyn FnOnce(ActivityHandle<A>) -> T>;
type OnCancel = Box<dyn FnOnce() -> Result<()>>;

/// A window that floats in the middle of the screen, dims what is below, and takes all input.
pub struct Dialog<A> {
    content: Bind<A, Rc<Content>>,
    title: Option<String>,
    size: (f32, f32),
    cancelable: bool,
    on_cancel: Option<Bind<A, OnCancel>>,
}

impl<A: Activity> Dialog<A> {
    /// With no title, and 440 by 220 dp for `view`.
    pub fn new(view: impl View<A>) -> Self {
        Self {
            content: Box::new(|activity| Content::new(view, activity)),
            title: None,
            size: FLOATING_CONTENT_SIZE,
            cancelable: true,
            on_cancel: None,
        }
    }

    /// Gives it a title bar.
    #[must_use]
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: Some(title.into()), ..self }
    }

    /// The size of its view in dp, as far as the screen has room.
    #[must_use]
    pub fn size(self, width: f32, height: f32) -> Self {
        Self { size: (width, height), ..self }
    }

    /// Whether BACK, ESCAPE and a touch outside remove it, as they do by default.
    #[must_use]
    pub fn cancelable(self, cancelable: bool) -> Self {
        Self { cancelable, ..self }
    }

    /// Runs `callback` after the user has removed it in one of those ways.
    #[must_use]
    pub fn on_cancel<R: CallbackResult>(
        self,
        callback: impl FnOnce(&mut A, &mut ActivityContext<A>) -> R + 'static,
    ) -> Self {
        let bind: Bind<A, OnCancel> =
            Box::new(|activity| Box::new(move || activity.call_if_alive(callback)));
        Self { on_cancel: Some(bind), ..self }
    }
}

impl<A> fmt::Debug for Dialog<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dialog").field("title", &self.title).finish_non_exhaustive()
    }
}

/// Names a dialog that has been added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DialogId(u64);

pub(super) struct ShownDialog {
    pub(super) id: DialogId,
    pub(super) content: Rc<Content>,
    pub(super) title: Option<String>,
    pub(super) size: (f32, f32),
    pub(super) cancelable: bool,
    pub(super) on_cancel: Cell<Option<OnCancel>>,
}

/// Adds and removes an activity's dialogs. They go with the instance that added them.
pub struct WindowManager<A>(pub(super) PhoneWindow<A>);

impl<A: Activity> WindowManager<A> {
    /// Shows a dialog over the activity's other windows. It is an error to have more than 8.
    pub fn add_dialog(&self, dialog: Dialog<A>) -> Result<DialogId> {
        let window = self.0.window();
        if window.is_destroyed.get() {
            let message = "Unable to add a dialog: its activity has been destroyed";
            return Err(Error::ContextDestroyed(message.into()));
        }
        if window.dialogs.borrow().len() >= MAX_DIALOGS {
            let message = format!("Unable to add a dialog: the limit is {MAX_DIALOGS} at a time");
            return Err(Error::IllegalState(message));
        }
        let Dialog { content, title, size, cancelable, on_cancel } = dialog;
        let id = DialogId(unique_id());
        let content = content(self.0.activity.clone());
        let on_cancel = Cell::new(on_cancel.map(|bind| bind(self.0.activity.clone())));
        let shown = ShownDialog { id, content, title, size, cancelable, on_cancel };
        window.dialogs.borrow_mut().push(Rc::new(shown));
        window.invalidate();
        Ok(id)
    }

    /// Takes a dialog away. False if it has gone already.
    pub fn remove_dialog(&self, id: DialogId) -> bool {
        self.0.window().remove_dialog(id)
    }

    /// Whether a dialog is still there.
    pub fn is_showing(&self, id: DialogId) -> bool {
        self.0.window().dialogs.borrow().iter().any(|dialog| dialog.id == id)
    }

    /// The screen in pixels, as the activity's configuration has it.
    pub fn screen_bounds(&self) -> Rect {
        self.0.configuration().screen_bounds()
    }
}

impl<A> fmt::Debug for WindowManager<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WindowManager").finish_non_exhaustive()
    }
}

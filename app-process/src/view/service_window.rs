//! Windows of a service: overlays, bars, their panels and keyboards.

use std::cell::{Cell, OnceCell, RefCell};
use std::fmt;
use std::io::Write;
use std::rc::{Rc, Weak};
use std::sync::{self, Arc};

use bindery_binder::Binder;
use bindery_proto::ComponentName;
use bindery_proto::view::{Layer, Rect, WindowState};

use super::content::{Content, ServiceView};
use super::decor::Metrics;
use super::root::{Link, Root, Tree, tell};
use super::wishes::Wishes;
use super::{
    EditorInfo, FrameTime, InputEvent, Invalidator, KeyCode, LayoutParams, MotionAction,
    MotionEvent, WindowEvent, WindowStyle,
};
use crate::{
    ActivityThread, CallbackResult, Context, ContextImpl, Error, Result, Service, ServiceContext,
};

/// Gets the session and its field.
pub(super) type EditorListener = Box<dyn Fn(i64, Option<EditorInfo>) -> Result<()>>;

impl<S: Service> ServiceContext<S> {
    /// Puts a window on the screen, until it is removed or the service ends. Its type says which
    /// permission that takes.
    pub fn add_window(
        &self,
        params: LayoutParams,
        view: impl ServiceView<S>,
    ) -> Result<ServiceWindow> {
        let (base, windows) = self.base_and_windows();
        windows.add(base, params, Content::of_service(view, self.handle()))
    }

    /// Presses BACK, HOME or MENU for the user, as the buttons of a bar do. It needs the permission
    /// `android.permission.STATUS_BAR`.
    pub fn press_key(&self, code: KeyCode) -> Result<()> {
        Ok(self.activity_thread().window_manager()?.press_key(code)?)
    }
}

/// A window that a service has added. It stays when this is dropped.
#[derive(Clone)]
pub struct ServiceWindow(Rc<State>);

struct State {
    root: Root,
    thread: Arc<ActivityThread>,
    service: ComponentName,
    /// Weak, so that a window which is kept does not leak its service's context.
    context: sync::Weak<ContextImpl>,
    siblings: Weak<ServiceWindows>,
    params: Cell<LayoutParams>,
    /// None once it has been removed.
    content: RefCell<Option<Rc<Content>>>,
    /// The last event of a gesture that has not ended.
    touch: Cell<Option<MotionEvent>>,
    editor_listener: OnceCell<EditorListener>,
}

impl ServiceWindow {
    /// What it was last given.
    pub fn params(&self) -> LayoutParams {
        self.0.params.get()
    }

    /// Moves it, or changes its size or its flags. Its type cannot change.
    pub fn set_params(&self, params: LayoutParams) -> Result<()> {
        let State { root, thread, service, .. } = &*self.0;
        if self.0.content.borrow().is_none() {
            return Err(Error::IllegalState("Unable to change a window: it was removed".into()));
        }
        if params != self.params() {
            thread.window_manager()?.put_window(&root.token, service, &params)?;
            self.0.params.set(params);
            self.invalidate();
        }
        Ok(())
    }

    /// Takes it off the screen for good.
    pub fn remove(&self) {
        let State { root, thread, siblings, content, .. } = &*self.0;
        let Some(_content) = content.take() else { return };
        tell(thread, |manager| manager.remove_window(&root.token));
        root.close();
        if let Some(siblings) = siblings.upgrade() {
            siblings.0.borrow_mut().retain(|window| !Rc::ptr_eq(&window.0, &self.0));
        }
    }

    /// Has its view drawn soon. See [`Invalidator::invalidate`].
    pub fn invalidate(&self) {
        self.0.root.invalidator.invalidate();
    }

    /// The way to ask for a draw from another thread, or for later.
    pub fn invalidator(&self) -> Invalidator {
        self.0.root.invalidator.clone()
    }

    /// Runs `callback` once, at the next refresh at which the window is visible, before it draws.
    pub fn post_frame_callback<R: CallbackResult>(
        &self,
        callback: impl FnOnce(FrameTime) -> R + 'static,
    ) {
        self.0.root.post_frame_callback(Box::new(|time| callback(time).into_result()));
    }

    /// Asks for the keyboard, which shows while this window has the focus.
    pub fn show_soft_input(&self, editor: EditorInfo) {
        self.0.root.wish(|wishes| wishes.show_keyboard(editor));
    }

    /// Hides the keyboard that it has asked for.
    pub fn hide_soft_input(&self) {
        self.0.root.wish(Wishes::hide_keyboard);
    }

    pub(super) fn set_editor_listener(&self, listener: EditorListener) {
        self.0.editor_listener.get_or_init(|| listener);
    }

    pub(crate) fn root(&self) -> &Root {
        &self.0.root
    }

    pub(crate) fn handle(&self, event: WindowEvent) {
        let state = &*self.0;
        if let (WindowEvent::Editor { session, editor }, Some(listener)) =
            (&event, state.editor_listener.get())
        {
            state.guard("start or finish input in", &mut || listener(*session, *editor));
            state.root.invalidator.mark();
        }
        state.root.handle(state, event);
    }
}

impl fmt::Debug for ServiceWindow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ServiceWindow").field(&self.params()).finish()
    }
}

impl Tree for State {
    fn name(&self) -> &ComponentName {
        &self.service
    }

    fn guard(&self, verb: &str, work: &mut dyn FnMut() -> Result<()>) {
        let name = &self.service;
        self.thread.guard(name, format_args!("Unable to {verb} service {name}"), work);
    }

    fn prepare(&self, state: &WindowState) -> bool {
        if !state.visible {
            self.cancel_touch();
        }
        state.visible && self.content.borrow().is_some()
    }

    fn draws_only_when_watched(&self) -> bool {
        false
    }

    fn draw(&self) -> Result<Vec<Layer>> {
        let content = self.content.borrow().clone();
        let Some((context, content)) = self.context.upgrade().zip(content) else {
            return Ok(Vec::new());
        };
        let style = WindowStyle::of_service(&context.theme(), self.params.get().translucent);
        let metrics = Metrics::new(self.root.state().screen, &context.resources().configuration());
        let mut layer = metrics.layer(metrics.screen, &style);
        content.draw(self, &self.root, &mut layer, &style)?;
        Ok(vec![layer])
    }

    fn dispatch(&self, event: &InputEvent) {
        if let InputEvent::Motion(motion) = event
            && motion.action.is_touch()
        {
            if motion.action == MotionAction::DOWN {
                self.cancel_touch();
            }
            let goes_on = ![MotionAction::UP, MotionAction::CANCEL].contains(&motion.action);
            self.touch.set(goes_on.then_some(*motion));
        }
        let content = self.content.borrow().clone();
        if let Some(content) = content {
            content.on_input(self, event);
        }
    }

    fn contents(&self) -> Vec<Rc<Content>> {
        Vec::from_iter(self.content.borrow().clone())
    }
}

impl State {
    fn cancel_touch(&self) {
        if let Some(last) = self.touch.take() {
            let cancel = MotionEvent { action: MotionAction::CANCEL, action_index: 0, ..last };
            self.dispatch(&InputEvent::Motion(cancel));
        }
    }
}

/// The windows of one service, oldest first.
#[derive(Debug, Default)]
pub(crate) struct ServiceWindows(RefCell<Vec<ServiceWindow>>);

impl ServiceWindows {
    fn add(
        self: &Rc<Self>,
        context: &Arc<ContextImpl>,
        params: LayoutParams,
        content: Rc<Content>,
    ) -> Result<ServiceWindow> {
        let (thread, service) = (context.activity_thread().clone(), context.owner().name.clone());
        let token = Binder::token();
        thread.window_manager()?.put_window(&token, &service, &params)?;
        let window = ServiceWindow(Rc::new(State {
            root: Root::new(thread.clone(), token, Link::default(), Wishes::default()),
            thread,
            service,
            context: Arc::downgrade(context),
            siblings: Rc::downgrade(self),
            params: Cell::new(params),
            content: RefCell::new(Some(content)),
            touch: Cell::default(),
            editor_listener: OnceCell::new(),
        }));
        self.0.borrow_mut().push(window.clone());
        Ok(window)
    }

    pub(crate) fn all(&self) -> Vec<ServiceWindow> {
        self.0.borrow().clone()
    }

    pub(crate) fn find(&self, token: &Binder) -> Option<ServiceWindow> {
        self.0.borrow().iter().find(|window| window.0.root.token == *token).cloned()
    }

    /// Has the views describe themselves.
    pub(crate) fn dump_views(&self, out: &mut dyn Write) -> Result<()> {
        for window in self.all() {
            let Rect { left, top, right, bottom } = window.0.root.state().place;
            writeln!(out, "window {left} {top} {right} {bottom}")?;
            window.0.contents().iter().try_for_each(|content| content.dump(out))?;
        }
        Ok(())
    }
}

/// They go with their service, also with one whose `on_create` has failed.
impl Drop for ServiceWindows {
    fn drop(&mut self) {
        self.0.take().iter().for_each(ServiceWindow::remove);
    }
}

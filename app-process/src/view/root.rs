//! What joins the windows of one token to the window manager: when they are drawn, the hand-over of
//! their frames, and the answers that it waits for. Android calls this a ViewRootImpl.
//!
//! Nothing here waits. A frame is submitted, and the next draw is put off until the window manager
//! has let go of the frame before. Draws that no tap or key has caused keep to the display's pace.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bindery_binder::Binder;
use bindery_proto::ComponentName;
use bindery_proto::view::{EditorInfo, Layer, WindowAttributes, WindowManagerProxy, WindowState};

use super::content::Content;
use super::wishes::Wishes;
use super::{FrameTime, InputEvent, Invalidator, MotionAction, TAG};
use crate::activity_thread::Message;
use crate::{ActivityThread, Result};

/// A toolkit takes a few draws to settle after an event. They make one frame, so that whoever waits
/// for the event sees the outcome. More than these are an animation.
const DRAWS_TO_SETTLE: usize = 3;
/// Until the window manager has said.
const USUAL_REFRESH: Duration = Duration::from_nanos(1_000_000_000 / 60);

type HandoverCallback = Box<dyn FnOnce() -> Result<()>>;
pub(super) type FrameCallback = Box<dyn FnOnce(FrameTime) -> Result<()>>;

/// What comes to a window through the main thread's queue. A serial of 0 wants no answer.
pub(crate) enum WindowEvent {
    State {
        state: WindowState,
        serial: i64,
    },
    Input {
        event: Box<InputEvent>,
        serial: i64,
    },
    /// A [`HeldInput`] has been dropped.
    InputHandled {
        serial: i64,
    },
    LayersTaken {
        epoch: i64,
        refusal: Option<String>,
    },
    Frame(FrameTime),
    /// For a keyboard: the field that it types for now.
    Editor {
        session: i64,
        editor: Option<EditorInfo>,
    },
    /// Something has asked for a draw.
    Traverse,
    /// Whatever has been asked for so far is to be on the screen as soon as it can be.
    Flush,
}

impl WindowEvent {
    /// The serial to answer with, if the window manager waits.
    pub(crate) fn serial(&self) -> Option<i64> {
        match self {
            Self::State { serial, .. }
            | Self::Input { serial, .. }
            | Self::InputHandled { serial } => Some(*serial).filter(|serial| *serial != 0),
            _ => None,
        }
    }
}

/// An input event that another process is handling. It counts as handled when this is dropped, and
/// is an ANR if that takes too long.
#[derive(Debug)]
pub struct HeldInput {
    thread: Arc<ActivityThread>,
    token: Binder,
    serial: i64,
}

impl Drop for HeldInput {
    fn drop(&mut self) {
        let event = WindowEvent::InputHandled { serial: self.serial };
        self.thread.send(Message::Window { token: self.token.clone(), event });
    }
}

/// The windows under a root: an activity's, or one of a service's.
pub(super) trait Tree {
    fn name(&self) -> &ComponentName;
    /// Runs the app's code, whose failure is a crash.
    fn guard(&self, verb: &str, work: &mut dyn FnMut() -> Result<()>);
    /// Makes the callbacks that follow from the state. Gives whether there is anything to draw.
    fn prepare(&self, state: &WindowState) -> bool;
    /// Whether a new watcher is a reason to draw.
    fn draws_only_when_watched(&self) -> bool;
    fn draw(&self) -> Result<Vec<Layer>>;
    fn dispatch(&self, event: &InputEvent);
    /// Bottom first.
    fn contents(&self) -> Vec<Rc<Content>>;
}

/// What the window manager has said and has been sent. It outlasts a relaunch, as the token does.
#[derive(Clone, Default)]
pub(crate) struct Link {
    pub(super) state: WindowState,
    attributes: WindowAttributes,
    /// Begins afresh when the window is hidden, and with each epoch.
    handover: Handover,
}

#[derive(Clone, Default)]
struct Handover {
    /// The layers that were last submitted, without their surfaces.
    layers: Vec<Layer>,
    has_surfaces: bool,
    was_refused: bool,
    /// Whether the frame before those may still be read.
    is_pending: bool,
    awaits_refresh: bool,
}

/// How far a [`WindowEvent::Flush`] has come.
#[derive(Clone, Copy, Default, PartialEq)]
enum Flush {
    #[default]
    Done,
    ToBeDrawn,
    ToBeTaken,
}

pub(crate) struct Root {
    thread: Arc<ActivityThread>,
    pub(super) token: Binder,
    pub(super) invalidator: Invalidator,
    link: RefCell<Link>,
    pub(super) wishes: RefCell<Wishes>,
    callbacks: RefCell<Vec<FrameCallback>>,
    /// What waits until the window manager has let go of all frames but the last.
    pub(super) after_handover: Cell<Option<HandoverCallback>>,
    /// The serials to answer once what their events have changed is drawn.
    unanswered: RefCell<Vec<i64>>,
    /// That of the input event which is being handled.
    delivering: Cell<Option<i64>>,
    flush: Cell<Flush>,
    /// Whether a draw waits only for the former frame to be taken.
    is_due: Cell<bool>,
    /// Whether the last draw has asked for another.
    is_animating: Cell<bool>,
    last_submit: Cell<Option<Instant>>,
    refresh: Cell<Duration>,
}

impl Root {
    pub(super) fn new(
        thread: Arc<ActivityThread>,
        token: Binder,
        link: Link,
        wishes: Wishes,
    ) -> Self {
        let invalidator = Invalidator::new(thread.clone(), token.clone());
        // After a relaunch the window manager has no news, and the old instance's layers show.
        if link.state.visible {
            invalidator.invalidate();
        }
        Self {
            thread,
            token,
            invalidator,
            link: RefCell::new(link),
            wishes: RefCell::new(wishes),
            callbacks: RefCell::default(),
            after_handover: Cell::default(),
            unanswered: RefCell::default(),
            delivering: Cell::default(),
            flush: Cell::default(),
            is_due: Cell::default(),
            is_animating: Cell::default(),
            last_submit: Cell::default(),
            refresh: Cell::new(USUAL_REFRESH),
        }
    }

    pub(super) fn state(&self) -> WindowState {
        self.link.borrow().state
    }

    pub(crate) fn is_flushed(&self) -> bool {
        self.flush.get() == Flush::Done
    }

    pub(super) fn handle(&self, tree: &dyn Tree, event: WindowEvent) {
        let mut serial = event.serial();
        let is_paced = match event {
            WindowEvent::State { state, .. } => {
                self.set_state(tree, state);
                false
            }
            WindowEvent::Input { event, .. } => {
                self.delivering.set(serial);
                let is_move = self.deliver(tree, &event);
                serial = self.delivering.take();
                is_move
            }
            WindowEvent::LayersTaken { epoch, refusal } => {
                self.on_layers_taken(tree, epoch, refusal);
                true
            }
            WindowEvent::Frame(time) => {
                self.on_refresh(tree, time);
                false
            }
            WindowEvent::Editor { .. } | WindowEvent::InputHandled { .. } => false,
            WindowEvent::Traverse => true,
            WindowEvent::Flush => {
                self.flush.set(Flush::ToBeDrawn);
                false
            }
        };
        self.unanswered.borrow_mut().extend(serial);
        if is_paced && self.must_await_refresh() {
            self.request_refresh();
        } else {
            self.traverse(tree);
        }
        let is_pending = self.link.borrow().handover.is_pending;
        if !is_pending && let mut callback @ Some(_) = self.after_handover.take() {
            tree.guard("finish a frame of", &mut || callback.take().map_or(Ok(()), |it| it()));
        }
    }

    /// True for an event of which many come between two refreshes.
    fn deliver(&self, tree: &dyn Tree, event: &InputEvent) -> bool {
        let is_move = matches!(event, InputEvent::Motion(motion)
            if [MotionAction::MOVE, MotionAction::HOVER_MOVE].contains(&motion.action));
        // A new instance has not been laid out yet.
        if self.last_submit.get().is_none() || !is_move {
            self.traverse(tree);
        }
        self.wishes.borrow_mut().on_input();
        // The field may have changed while the event was on its way.
        let composes = || self.wishes.borrow().attributes().editor.is_some_and(|it| it.composing);
        if !matches!(event, InputEvent::Composing(_)) || composes() {
            tree.dispatch(event);
        }
        is_move
    }

    pub(super) fn hold_input(&self) -> Option<HeldInput> {
        let serial = self.delivering.take()?;
        Some(HeldInput { thread: self.thread.clone(), token: self.token.clone(), serial })
    }

    fn must_await_refresh(&self) -> bool {
        let has_just_drawn =
            self.last_submit.get().is_some_and(|it| it.elapsed() < self.refresh.get());
        has_just_drawn
            && !self.is_due.get()
            && self.state().visible
            && self.invalidator.is_invalid()
    }

    /// Draws if something has asked for it, and then gives the answers that have waited for that.
    fn traverse(&self, tree: &dyn Tree) {
        if self.link.borrow().handover.is_pending && self.invalidator.is_invalid() {
            self.is_due.set(true);
            tree.prepare(&self.state());
            return;
        }
        self.is_due.set(false);
        if let Err(error) = self.draw_and_submit(tree) {
            self.give_up_frame(tree, &error.to_string());
        }
        if self.invalidator.end_traversal() {
            self.is_animating.set(true);
        }
        if self.is_animating.get() || !self.callbacks.borrow().is_empty() {
            self.request_refresh();
        }
        self.publish_wishes();
        if self.flush.get() == Flush::ToBeDrawn {
            self.flush.set(Flush::ToBeTaken);
        }
        if !self.link.borrow().handover.is_pending {
            self.flush.set(Flush::Done);
        }
        self.answer();
    }

    fn draw_and_submit(&self, tree: &dyn Tree) -> Result<()> {
        // Another thread may have asked just now, for pixels that are not free yet.
        if self.link.borrow().handover.is_pending {
            return Ok(());
        }
        let draws = if self.is_animating.get() { 1 } else { DRAWS_TO_SETTLE };
        let mut layers = None;
        for _ in 0..draws {
            if !self.invalidator.begin_traversal() {
                break;
            }
            self.is_animating.set(false);
            layers = if tree.prepare(&self.state()) { Some(tree.draw()?) } else { None };
        }
        let Some(layers) = layers else { return Ok(()) };
        let contents = tree.contents();
        let front = contents.last().map(|content| content.take_editor());
        self.wishes.borrow_mut().follow_view(front.unwrap_or_default());
        self.submit(&layers)?;
        contents.iter().for_each(|content| content.swap_frames());
        Ok(())
    }

    fn submit(&self, layers: &[Layer]) -> Result<()> {
        let bare = |layer: &Layer| Layer { surface: None, ..layer.clone() };
        let bare: Vec<Layer> = layers.iter().map(bare).collect();
        let surfaces = || layers.iter().filter_map(|layer| layer.surface.as_ref());
        let has_surfaces = surfaces().next().is_some();
        let is_damaged = surfaces().any(|surface| !surface.damage.is_empty());

        let Link { state, handover, .. } = &mut *self.link.borrow_mut();
        let is_same = handover.layers == bare && handover.has_surfaces == has_surfaces;
        if is_damaged || !is_same || handover.was_refused {
            self.thread.window_manager()?.submit_layers(&self.token, state.epoch, layers)?;
            (handover.layers, handover.has_surfaces) = (bare, has_surfaces);
            (handover.is_pending, handover.was_refused) = (true, false);
            self.last_submit.set(Some(Instant::now()));
        }
        Ok(())
    }

    fn on_layers_taken(&self, tree: &dyn Tree, epoch: i64, refusal: Option<String>) {
        if epoch != self.state().epoch {
            return;
        }
        self.link.borrow_mut().handover.is_pending = false;
        if self.flush.get() == Flush::ToBeTaken {
            self.flush.set(Flush::Done);
        }
        if let Some(why) = refusal {
            self.give_up_frame(tree, &why);
        }
    }

    /// The compositor may still be reading what the surfaces take for their back.
    fn give_up_frame(&self, tree: &dyn Tree, why: &str) {
        self.link.borrow_mut().handover.was_refused = true;
        release_surfaces(tree);
        log::error!(target: TAG, "Unable to show the windows of {}: {why}", tree.name());
    }

    pub(super) fn post_frame_callback(&self, callback: FrameCallback) {
        self.callbacks.borrow_mut().push(callback);
        self.request_refresh();
    }

    fn request_refresh(&self) {
        let Link { state, handover, .. } = &mut *self.link.borrow_mut();
        if state.visible && !std::mem::replace(&mut handover.awaits_refresh, true) {
            tell(&self.thread, |manager| manager.request_frame(&self.token));
        }
    }

    fn on_refresh(&self, tree: &dyn Tree, time: FrameTime) {
        self.link.borrow_mut().handover.awaits_refresh = false;
        self.refresh.set(time.interval);
        for callback in self.callbacks.take() {
            let mut callback = Some(callback);
            tree.guard("run a frame callback of", &mut || {
                callback.take().map_or(Ok(()), |it| it(time))
            });
        }
        if self.is_animating.get() {
            self.invalidator.mark();
        }
    }

    fn set_state(&self, tree: &dyn Tree, state: WindowState) {
        let former = std::mem::replace(&mut self.link.borrow_mut().state, state);
        if state.epoch != former.epoch || !state.visible {
            self.link.borrow_mut().handover = Handover::default();
            release_surfaces(tree);
        }
        if state.focused && !former.focused {
            self.wishes.borrow_mut().on_focus();
        }
        let is_more_than_a_watcher = state != WindowState { watched: state.watched, ..former };
        if is_more_than_a_watcher || tree.draws_only_when_watched() {
            self.invalidator.mark();
        }
    }

    /// Changes what the window asks of the system, at once.
    pub(super) fn wish(&self, change: impl FnOnce(&mut Wishes)) {
        change(&mut self.wishes.borrow_mut());
        self.publish_wishes();
    }

    fn publish_wishes(&self) {
        let attributes = self.wishes.borrow().attributes();
        if std::mem::replace(&mut self.link.borrow_mut().attributes, attributes) != attributes {
            tell(&self.thread, |manager| manager.set_attributes(&self.token, &attributes));
        }
    }

    fn answer(&self) {
        for serial in self.unanswered.take() {
            answer(&self.thread, serial);
        }
    }

    /// Gives what the next instance needs.
    pub(super) fn close(&self) -> Link {
        self.invalidator.cancel_delayed();
        drop(self.callbacks.take());
        self.answer();
        self.link.take()
    }
}

fn release_surfaces(tree: &dyn Tree) {
    tree.contents().iter().for_each(|content| content.release_surface());
}

/// Tells the window manager that an event has been dealt with.
pub(crate) fn answer(thread: &ActivityThread, serial: i64) {
    tell(thread, |manager| manager.finish_event(serial));
}

/// The app can do nothing about a failure, so one is only logged.
pub(super) fn tell(
    thread: &ActivityThread,
    call: impl FnOnce(&WindowManagerProxy) -> bindery_binder::Result<()>,
) {
    if let Err(error) = thread.window_manager().and_then(|manager| Ok(call(manager)?)) {
        log::warn!(target: TAG, "Unable to reach the window manager: {error}");
    }
}

//! What an activity can ask of its window.

use std::fmt;
use std::rc::Rc;
use std::time::Duration;

use bindery_proto::content::Configuration;

use super::content::Content;
use super::root::HeldInput;
use super::window::MenuRequest;
use super::wishes::Wishes;
use super::{EditorInfo, FrameTime, Insets, Invalidator, View, Window, WindowManager, WindowStyle};
use crate::component::activity_context::ActivityState;
use crate::{Activity, ActivityContext, ActivityHandle, CallbackResult, Context, Result};

/// The window of an activity of type `A`, from `cx.window()`. The activity is its callback.
///
/// Changes show once the running callback has returned.
pub struct PhoneWindow<A> {
    state: Rc<ActivityState>,
    pub(super) activity: ActivityHandle<A>,
}

impl<A: Activity> PhoneWindow<A> {
    pub(crate) fn new(state: Rc<ActivityState>, activity: ActivityHandle<A>) -> Self {
        Self { state, activity }
    }

    /// Lets `view` fill the window below its title bar, in place of any other.
    pub fn set_content_view(&self, view: impl View<A>) {
        if !self.window().is_destroyed.get() {
            self.window().content.replace(Some(Content::new(view, self.activity.clone())));
            self.invalidate();
        }
    }

    /// Has the content view and the dialogs drawn soon. See [`Invalidator::invalidate`].
    pub fn invalidate(&self) {
        self.window().root.invalidator.invalidate();
    }

    /// Has them drawn once `delay` has passed. See [`Invalidator::invalidate_after`].
    pub fn invalidate_after(&self, delay: Duration) {
        self.window().root.invalidator.invalidate_after(delay);
    }

    /// The way to ask for a draw from another thread.
    pub fn invalidator(&self) -> Invalidator {
        self.window().root.invalidator.clone()
    }

    /// Runs `callback` once, at the next refresh of the display at which the window is visible, and
    /// before it draws. For an animation, invalidate the window there and post it again.
    pub fn post_frame_callback<R: CallbackResult>(
        &self,
        callback: impl FnOnce(&mut A, &mut ActivityContext<A>, FrameTime) -> R + 'static,
    ) {
        let activity = self.activity.clone();
        let bound = move |time| activity.call_if_alive(|it, cx| callback(it, cx, time));
        if !self.window().is_destroyed.get() {
            self.window().root.post_frame_callback(Box::new(bound));
        }
    }

    /// With true the bars are hidden while the activity shows, and it gets their room. A swipe from
    /// a bar's edge brings them back for a moment.
    pub fn set_immersive(&self, immersive: bool) {
        self.window().root.wish(|wishes| wishes.immersive = immersive);
    }

    /// With true the screen does not go blank for want of input while the activity shows.
    pub fn set_keep_screen_on(&self, keep_on: bool) {
        self.window().root.wish(|wishes| wishes.keep_screen_on = keep_on);
    }

    /// Asks for the keyboard, which shows while the activity has the focus. A view with text fields
    /// has [`Canvas::set_editor`](super::Canvas::set_editor) instead.
    pub fn show_soft_input(&self, editor: EditorInfo) {
        let content = self.window().own_layer(&self.state).content_bounds();
        let bounds = editor.bounds.offset(content.left, content.top);
        self.window().root.wish(|wishes| wishes.show_keyboard(EditorInfo { bounds, ..editor }));
    }

    /// Hides the keyboard until a field asks for it again.
    pub fn hide_soft_input(&self) {
        self.window().root.wish(Wishes::hide_keyboard);
    }

    /// How much of each edge of the screen the bars and the keyboard take. The window is laid out
    /// within them already, unless its `windowSoftInputMode` says otherwise.
    pub fn insets(&self) -> Insets {
        self.window().root.state().insets
    }

    /// With true, nothing is drawn and no buffer is made while there is no viewer or screenshot
    /// to see it. Input comes all the same.
    pub fn set_draws_only_when_watched(&self, only_when_watched: bool) {
        self.window().draws_only_when_watched.set(only_when_watched);
        self.invalidate();
    }

    /// The size of the content in dp, if the theme makes the window float. It is 440 by 220 at
    /// first.
    pub fn set_layout(&self, width: f32, height: f32) {
        self.window().floating_size.set((width, height));
        self.invalidate();
    }

    /// What the activity's theme and configuration make of the window.
    pub fn style(&self) -> WindowStyle {
        self.window().style(&self.state)
    }

    /// Whether input comes to this window, and not to a dialog, the menu or another activity.
    pub fn has_focus(&self) -> bool {
        self.window().has_focus.get()
    }

    /// Has `on_create_options_menu` called again.
    pub fn invalidate_options_menu(&self) {
        self.window().menu.take();
        self.invalidate();
    }

    /// Opens the options menu, if it has items and the window has the focus.
    pub fn open_options_menu(&self) {
        self.window().request_menu(MenuRequest::Open);
    }

    /// Closes the options menu, if it is open.
    pub fn close_options_menu(&self) {
        self.window().request_menu(MenuRequest::Close);
    }

    /// What adds dialogs over this window.
    pub fn window_manager(&self) -> WindowManager<A> {
        WindowManager(Self::new(self.state.clone(), self.activity.clone()))
    }

    pub(super) fn window(&self) -> &Window {
        &self.state.window
    }

    pub(super) fn configuration(&self) -> Configuration {
        self.state.outer.resources().configuration()
    }
}

/// Puts off the answer to the input event that the window's view is handling.
pub fn hold_input<A: Activity>(window: &PhoneWindow<A>) -> Option<HeldInput> {
    window.window().root.hold_input()
}

/// From within a draw: runs `callback` once no frame before that one can still be read. It takes the
/// place of any earlier callback that waits.
pub fn after_handover<A: Activity>(
    window: &PhoneWindow<A>,
    callback: fn(&mut A, &mut ActivityContext<A>) -> Result<()>,
) {
    let activity = window.activity.clone();
    window
        .window()
        .root
        .after_handover
        .set(Some(Box::new(move || activity.call_if_alive(callback))));
}

impl<A> fmt::Debug for PhoneWindow<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PhoneWindow").finish_non_exhaustive()
    }
}

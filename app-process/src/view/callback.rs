//! Android's `Window.Callback`: the calls that a window makes into its activity.

use super::{KeyEvent, Menu, MenuItem, MotionEvent};
use crate::{Activity, ActivityContext, Result};

pub(crate) enum WindowCallback<'a> {
    AttachedToWindow,
    DetachedFromWindow,
    WindowFocusChanged(bool),
    UserInteraction,
    DispatchTouchEvent(&'a MotionEvent),
    TouchEvent(&'a MotionEvent),
    GenericMotionEvent(&'a MotionEvent),
    DispatchKeyEvent(&'a KeyEvent),
    KeyDown(&'a KeyEvent),
    KeyUp(&'a KeyEvent),
    KeyMultiple(&'a str),
    BackPressed,
    CreateOptionsMenu(&'a mut Menu),
    PrepareOptionsMenu(&'a mut Menu),
    OptionsItemSelected(&'a MenuItem),
    OptionsMenuClosed,
}

impl WindowCallback<'_> {
    /// Its name in the lifecycle log.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::AttachedToWindow => "onAttachedToWindow",
            Self::DetachedFromWindow => "onDetachedFromWindow",
            Self::WindowFocusChanged(_) => "onWindowFocusChanged",
            Self::UserInteraction => "onUserInteraction",
            Self::DispatchTouchEvent(_) => "dispatchTouchEvent",
            Self::TouchEvent(_) => "onTouchEvent",
            Self::GenericMotionEvent(_) => "onGenericMotionEvent",
            Self::DispatchKeyEvent(_) => "dispatchKeyEvent",
            Self::KeyDown(_) => "onKeyDown",
            Self::KeyUp(_) => "onKeyUp",
            Self::KeyMultiple(_) => "onKeyMultiple",
            Self::BackPressed => "onBackPressed",
            Self::CreateOptionsMenu(_) => "onCreateOptionsMenu",
            Self::PrepareOptionsMenu(_) => "onPrepareOptionsMenu",
            Self::OptionsItemSelected(_) => "onOptionsItemSelected",
            Self::OptionsMenuClosed => "onOptionsMenuClosed",
        }
    }

    /// True if it brings an event, and the activity has consumed that.
    pub(crate) fn call<A: Activity>(self, it: &mut A, cx: &mut ActivityContext<A>) -> Result<bool> {
        match self {
            Self::DispatchTouchEvent(event) => return it.dispatch_touch_event(cx, event),
            Self::TouchEvent(event) => return it.on_touch_event(cx, event),
            Self::GenericMotionEvent(event) => return it.on_generic_motion_event(cx, event),
            Self::DispatchKeyEvent(event) => return it.dispatch_key_event(cx, event),
            Self::KeyDown(event) => return it.on_key_down(cx, event),
            Self::KeyUp(event) => return it.on_key_up(cx, event),
            Self::KeyMultiple(text) => return it.on_key_multiple(cx, text),

            Self::AttachedToWindow => it.on_attached_to_window(cx)?,
            Self::DetachedFromWindow => it.on_detached_from_window(cx)?,
            Self::WindowFocusChanged(has_focus) => it.on_window_focus_changed(cx, has_focus)?,
            Self::UserInteraction => it.on_user_interaction(cx)?,
            Self::BackPressed => it.on_back_pressed(cx)?,
            Self::CreateOptionsMenu(menu) => it.on_create_options_menu(cx, menu)?,
            Self::PrepareOptionsMenu(menu) => it.on_prepare_options_menu(cx, menu)?,
            Self::OptionsItemSelected(item) => it.on_options_item_selected(cx, item)?,
            Self::OptionsMenuClosed => it.on_options_menu_closed(cx)?,
        }
        Ok(false)
    }
}

//! Routes an input event within an activity: to the open menu, or else the top dialog, or else the
//! activity's own window. There the order is Android's: `dispatch_…`, the view, `on_…`, and last
//! what the window does by default.

use std::rc::Rc;

use super::dialog::ShownDialog;
use super::menu_panel::Outcome;
use super::window::MenuRequest;
use super::{
    Host, InputEvent, KeyAction, KeyCode, KeyEvent, MotionAction, MotionEvent, Rect, Window,
    WindowCallback,
};

/// What takes an event. A gesture stays with what its first touch has hit.
#[derive(Clone)]
pub(super) enum Target {
    Activity,
    MenuButton,
    Menu,
    Dialog(Rc<ShownDialog>),
}

impl Window {
    pub(super) fn dispatch(&self, host: &Host<'_>, event: &InputEvent) {
        if !self.is_attached.get() || host.state.finishing.get() {
            return;
        }
        if let InputEvent::Motion(motion) = event {
            return self.dispatch_motion(host, motion);
        }
        match (self.front(), event) {
            (Target::Menu, _) => self.give_to_menu(host, event),
            (Target::Dialog(dialog), _) => self.give_key_to_dialog(host, &dialog, event),
            (_, InputEvent::Key(key)) => self.give_key_to_activity(host, key),
            (_, InputEvent::Text(text)) => {
                host.call(WindowCallback::UserInteraction);
                if !self.give_to_view(host, event) {
                    host.call(WindowCallback::KeyMultiple(text));
                }
            }
            (_, InputEvent::Composing(_)) => {
                host.call(WindowCallback::UserInteraction);
                self.give_to_view(host, event);
            }
            _ => {}
        }
    }

    /// Ends the gesture that is under way, if any.
    pub(super) fn cancel_touch(&self, host: &Host<'_>) {
        if let Some(target) = self.touched.take() {
            let last = self.last_touch.get();
            let cancel = MotionEvent { action: MotionAction::CANCEL, action_index: 0, ..last };
            self.give_motion(host, &target, &cancel);
        }
    }

    fn front(&self) -> Target {
        if self.open_menu.borrow().is_some() {
            return Target::Menu;
        }
        self.dialogs.borrow().last().cloned().map_or(Target::Activity, Target::Dialog)
    }

    fn dispatch_motion(&self, host: &Host<'_>, event: &MotionEvent) {
        let target = match event.action {
            MotionAction::DOWN => {
                self.cancel_touch(host);
                let button = self.own_layer(host.state).menu_button_bounds();
                let target = match self.front() {
                    Target::Activity if button.contains(event.x, event.y) => Target::MenuButton,
                    front => front,
                };
                self.touched.replace(Some(target.clone()));
                Some(target)
            }
            MotionAction::MOVE | MotionAction::POINTER_DOWN | MotionAction::POINTER_UP => {
                self.touched.borrow().clone()
            }
            MotionAction::UP | MotionAction::CANCEL => self.touched.take(),
            _ => Some(self.front()),
        };
        if event.action.is_touch() {
            self.last_touch.set(*event);
        }
        if let Some(target) = target {
            self.give_motion(host, &target, event);
        }
    }

    fn give_motion(&self, host: &Host<'_>, target: &Target, event: &MotionEvent) {
        match target {
            Target::Activity => self.give_motion_to_activity(host, event),
            Target::Menu => self.give_to_menu(host, &InputEvent::Motion(*event)),
            Target::MenuButton => {
                let button = self.own_layer(host.state).menu_button_bounds();
                if event.action == MotionAction::UP && button.contains(event.x, event.y) {
                    host.call(WindowCallback::UserInteraction);
                    self.request_menu(MenuRequest::Open);
                }
            }
            Target::Dialog(dialog) => self.give_motion_to_dialog(host, dialog, event),
        }
    }

    fn give_motion_to_activity(&self, host: &Host<'_>, on_screen: &MotionEvent) {
        let layer = self.own_layer(host.state);
        let event = relative_to(layer.content_bounds(), on_screen);
        let to_view = || self.give_to_view(host, &InputEvent::Motion(event));
        if !event.action.is_touch() {
            if !to_view() {
                host.call(WindowCallback::GenericMotionEvent(&event));
            }
            return;
        }
        if host.call(WindowCallback::DispatchTouchEvent(&event)) {
            return;
        }
        let is_down = event.action == MotionAction::DOWN;
        if is_down {
            host.call(WindowCallback::UserInteraction);
        }
        let is_outside = is_down && !layer.frame.contains(on_screen.x, on_screen.y);
        let consumed = (!is_outside && to_view()) || host.call(WindowCallback::TouchEvent(&event));
        if is_outside && !consumed {
            self.touched.take();
            if layer.floating && self.style(host.state).closes_on_touch_outside {
                host.guard("finish", || host.activity.finish());
            }
        }
    }

    fn give_key_to_activity(&self, host: &Host<'_>, event: &KeyEvent) {
        let mut consumed = host.call(WindowCallback::DispatchKeyEvent(event));
        if !consumed {
            host.call(WindowCallback::UserInteraction);
            let callback = match event.action {
                KeyAction::DOWN => WindowCallback::KeyDown(event),
                _ => WindowCallback::KeyUp(event),
            };
            consumed = self.give_to_view(host, &InputEvent::Key(*event)) || host.call(callback);
        }
        match self.track(event, consumed) {
            Some(KeyCode::BACK) => _ = host.call(WindowCallback::BackPressed),
            Some(KeyCode::MENU) => self.request_menu(MenuRequest::Open),
            _ => {}
        }
    }

    /// Gives a key that has now gone down and up with nobody consuming it.
    fn track(&self, event: &KeyEvent, consumed: bool) -> Option<KeyCode> {
        let unconsumed = Some(event.code).filter(|_| !consumed);
        if event.action == KeyAction::DOWN {
            self.tracked_key.set(unconsumed);
            return None;
        }
        self.tracked_key.take().filter(|code| Some(*code) == unconsumed)
    }

    fn give_to_view(&self, host: &Host<'_>, event: &InputEvent) -> bool {
        let content = self.content.borrow().clone();
        content.is_some_and(|content| content.on_input(host, event))
    }

    fn give_to_menu(&self, host: &Host<'_>, event: &InputEvent) {
        let outcome = self.open_menu.borrow_mut().as_mut().map(|panel| panel.on_input(event));
        match outcome {
            None => return,
            Some(Outcome::StaysOpen) => {}
            Some(Outcome::Closed) => self.close_menu(host),
            Some(Outcome::Chosen(item)) => {
                host.call(WindowCallback::OptionsItemSelected(&item));
                self.close_menu(host);
            }
        }
        self.root.invalidator.mark();
    }

    fn give_motion_to_dialog(&self, host: &Host<'_>, dialog: &ShownDialog, event: &MotionEvent) {
        if !self.dialogs.borrow().iter().any(|shown| shown.id == dialog.id) {
            return;
        }
        let layer = self.dialog_layer(host, dialog);
        if event.action == MotionAction::DOWN && !layer.frame.contains(event.x, event.y) {
            self.touched.take();
            return self.cancel_dialog(host, dialog);
        }
        let event = relative_to(layer.content_bounds(), event);
        dialog.content.on_input(host, &InputEvent::Motion(event));
    }

    fn give_key_to_dialog(&self, host: &Host<'_>, dialog: &ShownDialog, event: &InputEvent) {
        let consumed = dialog.content.on_input(host, event);
        if let InputEvent::Key(key) = event
            && let Some(KeyCode::BACK | KeyCode::ESCAPE) = self.track(key, consumed)
        {
            self.cancel_dialog(host, dialog);
        }
    }

    fn cancel_dialog(&self, host: &Host<'_>, dialog: &ShownDialog) {
        if dialog.cancelable
            && self.remove_dialog(dialog.id)
            && let Some(on_cancel) = dialog.on_cancel.take()
        {
            host.guard("cancel a dialog of", on_cancel);
        }
    }
}

fn relative_to(bounds: Rect, event: &MotionEvent) -> MotionEvent {
    event.offset(-bounds.left as f32, -bounds.top as f32)
}

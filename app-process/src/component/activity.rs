//! The component that the user sees. Its `cx` is in `activity_context`.

use std::any::Any;
use std::fmt;
use std::io::Write;
use std::rc::Rc;
use std::sync::Arc;

use bindery_proto::app::TrimLevel;
use bindery_proto::app::i_application_thread::ResultInfo;
use bindery_proto::content::Configuration;
use bindery_proto::{Bundle, Intent, PersistableBundle, Uri};

use super::activity_context::{ActivityScope, ActivityState};
use super::permissions;
use super::{Attached, Contexts};
use crate::activity_thread::MemoryWarning;
use crate::view::{KeyEvent, Menu, MenuItem, MotionEvent, WindowCallback};
use crate::{ActivityContext, Context, Result};

/// One screen of an app. The callbacks are listed in the order in which they can come.
#[allow(unused_variables)]
pub trait Activity: Sized + 'static {
    /// The first callback. What it returns becomes the base of the activity's context.
    fn attach_base_context(&mut self, base: Arc<dyn Context>) -> Result<Arc<dyn Context>> {
        Ok(base)
    }

    /// Runs once. `saved` is what an earlier instance put away in `on_save_instance_state`.
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, saved: Option<&Bundle>) -> Result<()> {
        Ok(())
    }

    /// Comes in place of `on_create` if the manifest says `persistAcrossReboots`. `persistent` is
    /// what an earlier instance saved, perhaps before a boot. By default it calls `on_create`.
    fn on_create_persistable(
        &mut self,
        cx: &mut ActivityContext<Self>,
        saved: Option<&Bundle>,
        persistent: Option<&PersistableBundle>,
    ) -> Result<()> {
        self.on_create(cx, saved)
    }

    /// A stopped activity is about to be started again.
    fn on_restart(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        Ok(())
    }

    /// The activity becomes visible.
    fn on_start(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        Ok(())
    }

    /// Follows the first `on_start`, if there is saved state.
    fn on_restore_instance_state(
        &mut self,
        cx: &mut ActivityContext<Self>,
        saved: &Bundle,
    ) -> Result<()> {
        Ok(())
    }

    /// Comes in place of that for `persistAcrossReboots`, if there is either kind of state. By
    /// default it calls `on_restore_instance_state` with `saved`, if there is that.
    fn on_restore_instance_state_persistable(
        &mut self,
        cx: &mut ActivityContext<Self>,
        saved: Option<&Bundle>,
        persistent: Option<&PersistableBundle>,
    ) -> Result<()> {
        saved.map_or(Ok(()), |saved| self.on_restore_instance_state(cx, saved))
    }

    /// The activity has been created, started and restored.
    fn on_post_create(
        &mut self,
        cx: &mut ActivityContext<Self>,
        saved: Option<&Bundle>,
    ) -> Result<()> {
        Ok(())
    }

    /// A start has come to this instance instead of making another. `cx.intent()` is unchanged.
    fn on_new_intent(&mut self, cx: &mut ActivityContext<Self>, intent: &Intent) -> Result<()> {
        Ok(())
    }

    /// An activity that was started for a result has finished.
    fn on_activity_result(
        &mut self,
        cx: &mut ActivityContext<Self>,
        request_code: i32,
        result_code: i32,
        data: Option<&Intent>,
    ) -> Result<()> {
        Ok(())
    }

    /// The answer to [`request_permissions`](ActivityContext::request_permissions): whether the app
    /// now holds each of them. Both lists are empty if the question was interrupted.
    fn on_request_permissions_result(
        &mut self,
        cx: &mut ActivityContext<Self>,
        request_code: i32,
        permissions: &[String],
        granted: &[bool],
    ) -> Result<()> {
        Ok(())
    }

    /// The activity is in front.
    fn on_resume(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        Ok(())
    }

    /// The window has come on the screen for the first time.
    fn on_attached_to_window(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        Ok(())
    }

    /// Fills the options menu: once, and again after `invalidate_options_menu`. If it has items,
    /// the MENU key and a button in the title bar open it.
    fn on_create_options_menu(
        &mut self,
        cx: &mut ActivityContext<Self>,
        menu: &mut Menu,
    ) -> Result<()> {
        Ok(())
    }

    /// Input begins or ceases to come to the activity's own window.
    fn on_window_focus_changed(
        &mut self,
        cx: &mut ActivityContext<Self>,
        has_focus: bool,
    ) -> Result<()> {
        Ok(())
    }

    /// Sees each touch event first. True consumes it; false lets the window pass it on.
    fn dispatch_touch_event(
        &mut self,
        cx: &mut ActivityContext<Self>,
        event: &MotionEvent,
    ) -> Result<bool> {
        Ok(false)
    }

    /// Sees each key event first. True consumes it; false lets the window pass it on.
    fn dispatch_key_event(
        &mut self,
        cx: &mut ActivityContext<Self>,
        event: &KeyEvent,
    ) -> Result<bool> {
        Ok(false)
    }

    /// A touch begins, or a key or text comes.
    fn on_user_interaction(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        Ok(())
    }

    /// A touch event that the view has not consumed. Its origin is below the title bar. True
    /// consumes it; otherwise a touch outside a floating window finishes the activity.
    fn on_touch_event(
        &mut self,
        cx: &mut ActivityContext<Self>,
        event: &MotionEvent,
    ) -> Result<bool> {
        Ok(false)
    }

    /// A turn of the wheel or a move of the mouse that the view has not consumed.
    fn on_generic_motion_event(
        &mut self,
        cx: &mut ActivityContext<Self>,
        event: &MotionEvent,
    ) -> Result<bool> {
        Ok(false)
    }

    /// A key that the view has not consumed goes down. True keeps BACK and MENU from their effect.
    fn on_key_down(&mut self, cx: &mut ActivityContext<Self>, event: &KeyEvent) -> Result<bool> {
        Ok(false)
    }

    /// Like `on_key_down`, when the key comes up.
    fn on_key_up(&mut self, cx: &mut ActivityContext<Self>, event: &KeyEvent) -> Result<bool> {
        Ok(false)
    }

    /// Typed characters that the view has not consumed.
    fn on_key_multiple(&mut self, cx: &mut ActivityContext<Self>, text: &str) -> Result<bool> {
        Ok(false)
    }

    /// BACK has gone down and up, and nobody has consumed it. By default the activity leaves.
    fn on_back_pressed(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        cx.go_back()
    }

    /// The options menu is about to open.
    fn on_prepare_options_menu(
        &mut self,
        cx: &mut ActivityContext<Self>,
        menu: &mut Menu,
    ) -> Result<()> {
        Ok(())
    }

    /// The user has chosen from the options menu, which then closes.
    fn on_options_item_selected(
        &mut self,
        cx: &mut ActivityContext<Self>,
        item: &MenuItem,
    ) -> Result<()> {
        Ok(())
    }

    /// The options menu has closed, with or without a choice.
    fn on_options_menu_closed(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        Ok(())
    }

    /// Only what the manifest's `configChanges` lists has changed. Any other change relaunches the
    /// activity.
    fn on_configuration_changed(
        &mut self,
        cx: &mut ActivityContext<Self>,
        configuration: &Configuration,
    ) -> Result<()> {
        Ok(())
    }

    /// The referrer to give an activity that this one starts, in place of the package's name.
    /// `intent` is this activity's own. There is no `self`, which whoever starts is borrowing.
    fn on_provide_referrer(intent: &Intent) -> Option<Uri> {
        None
    }

    /// The pause that follows is the user's doing.
    fn on_user_leave_hint(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        Ok(())
    }

    /// The activity is no longer in front. The next one waits for this to return.
    fn on_pause(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        Ok(())
    }

    /// The activity is no longer visible.
    fn on_stop(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        Ok(())
    }

    /// Follows `on_stop` unless the activity is finishing. What it puts in `state` outlives the
    /// process.
    fn on_save_instance_state(
        &mut self,
        cx: &mut ActivityContext<Self>,
        state: &mut Bundle,
    ) -> Result<()> {
        Ok(())
    }

    /// Comes in place of that for `persistAcrossReboots`. What it puts in `persistent`, which is
    /// empty, outlives the system. By default it calls `on_save_instance_state`.
    fn on_save_instance_state_persistable(
        &mut self,
        cx: &mut ActivityContext<Self>,
        state: &mut Bundle,
        persistent: &mut PersistableBundle,
    ) -> Result<()> {
        self.on_save_instance_state(cx, state)
    }

    /// Hands any value to the instance that replaces this one in a relaunch.
    fn on_retain_non_configuration_instance(
        &mut self,
        cx: &mut ActivityContext<Self>,
    ) -> Result<Option<Box<dyn Any>>> {
        Ok(None)
    }

    /// A good time to let go of caches; `level` says how pressing that is.
    fn on_trim_memory(&mut self, cx: &mut ActivityContext<Self>, level: TrimLevel) -> Result<()> {
        Ok(())
    }

    /// Memory is short, and no cached process is left to kill.
    fn on_low_memory(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        Ok(())
    }

    /// The activity's end. It does not run when the process is killed.
    fn on_destroy(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        Ok(())
    }

    /// Follows `on_destroy`, if the window has been on the screen.
    fn on_detached_from_window(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        Ok(())
    }

    /// The system's owner asks the activity to describe itself. An error goes to the owner, and
    /// does not crash the app.
    fn dump(
        &mut self,
        cx: &mut ActivityContext<Self>,
        args: &[String],
        out: &mut dyn Write,
    ) -> Result<()> {
        Ok(())
    }
}

/// One call into an activity.
pub(crate) enum Callback<'a> {
    Create(Option<&'a Bundle>),
    CreatePersistable(Option<&'a Bundle>, Option<&'a PersistableBundle>),
    Restart,
    Start,
    RestoreInstanceState(&'a Bundle),
    RestorePersistable(Option<&'a Bundle>, Option<&'a PersistableBundle>),
    PostCreate(Option<&'a Bundle>),
    NewIntent(&'a Intent),
    ActivityResult(&'a ResultInfo),
    Resume,
    ConfigurationChanged(&'a Configuration),
    MemoryWarning(MemoryWarning),
    UserLeaveHint,
    Pause,
    Stop,
    SaveInstanceState(&'a mut Bundle),
    SavePersistable(&'a mut Bundle, &'a mut PersistableBundle),
    RetainNonConfigurationInstance(&'a mut Option<Box<dyn Any>>),
    Destroy,
    /// It sets the flag if the activity consumes an event.
    Window(WindowCallback<'a>, &'a mut bool),
}

impl Callback<'_> {
    /// Its name in the lifecycle log.
    fn name(&self) -> &'static str {
        match self {
            Self::Create(_) | Self::CreatePersistable(..) => "onCreate",
            Self::Restart => "onRestart",
            Self::Start => "onStart",
            Self::RestoreInstanceState(_) | Self::RestorePersistable(..) => {
                "onRestoreInstanceState"
            }
            Self::PostCreate(_) => "onPostCreate",
            Self::NewIntent(_) => "onNewIntent",
            Self::ActivityResult(result) if permissions::is_answer(result) => {
                "onRequestPermissionsResult"
            }
            Self::ActivityResult(_) => "onActivityResult",
            Self::Resume => "onResume",
            Self::ConfigurationChanged(_) => "onConfigurationChanged",
            Self::MemoryWarning(warning) => warning.name(),
            Self::UserLeaveHint => "onUserLeaveHint",
            Self::Pause => "onPause",
            Self::Stop => "onStop",
            Self::SaveInstanceState(_) | Self::SavePersistable(..) => "onSaveInstanceState",
            Self::RetainNonConfigurationInstance(_) => "onRetainNonConfigurationInstance",
            Self::Destroy => "onDestroy",
            Self::Window(callback, _) => callback.name(),
        }
    }
}

/// Makes an activity's callbacks, and logs them.
pub(crate) trait AttachedActivity {
    fn perform(&self, callback: Callback<'_>) -> Result<()>;
    fn dump(&self, args: &[String], out: &mut dyn Write) -> Result<()>;
    fn finish(&self) -> Result<()>;
    /// Its [`ActivityHandle`](crate::ActivityHandle).
    fn handle(&self) -> Result<Box<dyn Any>>;
}

impl<A: Activity> AttachedActivity for Attached<A, ActivityScope> {
    fn handle(&self) -> Result<Box<dyn Any>> {
        Ok(Box::new(self.call(|_, cx| Ok(cx.handle.clone()))?))
    }

    fn perform(&self, callback: Callback<'_>) -> Result<()> {
        self.call(|it, cx| {
            cx.scope.0.outer.base.owner().trace(callback.name());
            match callback {
                Callback::Create(saved) => it.on_create(cx, saved),
                Callback::CreatePersistable(saved, persistent) => {
                    it.on_create_persistable(cx, saved, persistent)
                }
                Callback::Restart => it.on_restart(cx),
                Callback::Start => it.on_start(cx),
                Callback::RestoreInstanceState(saved) => it.on_restore_instance_state(cx, saved),
                Callback::RestorePersistable(saved, persistent) => {
                    it.on_restore_instance_state_persistable(cx, saved, persistent)
                }
                Callback::PostCreate(saved) => it.on_post_create(cx, saved),
                Callback::NewIntent(intent) => it.on_new_intent(cx, intent),
                Callback::ActivityResult(result) if permissions::is_answer(result) => {
                    permissions::deliver(it, cx, result)
                }
                Callback::ActivityResult(ResultInfo {
                    request_code, result_code, data, ..
                }) => it.on_activity_result(cx, *request_code, *result_code, data.as_ref()),
                Callback::Resume => it.on_resume(cx),
                Callback::ConfigurationChanged(new) => it.on_configuration_changed(cx, new),
                Callback::MemoryWarning(MemoryWarning::Trim(level)) => it.on_trim_memory(cx, level),
                Callback::MemoryWarning(MemoryWarning::Low) => it.on_low_memory(cx),
                Callback::UserLeaveHint => it.on_user_leave_hint(cx),
                Callback::Pause => it.on_pause(cx),
                Callback::Stop => it.on_stop(cx),
                Callback::SaveInstanceState(state) => it.on_save_instance_state(cx, state),
                Callback::SavePersistable(state, persistent) => {
                    it.on_save_instance_state_persistable(cx, state, persistent)
                }
                Callback::RetainNonConfigurationInstance(retained) => {
                    *retained = it.on_retain_non_configuration_instance(cx)?;
                    Ok(())
                }
                Callback::Destroy => it.on_destroy(cx),
                Callback::Window(callback, consumed) => {
                    *consumed = callback.call(it, cx)?;
                    Ok(())
                }
            }
        })
    }

    /// Not logged: looking at an activity is no part of its life.
    fn dump(&self, args: &[String], out: &mut dyn Write) -> Result<()> {
        self.call(|it, cx| it.dump(cx, args, out))
    }

    fn finish(&self) -> Result<()> {
        self.call(|_, cx| cx.finish())
    }
}

type Attach = dyn FnOnce(&Rc<ActivityState>) -> Result<Box<dyn AttachedActivity>>;

/// A new [`Activity`] of any type, as an [`AppComponentFactory`](crate::AppComponentFactory)
/// returns it.
pub struct AnyActivity {
    attach: Box<Attach>,
    pub(crate) provide_referrer: fn(&Intent) -> Option<Uri>,
}

impl AnyActivity {
    /// Hides the type of `activity`.
    pub fn new<A: Activity>(activity: A) -> Self {
        let attach: Box<Attach> = Box::new(|state| {
            let outer = &state.outer;
            let wrapper = outer.themed.wrapper();
            let contexts = Contexts { base: &outer.base, wrapper, outer: outer.clone() };
            let scope = ActivityScope(state.clone());
            Ok(Box::new(Attached::attach(activity, A::attach_base_context, contexts, scope)?))
        });
        Self { attach, provide_referrer: A::on_provide_referrer }
    }

    pub(crate) fn attach(self, state: &Rc<ActivityState>) -> Result<Box<dyn AttachedActivity>> {
        (self.attach)(state)
    }
}

impl fmt::Debug for AnyActivity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyActivity").finish_non_exhaustive()
    }
}

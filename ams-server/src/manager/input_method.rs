//! The keyboard on the screen: which service it is, when it shows, and whom it types for.
//!
//! The current input method is the best service for its action among the packages to which the owner
//! has granted the permission. It is started when a field first wants it, and adds its window.

use bindery_binder::{Binder, Exception};
use bindery_proto::user::user_id;
use bindery_proto::view::{EditorInfo, InputEvent, InputMethodManagerProxy, InputType, Rect};
use bindery_proto::{ComponentName, Intent};
use log::Level;
use serde_json::{Value, json};

use super::screen::Delivery;
use super::windows::{TextField, check_event};
use super::{AppCall, Caller, Env, Machine, Manager, ProcId, ServiceIntent, Uid};
use crate::packages::PackageChange;

#[derive(Clone, Debug, PartialEq)]
struct Method {
    service: ComponentName,
    uid: Uid,
}

/// One field's time in the focus, until its generation changes.
#[derive(Debug)]
struct Session {
    id: i64,
    field: TextField,
    method: Option<Method>,
    /// The keyboard's window and its process, once that has heard of the field.
    keyboard: Option<(Binder, ProcId)>,
    /// The request for which the service was last started. Each gets one attempt, so a keyboard
    /// that crashes as it starts does not spin.
    started_for: Option<i64>,
}

#[derive(Debug, Default)]
pub(crate) struct InputMethods {
    session: Option<Session>,
    last_session: i64,
    /// The one that was started last, to be stopped when another takes its place.
    started: Option<Method>,
    are_packages_changed: bool,
}

/// Those that have the permission, best first.
fn methods<'a>(env: &Env<'a>) -> impl Iterator<Item = Method> + use<'a> {
    let (packages, user) = (env.packages, env.users.current());
    let services = packages.services_for_action(InputMethodManagerProxy::SERVICE_INTERFACE, user);
    services.into_iter().filter_map(move |service| {
        let service = service.component.name.clone();
        let uid = packages.uid(service.package(), user)?;
        let is_granted = packages.check_permission(InputMethodManagerProxy::PERMISSION, uid);
        is_granted.then_some(Method { service, uid })
    })
}

pub(super) fn current_method_uid(env: &Env) -> Option<Uid> {
    methods(env).next().map(|method| method.uid)
}

impl Method {
    fn intent(&self) -> ServiceIntent {
        let intent = Intent::new().action(InputMethodManagerProxy::SERVICE_INTERFACE);
        let (intent, user) = (intent.class(self.service.clone()), user_id(self.uid));
        ServiceIntent { intent, resolved_type: None, user }
    }
}

impl Session {
    fn is_for(&self, field: &TextField) -> bool {
        let kind = |field: &TextField| EditorInfo { bounds: Rect::default(), ..field.editor };
        self.field.window == field.window && kind(&self.field) == kind(field)
    }

    /// Tells the keyboard that is there now, if that is news.
    fn use_keyboard(&mut self, env: &mut Env, keyboard: Option<(Binder, ProcId)>) {
        if self.keyboard == keyboard {
            return;
        }
        let mut editor = EditorInfo { bounds: Rect::default(), ..self.field.editor };
        if editor.input_type.name().is_none() {
            editor.input_type = InputType::TEXT;
        }
        let former = std::mem::replace(&mut self.keyboard, keyboard.clone());
        for (keyboard, editor) in [(former, None), (keyboard, Some(editor))] {
            if let Some((token, process)) = keyboard {
                env.call(process, AppCall::Editor { token, session: self.id, editor });
            }
        }
    }
}

impl Manager {
    /// Ends an event: gives the field that has the focus a keyboard, or takes that away.
    pub(super) fn follow_text_field(&mut self, env: &mut Env) {
        let field = self.windows.text_field();
        let methods_of = &mut self.input_methods;
        let may_be_another = std::mem::take(&mut methods_of.are_packages_changed);
        let is_over = |session: &mut Session| {
            field.as_ref().is_none_or(|field| !session.is_for(field))
                // A grant is not announced, so each request looks again.
                || ((may_be_another || session.started_for != field.as_ref().map(|it| it.request))
                    && session.method != methods(env).next())
        };
        if let Some(mut session) = methods_of.session.take_if(is_over) {
            session.use_keyboard(env, None);
        }
        let Some(field) = field else { return self.windows.show_keyboard(None) };

        let session = methods_of.session.get_or_insert_with(|| {
            methods_of.last_session += 1;
            let (id, field, method) = (methods_of.last_session, field.clone(), methods(env).next());
            Session { id, field, method, keyboard: None, started_for: None }
        });
        let method = session.method.as_ref();
        let keyboard = method.and_then(|it| self.windows.keyboard_of(&it.service, it.uid));
        let keyboard = keyboard.map(|(token, process)| (token.clone(), process));
        self.windows.show_keyboard(keyboard.as_ref().map(|(token, _)| token.clone()));
        if session.keyboard != keyboard {
            // The one that comes knows nothing of what was composed before.
            self.windows.finish_composing(env);
        }
        session.use_keyboard(env, keyboard);
        let is_new_request = session.started_for.replace(field.request) != Some(field.request);
        if is_new_request
            && session.keyboard.is_none()
            && let Some(method) = session.method.clone()
        {
            self.start_input_method(env, method);
        }
    }

    fn start_input_method(&mut self, env: &mut Env, method: Method) {
        let system = Caller::owner(0);
        let former = self.input_methods.started.replace(method.clone());
        if let Some(former) = former.filter(|former| *former != method) {
            // It may have been uninstalled.
            let _ = self.services.stop_service(env, &system, &former.intent());
        }
        if let Err(why) = self.services.start_service(env, &system, method.intent(), true) {
            let message = format!("Cannot start the input method {}: {why}", method.service);
            env.log_about(method.uid, Level::Warn, message);
        }
    }

    /// False if the session has ended, or the field takes no such event.
    pub(crate) fn send_from_keyboard(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        session: i64,
        event: InputEvent,
    ) -> Result<bool, Exception> {
        check_event(&event)?;
        if matches!(event, InputEvent::Motion(_)) {
            return Err(Exception::illegal_argument("A keyboard sends keys and text, no touches"));
        }
        if !self.is_its_session(env, caller, "sendInput", session)? {
            return Ok(false);
        }
        let is_system_key = matches!(&event, InputEvent::Key(key) if Self::is_system_key(key.code));
        Ok(!is_system_key && self.inject_input(env, event, None)? != Delivery::Dropped)
    }

    pub(crate) fn hide_keyboard(
        &mut self,
        env: &Env,
        caller: &Caller,
        session: i64,
    ) -> Result<(), Exception> {
        if self.is_its_session(env, caller, "hideSoftInput", session)? {
            self.windows.dismiss_keyboard(env);
        }
        Ok(())
    }

    fn is_its_session(
        &self,
        env: &Env,
        caller: &Caller,
        method: &str,
        id: i64,
    ) -> Result<bool, Exception> {
        super::access::enforce(env, caller, method, InputMethodManagerProxy::PERMISSION)?;
        let session = self.input_methods.session.as_ref().filter(|session| session.id == id);
        let keyboard = session.and_then(|session| session.keyboard.as_ref());
        Ok(keyboard.is_some_and(|(_, process)| Some(*process) == caller.process))
    }
}

impl Machine for InputMethods {
    fn on_package_changed(&mut self, _: &mut Env, _: &PackageChange) {
        self.are_packages_changed = true;
    }

    fn dump_section(&self, env: &Env, section: &str) -> Option<Value> {
        if section != InputMethodManagerProxy::SERVICE_NAME {
            return None;
        }
        let methods: Vec<_> = methods(env).map(|method| method.service.to_string()).collect();
        let session = self.session.as_ref();
        let input_type = session.and_then(|session| session.field.editor.input_type.name());
        Some(json!({
            "current": methods.first(),
            "methods": methods,
            "input_type": input_type.map(str::to_lowercase),
            "shown": session.is_some_and(|session| session.keyboard.is_some()),
        }))
    }
}

//! Services as clients: overlays, bars, their panels and keyboards.

use bindery_binder::{Binder, Exception};
use bindery_proto::ComponentName;
use bindery_proto::user::{USER_SYSTEM, user_id};
use bindery_proto::view::{Gravity, LayoutParams, WindowType};

use super::Windows;
use super::window::{Role, Window};
use crate::manager::{Caller, Cost, Env, Importance, Kind, ProcId, Uid};

const EDGES: [Gravity; 4] = [Gravity::TOP, Gravity::BOTTOM, Gravity::LEFT, Gravity::RIGHT];

impl Windows {
    /// Adds a window or moves one. The caller has the permission for its type.
    pub(in crate::manager) fn put_window(
        &mut self,
        env: &Env,
        caller: &Caller,
        (token, service): (Binder, ComponentName),
        params: LayoutParams,
    ) -> Result<(), Exception> {
        let process = caller.app_process("putWindow")?;
        let refuse = |fault: String| {
            Exception::illegal_argument(format!("Bad window of {}: {fault}", service.short()))
        };
        check_params(&params).map_err(refuse)?;
        if let Some(window) = self.window_mut(&token) {
            return match &mut window.role {
                Role::Service { params: former, .. }
                    if window.process == Some(process) && former.kind == params.kind =>
                {
                    *former = params;
                    Ok(())
                }
                _ => Err(refuse("its token is that of another window".into())),
            };
        }
        let (count, limit) = (self.count_windows(caller.uid, None) + 1, env.limits.windows);
        if count > limit {
            let fault = format!("its app would have {count} windows, and the limit is {limit}");
            return Err(refuse(fault));
        }
        let name_bytes = service.package().len() + service.class().len();
        let cost = Cost::new(caller.uid, Kind::Window, size_of::<Window>() + name_bytes);
        let role = Role::Service { params, _charge: env.charge(cost)? };
        let mut window = Window::new(token, service, caller.uid, role, self.next_number());
        window.process = Some(process);
        let is_above = |other: &&Window| other.kind().is_some_and(|kind| kind.0 > params.kind.0);
        let index = self.stack.iter().take_while(is_above).count();
        self.stack.insert(index, window);
        Ok(())
    }

    pub(crate) fn remove_window(&mut self, env: &mut Env, process: ProcId, token: &Binder) {
        self.remove_service_windows(env, |it| it.token == *token && it.process == Some(process));
    }

    pub(super) fn remove_service_windows(
        &mut self,
        env: &mut Env,
        is_doomed: impl Fn(&Window) -> bool,
    ) {
        for mut window in self.stack.extract_if(.., |it| it.kind().is_some() && is_doomed(it)) {
            window.drop_input(env);
            self.wishes.remove(&window.token);
            self.frames.damage(window.clip);
        }
    }

    /// Whether the token is that of one of this process's services' windows.
    pub(in crate::manager) fn is_service_window_of(&self, process: ProcId, token: &Binder) -> bool {
        self.window(token).is_some_and(|it| it.kind().is_some() && it.process == Some(process))
    }

    /// The newest keyboard window of this service, and its process.
    pub(in crate::manager) fn keyboard_of(
        &self,
        service: &ComponentName,
        uid: Uid,
    ) -> Option<(&Binder, ProcId)> {
        let mut keyboards = self.stack.iter().filter(|it| it.kind() == Some(WindowType::KEYBOARD));
        let window = keyboards.find(|window| window.uid == uid && window.class == *service)?;
        Some((&window.token, window.process?))
    }

    /// Shows the keyboard window with this token, or none.
    pub(in crate::manager) fn show_keyboard(&mut self, token: Option<Binder>) {
        self.keyboard = token;
    }

    /// Whether a service's window may be on the screen now. The system user's bars serve all users.
    pub(super) fn is_allowed(&self, env: &Env, window: &Window) -> bool {
        let user = user_id(window.uid);
        let is_for_all = user == USER_SYSTEM && window.kind() != Some(WindowType::OVERLAY);
        !self.display.is_asleep()
            && (is_for_all || user == env.users.current())
            && window.kind().is_none_or(|kind| self.may_show_over_lock(env, kind, window.uid))
    }

    pub(in crate::manager) fn processes_of_services(&self) -> impl Iterator<Item = ProcId> {
        self.visible().filter(|window| window.kind().is_some()).filter_map(|window| window.process)
    }

    /// What its services' windows make a process worth.
    pub(in crate::manager) fn importance(&self, process: ProcId) -> Importance {
        let kinds =
            self.visible().filter(|it| it.process == Some(process)).filter_map(Window::kind);
        let worth = kinds.map(|kind| match kind {
            WindowType::OVERLAY => Importance::Perceptible,
            _ => Importance::Visible,
        });
        worth.max().unwrap_or_default()
    }
}

fn check_params(params: &LayoutParams) -> Result<(), String> {
    if params.gravity.name().is_none() {
        return Err(format!("there is no gravity {}", params.gravity.0));
    }
    if params.display != 0 {
        return Err(format!("there is no display {}, only 0", params.display));
    }
    if params.kind == WindowType::STATUS_BAR && !EDGES.contains(&params.gravity) {
        let gravity = params.gravity;
        return Err(format!("a bar's gravity is TOP, BOTTOM, LEFT or RIGHT, not {gravity:?}"));
    }
    for (name, length) in [("width", params.width), ("height", params.height)] {
        if length != LayoutParams::MATCH_PARENT && !(length.is_finite() && length > 0.0) {
            return Err(format!("its {name} is {length}, and must be above 0 or MATCH_PARENT"));
        }
    }
    match [params.x, params.y].into_iter().find(|distance| !distance.is_finite()) {
        Some(distance) => Err(format!("it has {distance} where a distance must be")),
        None => Ok(()),
    }
}

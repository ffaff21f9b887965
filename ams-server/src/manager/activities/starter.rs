//! startActivity: resolves the intent, checks the caller, and carries out the placement.
//!
//! Everything that can refuse a start comes before the first change.

use bindery_binder::{Binder, Exception};
use bindery_proto::app::i_activity_manager::{StartRequest, StartResult, WaitResult};
use bindery_proto::app::i_application_thread::{ReferrerIntent, ResultInfo};
use bindery_proto::content::pm::{ActivityInfo, ApplicationInfo, LaunchMode};
use bindery_proto::{ComponentName, IntentFlags};
use log::Level;

use super::Activities;
use super::mail::{Letter, MAIL, Mailbox};
use super::placement::{Action, Placement, Wish};
use super::record::{ActivityId, Record, ResultTarget, State, Unanswered};
use super::tasks::{Origin, TaskId};
use crate::manager::{Answer, Caller, Charge, Env, StartedBy, Ticket, UserId};

/// A start whose activity is known and may be started by the caller.
struct Start {
    /// Its intent names the activity.
    request: StartRequest,
    info: ActivityInfo,
    application: ApplicationInfo,
    origin: Origin,
    charge: Charge,
    source: Option<ActivityId>,
    result_to: Option<ResultTarget>,
}

impl Start {
    fn has(&self, flag: IntentFlags) -> bool {
        self.request.intent.has_flags(flag)
    }
}

/// Why a start goes no further.
enum Stop {
    Code(StartResult),
    Refused(Exception),
}

impl Activities {
    pub(crate) fn start_activity(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        request: StartRequest,
        user: UserId,
    ) -> Result<StartResult, Exception> {
        self.start(env, caller, request, user, None)
    }

    /// Answers the ticket once the activity is idle or has gone, unless this returns an error.
    pub(crate) fn start_activity_and_wait(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        request: StartRequest,
        user: UserId,
        ticket: Ticket,
    ) -> Result<(), Exception> {
        self.start(env, caller, request, user, Some(ticket)).map(drop)
    }

    fn start(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        request: StartRequest,
        user: UserId,
        ticket: Option<Ticket>,
    ) -> Result<StartResult, Exception> {
        let start = match self.prepare(env, caller, request, user) {
            Ok(start) => start,
            Err(Stop::Refused(why)) => return Err(why),
            Err(Stop::Code(result)) => {
                if let Some(ticket) = ticket {
                    let outcome = WaitResult { result, ..WaitResult::default() };
                    env.answer(ticket, Answer::Started(outcome));
                }
                return Ok(result);
            }
        };
        let placement = self.place(&Wish {
            info: &start.info,
            origin: &start.origin,
            flags: start.request.intent.get_flags(),
            source: start.source,
            for_result: start.result_to.is_some() && !start.has(IntentFlags::ACTIVITY_NEW_TASK),
        });
        self.admit(env, &start, placement.action)?;

        let intent = &start.request.intent;
        env.log(Level::Info, format!("START u{user} {intent} from uid {}", caller.uid));
        let user_leaving = !start.has(IntentFlags::ACTIVITY_NO_USER_ACTION);
        let result = self.carry_out(env, start, placement);
        if let Some(top) = self.top() {
            self.waiters.await_start(env, top, &self.records[top].class, ticket, result);
        }
        self.pause_unless_on_top(env, user_leaving);
        self.settle(env);
        Ok(result)
    }

    fn prepare(
        &self,
        env: &Env,
        caller: &Caller,
        mut request: StartRequest,
        user: UserId,
    ) -> Result<Start, Stop> {
        let source = request.source.as_ref().and_then(|token| self.own_activity(caller, token));
        let result_to = self.result_target(&request, source)?;
        let info = resolve(env, caller, &request, user)?.clone();
        let name = &info.component.name;
        let application = env.packages.application_info(name.package(), user);
        let application = application.ok_or(Stop::Code(StartResult::CLASS_NOT_FOUND))?;
        if user != self.current_user {
            return Err(Stop::Code(StartResult::NOT_CURRENT_USER_ACTIVITY));
        }
        request.intent.set_component(Some(name.clone()));

        let class = info.target_activity.as_deref().unwrap_or(name.class());
        let class = ComponentName::new(name.package(), class);
        let origin = Origin {
            user,
            affinity: info.task_affinity.clone(),
            intent: request.intent.clone_filter().class(class.clone()),
            class,
            exclusive: info.launch_mode == LaunchMode::SINGLE_INSTANCE,
        };
        // The owner starts every app, and would soon reach a limit that is meant for one.
        let payer = if caller.is_owner() { application.uid } else { caller.uid };
        let charge = Charge::new(payer, &request);
        Ok(Start { request, info, application, origin, charge, source, result_to })
    }

    fn result_target(
        &self,
        request: &StartRequest,
        source: Option<ActivityId>,
    ) -> Result<Option<ResultTarget>, Stop> {
        let Some(activity) = source else { return Ok(None) };
        let (source, request_code) = (&self.records[activity], request.request_code);
        let forwards = request.intent.has_flags(IntentFlags::ACTIVITY_FORWARD_RESULT);
        match (forwards, request_code >= 0) {
            (true, true) => Err(Stop::Code(StartResult::FORWARD_AND_REQUEST_CONFLICT)),
            (true, false) => Ok(source.result_to),
            (false, true) if !source.finishing => Ok(Some(ResultTarget { activity, request_code })),
            (false, _) => Ok(None),
        }
    }

    /// Checks the limits. Last of all it asks for the process, which may be refused too.
    fn admit(&self, env: &mut Env, start: &Start, action: Action) -> Result<(), Exception> {
        let limit = env.limits.activities;
        if let Some(target) = start.result_to.and_then(|it| self.records.get(it.activity)) {
            self.mail_quota.check(
                env,
                Charge::new(target.uid, &ResultInfo::default()),
                MAIL,
                limit,
            )?;
        }
        match action {
            Action::Reveal => Ok(()),
            Action::Deliver(_) => self.mail_quota.check(env, start.charge, MAIL, limit),
            Action::Create => {
                self.quota.check(env, start.charge, "activities", limit)?;
                let process = &start.info.component.process_name;
                let started = env.start_process(&start.application, process, StartedBy::User);
                started.map(drop).map_err(|why| {
                    let name = start.origin.class.short();
                    Exception::illegal_state(format!("Unable to start {name}: {why}"))
                })
            }
        }
    }

    fn carry_out(&mut self, env: &mut Env, mut start: Start, placement: Placement) -> StartResult {
        if let Some(source) = start.source
            && start.has(IntentFlags::ACTIVITY_FORWARD_RESULT)
        {
            self.records[source].result_to = None;
        }
        // The user can leave another task at any time, so a result from there might never come.
        if start.has(IntentFlags::ACTIVITY_NEW_TASK)
            && let Some(target) = start.result_to.take()
        {
            self.cancel_result(env, target);
        }

        let front_task = self.top().map(|top| self.records[top].task);
        let task = placement.task.unwrap_or_else(|| self.tasks.create(start.origin.clone()));
        self.tasks.move_to_front(task);
        if placement.is_root && placement.task.is_some() {
            self.tasks.set_origin(task, start.origin.clone());
        }
        let result = match placement.action {
            Action::Create => {
                self.create(env, start, task);
                StartResult::SUCCESS
            }
            Action::Deliver(id) => {
                let StartRequest { intent, calling_package: referrer, .. } = start.request;
                let letter = Letter::NewIntent(Box::new(ReferrerIntent { intent, referrer }));
                self.records[id].mailbox.post(&mut self.mail_quota, letter, start.charge);
                self.tasks.put_on_top(task, id);
                match front_task == Some(task) {
                    true => StartResult::DELIVERED_TO_TOP,
                    false => StartResult::TASK_TO_FRONT,
                }
            }
            Action::Reveal => StartResult::TASK_TO_FRONT,
        };
        // Only now, or the task might end for lack of activities.
        for id in placement.finish {
            self.finish(env, id);
        }
        result
    }

    fn create(&mut self, env: &Env, start: Start, task: TaskId) {
        self.quota.add(start.charge);
        let id = self.records.add(Record {
            token: Binder::token(),
            task,
            info: start.info,
            class: start.origin.class,
            user: start.origin.user,
            uid: start.application.uid,
            intent: start.request.intent,
            referrer: start.request.calling_package,
            charge: start.charge,
            result_to: start.result_to,
            finishing: false,
            state: State::Absent,
            process: None,
            configuration: env.configuration.clone(),
            unanswered: Unanswered::default(),
            restorable: true,
            saved_state: None,
            mailbox: Mailbox::default(),
            launches: (0, env.now),
        });
        self.tasks.put_on_top(task, id);
    }
}

/// The best activity for the intent among those that the caller may start.
fn resolve<'a>(
    env: &Env<'a>,
    caller: &Caller,
    request: &StartRequest,
    user: UserId,
) -> Result<&'a ActivityInfo, Stop> {
    let intent = &request.intent;
    let mut first_denial = None;
    for found in env.packages.query_activities(intent, request.resolved_type.as_deref(), user) {
        match env.packages.check_component_access(caller.uid, &found.info.component, user) {
            Ok(()) => return Ok(found.info),
            Err(denial) => first_denial = first_denial.or(Some(denial)),
        }
    }
    Err(match (first_denial, intent.get_component()) {
        (Some(denial), _) => Stop::Refused(Exception::security(format!(
            "Permission Denial: starting {intent} from {caller} {denial}"
        ))),
        (None, Some(_)) => Stop::Code(StartResult::CLASS_NOT_FOUND),
        (None, None) => Stop::Code(StartResult::INTENT_NOT_RESOLVED),
    })
}

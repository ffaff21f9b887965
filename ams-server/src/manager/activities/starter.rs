//! startActivity: resolves the intent, checks the caller, and carries out the placement.
//!
//! Everything that can refuse a start comes before the first change. A refused start only cancels
//! the result that was asked for.

use std::sync::Arc;

use bindery_binder::{Binder, Exception};
use bindery_proto::IntentFlags;
use bindery_proto::app::i_activity_manager::{StartRequest, StartResult, WaitResult};
use bindery_proto::app::i_application_thread::ReferrerIntent;
use bindery_proto::content::pm::{ActivityInfo, ApplicationInfo};
use bindery_proto::user::ROOT_UID;
use log::Level;

use super::Activities;
use super::launch_flags::LaunchFlags;
use super::mail::{Letter, Mailbox};
use super::permissions::asks_for_permissions;
use super::placement::{Action, Placement, Wish};
use super::record::{ActivityId, Record, ResultTarget, State, Unanswered};
use super::resolver::{Choice, resolve};
use super::tasks::{Origin, TaskId};
use crate::manager::grants::{self, Holder, Needed};
use crate::manager::{
    Answer, Caller, Charge, Cost, Env, Kind, StartedBy, Ticket, UserId, Weigh, weigh_filter,
};

/// A start whose activity is known and may be started by the caller.
struct Start {
    /// Whose rights it has. For what a chooser has picked, that is not the chooser.
    caller: Caller,
    /// Its intent names the activity, and has the launch flags.
    request: StartRequest,
    info: ActivityInfo,
    application: ApplicationInfo,
    origin: Origin,
    /// For the intent, to the app that pays for the start.
    content: Arc<Charge>,
    source: Option<ActivityId>,
    result_to: Option<ResultTarget>,
    /// False if the result is to be cancelled at once.
    for_result: bool,
    choice: Option<Box<Choice>>,
    /// For the activity that gets the intent.
    grants: Needed,
}

impl Start {
    fn has(&self, flag: IntentFlags) -> bool {
        self.request.intent.has_flags(flag)
    }
}

/// Why a start goes no further.
pub(super) enum Stop {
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
        let flags = request.intent.get_flags();
        let source = request.source.as_ref().and_then(|token| self.own_activity(caller, token));
        let asker = self.result_target(&request, source).ok().flatten();
        let arranged = self.arrange(env, caller, request, user);
        if let Some(asker) = asker
            && arranged.is_err()
            && !flags.contains(IntentFlags::ACTIVITY_FORWARD_RESULT)
            && self.check_room_for_result(env, asker).is_ok()
        {
            self.cancel_result(env, asker);
        }
        let result = match arranged {
            Ok(result) => result,
            Err(Stop::Refused(why)) => return Err(why),
            Err(Stop::Code(result)) => {
                if let Some(ticket) = ticket {
                    let outcome = WaitResult { result, ..WaitResult::default() };
                    env.answer(ticket, Answer::Started(outcome));
                }
                return Ok(result);
            }
        };
        if let Some(top) = self.top()
            && let Some(record) = self.records.get(top)
        {
            self.waiters.await_start(env, top, &record.class, ticket, result);
            if flags.contains(IntentFlags::ACTIVITY_NEW_TASK | IntentFlags::ACTIVITY_TASK_ON_HOME) {
                let task = record.task;
                self.raise_home(env);
                self.tasks.move_to_front(task);
            }
        }
        self.pause_unless_on_top(env, !flags.contains(IntentFlags::ACTIVITY_NO_USER_ACTION));
        self.settle(env);
        Ok(result)
    }

    /// Changes the tasks as the start asks. The lifecycle steps are left to settling.
    pub(super) fn arrange(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        request: StartRequest,
        user: UserId,
    ) -> Result<StartResult, Stop> {
        let start = self.prepare(env, caller, request, user)?;
        self.wake_for_start(env, &start.origin).map_err(Stop::Refused)?;
        let placement = self.place(&Wish {
            info: &start.info,
            origin: &start.origin,
            source: start.source,
            for_result: start.for_result,
        });
        self.check_lock(env, &start, &placement)?;
        let charge = self.admit(env, &start, placement.action).map_err(Stop::Refused)?;

        let (intent, uid) = (&start.request.intent, start.caller.uid);
        let message = format!("START u{user} {intent} from uid {uid}");
        env.log_about(start.content.payer(), Level::Info, message);
        Ok(self.carry_out(env, start, placement, charge))
    }

    fn prepare(
        &self,
        env: &Env,
        caller: &Caller,
        request: StartRequest,
        user: UserId,
    ) -> Result<Start, Stop> {
        let source = request.source.as_ref().and_then(|token| self.own_activity(caller, token));
        let chosen = source.and_then(|chooser| {
            let choice = self.records.get(chooser)?.choice.as_ref()?;
            Some((&choice.caller, choice.answer(&request, self.is_root(chooser))?))
        });
        let (caller, mut request) = chosen.unwrap_or((caller, request));

        let result_to = self.result_target(&request, source)?;
        let (info, mut choice) = resolve(env, caller, &mut request, user)?;
        let name = &info.component.name;
        let application = env.packages.application_info(name.package(), user);
        let application = application.ok_or(Stop::Code(StartResult::CLASS_NOT_FOUND))?;
        if user != self.current_user {
            return Err(Stop::Code(StartResult::NOT_CURRENT_USER_ACTIVITY));
        }
        // The owner starts every app, and would soon reach a limit that is meant for one.
        let payer = if caller.payer == ROOT_UID { application.uid } else { caller.payer };

        let grants = grants::needed_for_intent(
            env,
            caller,
            &request.intent,
            name.package(),
            application.uid,
        )
        .map_err(Stop::Refused)?;

        request.intent.extras_mut().pack();
        // Its task may keep a copy of the filter.
        let intent_bytes = request.intent.weigh() + weigh_filter(&request.intent);
        let bytes = intent_bytes + choice.as_mut().map_or(0, |choice| choice.pack());
        let cost = Cost::new(payer, Kind::Content, bytes).waiting_for(application.uid);
        let content = Arc::new(env.charge(cost).map_err(Stop::Refused)?);

        let (asked, from) =
            (request.intent.get_flags(), source.and_then(|id| self.records.get(id)));
        let launch = LaunchFlags::new(asked, info, from, result_to.is_some());
        request.intent.set_flags(launch.flags);
        request.intent.set_component(Some(name.clone()));
        Ok(Start {
            caller: caller.clone(),
            origin: Origin::new(info, application.uid, &request.intent, &content),
            request,
            info: info.clone(),
            application,
            content,
            source,
            result_to,
            for_result: launch.for_result,
            choice,
            grants,
        })
    }

    fn check_lock(&self, env: &mut Env, start: &Start, placement: &Placement) -> Result<(), Stop> {
        let task = placement.task.and_then(|task| self.tasks.get(task));
        let origin = task.map_or(&start.origin, |task| &task.origin);
        if self.may_raise(env, origin) && self.may_join(env, &start.origin) {
            return Ok(());
        }
        let (name, uid) = (start.origin.class.short(), start.caller.uid);
        let message = format!("Not starting {name} for uid {uid}: a task is locked");
        env.log_about(start.content.payer(), Level::Warn, message);
        Err(Stop::Code(match start.caller.is_owner() {
            true => StartResult::LOCK_TASK_MODE_VIOLATION,
            false => StartResult::NOT_CURRENT_USER_ACTIVITY,
        }))
    }

    fn result_target(
        &self,
        request: &StartRequest,
        source: Option<ActivityId>,
    ) -> Result<Option<ResultTarget>, Stop> {
        let Some(activity) = source else { return Ok(None) };
        let Some(source) = self.records.get(activity) else { return Ok(None) };
        let request_code = request.request_code;
        let forwards = request.intent.has_flags(IntentFlags::ACTIVITY_FORWARD_RESULT);
        match (forwards, request_code >= 0) {
            (true, true) => Err(Stop::Code(StartResult::FORWARD_AND_REQUEST_CONFLICT)),
            (true, false) => Ok(source.result_to),
            (false, true) if !source.finishing => {
                let is_for_permissions = asks_for_permissions(&request.intent);
                Ok(Some(ResultTarget { activity, request_code, is_for_permissions }))
            }
            (false, _) => Ok(None),
        }
    }

    pub(super) fn check_room_for_result(
        &self,
        env: &Env,
        target: ResultTarget,
    ) -> Result<(), Exception> {
        let Some(asker) = self.records.get(target.activity) else { return Ok(()) };
        env.charge(Cost::new(asker.uid, Kind::Mail, 0)).map(drop)
    }

    /// Charges for the activity or the new intent, if there will be one. Last of all it asks for
    /// the process, which may be refused too.
    fn admit(
        &self,
        env: &mut Env,
        start: &Start,
        action: Action,
    ) -> Result<Option<Charge>, Exception> {
        if let Some(target) = start.result_to {
            self.check_room_for_result(env, target)?;
        }
        let payer = start.content.payer();
        match action {
            Action::Reveal => Ok(None),
            Action::Deliver(_) | Action::Raise(_) => {
                let cost = Cost::new(payer, Kind::Mail, 0).keeping(&start.content);
                env.charge(cost.waiting_for(start.application.uid)).map(Some)
            }
            Action::Create => {
                let charge = env.charge(Cost::new(payer, Kind::Activity, 0))?;
                let process = &start.info.component.process_name;
                let started = env.start_process(&start.application, process, StartedBy::User);
                started.map(|_| Some(charge)).map_err(|why| {
                    let name = start.origin.class.short();
                    Exception::illegal_state(format!("Unable to start {name}: {why}"))
                })
            }
        }
    }

    fn carry_out(
        &mut self,
        env: &mut Env,
        mut start: Start,
        placement: Placement,
        charge: Option<Charge>,
    ) -> StartResult {
        if let Some(source) = start.source.and_then(|source| self.records.get_mut(source))
            && start.has(IntentFlags::ACTIVITY_FORWARD_RESULT)
        {
            // A chooser's pick is forwarded too, and it has only one.
            (source.result_to, source.choice) = (None, None);
        }
        // Only a new instance in the caller's task can give a result.
        let can_answer = start.for_result && placement.action == Action::Create;
        if let Some(target) = start.result_to.take_if(|_| !can_answer) {
            self.cancel_result(env, target);
        }

        let task = placement.task.unwrap_or_else(|| self.tasks.create(start.origin.clone()));
        self.tasks.move_to_front(task);
        self.pass_on_identity(task, &start, placement.action);
        self.on_task_raised(env, task);
        if placement.comes_forward {
            start.request.intent.add_flags(IntentFlags::ACTIVITY_BROUGHT_TO_FRONT);
        }

        // What a reset brings over goes on top of what was there, and so on top of a new root.
        if placement.task.is_some() {
            self.reparent(&placement.reset, task);
        }
        match (placement.action, charge) {
            (Action::Create, Some(charge)) => self.create(env, start, task, charge),
            (Action::Deliver(id), Some(charge)) => self.post_intent(env, id, start, charge),
            (Action::Raise(id), Some(charge)) => {
                self.post_intent(env, id, start, charge);
                self.tasks.put_on_top(task, id);
            }
            (Action::Reveal, _) | (_, None) => {}
        }
        if placement.task.is_none() {
            self.reparent(&placement.reset, task);
        }
        // Only now, or the task might end for lack of activities.
        for id in placement.reset.finish.into_iter().chain(placement.finish) {
            self.finish(env, id);
        }
        match (placement.action, placement.comes_forward) {
            (Action::Create, _) => StartResult::SUCCESS,
            (_, true) => StartResult::TASK_TO_FRONT,
            (_, false) => StartResult::DELIVERED_TO_TOP,
        }
    }

    /// A task is known by the start that began it, unless that has left the role to a later one.
    fn pass_on_identity(&mut self, task: TaskId, start: &Start, action: Action) {
        let Some(former) = self.tasks.get(task).map(|task| &task.origin) else { return };
        let adopts = former.is_provisional && start.has(IntentFlags::ACTIVITY_NEW_TASK);
        let succeeds = former.relinquishes && action == Action::Create;
        if (adopts || succeeds) && former.uid == start.origin.uid {
            let affinity = former.affinity.clone();
            self.tasks.set_origin(task, Origin { affinity, ..start.origin.clone() });
        }
    }

    fn post_intent(&mut self, env: &mut Env, id: ActivityId, start: Start, charge: Charge) {
        let Some(record) = self.records.get_mut(id) else { return };
        start.grants.give(env, &Holder::Activity(record.token.clone()));
        let StartRequest { intent, calling_package: referrer, .. } = start.request;
        let referred = ReferrerIntent { intent, referrer, ..ReferrerIntent::default() };
        let letter = Letter::NewIntent(Box::new(referred));
        record.mailbox.post(letter, charge);
    }

    fn create(&mut self, env: &mut Env, start: Start, task: TaskId, charge: Charge) {
        let token = Binder::token();
        start.grants.give(env, &Holder::Activity(token.clone()));
        let id = self.records.add(Record {
            token,
            task,
            info: start.info,
            class: start.origin.class,
            user: start.origin.user,
            uid: start.application.uid,
            intent: start.request.intent,
            referrer: start.request.calling_package,
            _charge: charge,
            content: start.content,
            result_to: start.result_to,
            choice: start.choice,
            finishing: false,
            state: State::Absent,
            process: None,
            configuration: env.configuration.clone(),
            unanswered: Unanswered::default(),
            restorable: true,
            saved_state: None,
            persistent_state: None,
            mailbox: Mailbox::default(),
            launches: (0, env.now),
        });
        self.tasks.put_on_top(task, id);
    }
}

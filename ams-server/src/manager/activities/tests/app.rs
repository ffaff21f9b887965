//! A simulated app process. It turns the manager's calls into callbacks, and fails the test on any
//! call that makes no sense for the state that the activity is really in.

use std::collections::{HashMap, VecDeque};

use bindery_binder::Binder;
use bindery_proto::Bundle;
use bindery_proto::app::i_application_thread::{ReferrerIntent, ResultInfo};

use crate::manager::AppCall;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stage {
    Resumed,
    Paused,
    Started,
    Stopped,
}

#[derive(Debug)]
pub(super) struct Instance {
    pub(super) name: String,
    pub(super) stage: Stage,
    /// The callbacks for results and new intents, which wait for the next resume.
    pub(super) held: Vec<String>,
}

/// What an app tells the manager.
#[derive(Debug)]
pub(super) enum Reply {
    Idle(Binder),
    Paused(Binder),
    Stopped(Binder, Bundle),
    Destroyed(Binder),
}

#[derive(Debug, Default)]
pub(super) struct App {
    pub(super) inbox: VecDeque<AppCall>,
    pub(super) instances: HashMap<Binder, Instance>,
}

/// What one call made an app do.
#[derive(Debug, Default)]
pub(super) struct Outcome {
    /// Such as `A.pause`.
    pub(super) callbacks: Vec<String>,
    pub(super) reply: Option<Reply>,
}

impl App {
    pub(super) fn handle(&mut self, call: AppCall) -> Outcome {
        let Some(token) = token_of(&call).cloned() else { return Outcome::default() };
        if let AppCall::LaunchActivity { data, .. } = &call {
            let class = data.info.target_activity.as_deref();
            let class = class.unwrap_or(data.info.component.name.class());
            let name = class.rsplit('.').next().unwrap().to_owned();
            let instance = Instance { name, stage: Stage::Stopped, held: Vec::new() };
            assert!(self.instances.insert(token.clone(), instance).is_none(), "launched twice");
        }
        let instance = self.instances.get_mut(&token).expect("a call for a live instance");
        let (steps, reply) = instance.handle(call, token.clone());
        let callbacks = steps.iter().map(|step| format!("{}.{step}", instance.name)).collect();
        if matches!(reply, Some(Reply::Destroyed(_))) {
            self.instances.remove(&token);
        }
        Outcome { callbacks, reply }
    }
}

impl Instance {
    fn handle(&mut self, call: AppCall, token: Binder) -> (Vec<String>, Option<Reply>) {
        use Stage::{Paused, Resumed, Started, Stopped};
        let (step, resumes) = match call {
            AppCall::LaunchActivity { data, .. } => {
                self.hold(&data.new_intents, &data.results);
                (if data.saved_state.is_some() { "restore" } else { "create" }, data.resume)
            }
            AppCall::RelaunchActivity { new_intents, results, resume, .. } => {
                assert!(resume || self.stage != Resumed, "{} was not paused", self.name);
                self.hold(&new_intents, &results);
                ("relaunch", resume)
            }
            AppCall::ResumeActivity { .. } => {
                self.go(&[Paused, Started, Stopped], Resumed);
                return (self.resume(Vec::new()), Some(Reply::Idle(token)));
            }
            AppCall::PauseActivity { user_leaving, .. } => {
                self.go(&[Resumed], Paused);
                let step = if user_leaving { "leave" } else { "pause" };
                return (vec![step.into()], Some(Reply::Paused(token)));
            }
            AppCall::StopActivity { .. } | AppCall::Sleeping { sleeping: true, .. } => {
                self.go(&[Paused, Started], Stopped);
                let state = Bundle::new().with("name", self.name.as_str());
                return (vec!["stop".into()], Some(Reply::Stopped(token, state)));
            }
            AppCall::DestroyActivity { .. } => {
                self.go(&[Paused, Started, Stopped], Stopped);
                return (vec!["destroy".into()], Some(Reply::Destroyed(token)));
            }
            AppCall::WindowVisibility { .. } => {
                self.go(&[Stopped], Started);
                return (vec!["restart".into()], None);
            }
            AppCall::NewIntent { intents, .. } => return (self.receive(&intents, &[]), None),
            AppCall::SendResult { results, .. } => return (self.receive(&[], &results), None),
            _ => return (vec!["configure".into()], None),
        };
        if resumes {
            self.stage = Resumed;
            (self.resume(vec![step.into()]), Some(Reply::Idle(token)))
        } else {
            self.stage = Paused;
            (vec![step.into()], None)
        }
    }

    fn go(&mut self, from: &[Stage], to: Stage) {
        assert!(from.contains(&self.stage), "{} went from {:?} to {to:?}", self.name, self.stage);
        self.stage = to;
    }

    fn resume(&mut self, mut steps: Vec<String>) -> Vec<String> {
        steps.append(&mut self.held);
        steps.push("resume".into());
        steps
    }

    fn receive(&mut self, intents: &[ReferrerIntent], results: &[ResultInfo]) -> Vec<String> {
        self.hold(intents, results);
        if self.stage == Stage::Resumed { std::mem::take(&mut self.held) } else { Vec::new() }
    }

    fn hold(&mut self, intents: &[ReferrerIntent], results: &[ResultInfo]) {
        self.held.extend(intents.iter().map(|_| "intent".to_owned()));
        let describe = |it: &ResultInfo| format!("result({},{})", it.request_code, it.result_code);
        self.held.extend(results.iter().map(describe));
    }
}

fn token_of(call: &AppCall) -> Option<&Binder> {
    match call {
        AppCall::LaunchActivity { token, .. }
        | AppCall::RelaunchActivity { token, .. }
        | AppCall::ResumeActivity { token }
        | AppCall::PauseActivity { token, .. }
        | AppCall::StopActivity { token }
        | AppCall::Sleeping { token, .. }
        | AppCall::DestroyActivity { token, .. }
        | AppCall::WindowVisibility { token, .. }
        | AppCall::NewIntent { token, .. }
        | AppCall::SendResult { token, .. }
        | AppCall::ActivityConfigurationChanged { token, .. } => Some(token),
        _ => None,
    }
}

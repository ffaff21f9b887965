//! Install sessions, from their making to their end.
//!
//! A multi-package session and its children are a *family*, and any other session is one by itself.
//! A family is committed, abandoned and timed as one.

use std::collections::BTreeMap;

use bindery_binder::Exception;
use bindery_proto::content::pm::i_package_manager::InstallRequest;
use bindery_proto::content::pm::{InstallOutcome, SessionInfo, SessionParams};
use log::Level;
use serde_json::{Value, json};

use super::jobs::{failed, user_of};
use super::{Audience, INSTALL_PACKAGES, UpdateEffect, Work, check_name};
use crate::manager::{
    Answer, Caller, Charge, Cost, Effect, Env, Kind, Manager, ProcId, Ticket, Timer, Uid, access,
};
use crate::packages::{Failure, Feed};

/// The part of the progress that is the writing, as on Android.
const WRITTEN: f32 = 0.8;
const CHECKED: f32 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    New,
    Opened,
    Committed,
    Checked,
}

#[derive(Debug)]
struct Session {
    uid: Uid,
    installer: Option<String>,
    /// None for a plain program.
    process: Option<ProcId>,
    params: SessionParams,
    parent: Option<i32>,
    children: Vec<i32>,
    phase: Phase,
    written_bytes: u64,
    /// How much of the zip is there, from 0 to 1.
    staged: f32,
    failure: Option<InstallOutcome>,
    /// The callers that wait for another progress than they know.
    watchers: Vec<(Ticket, f32)>,
    _charge: Charge,
}

#[derive(Debug, Default)]
pub(crate) struct Sessions {
    all: BTreeMap<i32, Session>,
    last_id: i32,
}

impl Sessions {
    pub(crate) fn create(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        params: SessionParams,
    ) -> Result<i32, Exception> {
        access::enforce_unless_device_owner(env, caller, "createSession", INSTALL_PACKAGES)?;
        check_params(env, &params)?;
        let session = Session {
            uid: caller.uid,
            installer: access::calling_package(env, caller, None)?,
            process: caller.process,
            params,
            parent: None,
            children: Vec::new(),
            phase: Phase::New,
            written_bytes: 0,
            staged: 0.0,
            failure: None,
            watchers: Vec::new(),
            _charge: env.charge(Cost::new(caller.uid, Kind::InstallSession, 0))?,
        };
        loop {
            self.last_id = self.last_id.checked_add(1).unwrap_or(1);
            if !self.all.contains_key(&self.last_id) {
                break;
            }
        }
        self.all.insert(self.last_id, session);
        self.on_activity(env, self.last_id);
        Ok(self.last_id)
    }

    /// Gives the charge for the stream, which its thread keeps.
    pub(crate) fn open_write(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        id: i32,
    ) -> Result<Charge, Exception> {
        let session = self.changeable(caller, id)?;
        if session.params.multi_package {
            return Err(wrong_state(id, "takes other sessions, and no zip"));
        }
        if session.phase != Phase::New {
            return Err(wrong_state(id, "has been opened before"));
        }
        let cost = Cost::new(caller.uid, Kind::Content, Feed::BYTES).descriptors(Feed::DESCRIPTORS);
        let charge = env.charge(cost)?;
        session.phase = Phase::Opened;
        self.on_activity(env, id);
        Ok(charge)
    }

    pub(crate) fn set_staging_progress(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        (id, progress): (i32, f32),
    ) -> Result<(), Exception> {
        if !(0.0..=1.0).contains(&progress) {
            let message = format!("The progress is {progress}, and must be from 0 to 1");
            return Err(Exception::illegal_argument(message));
        }
        self.changeable(caller, id)?.staged = progress;
        self.on_activity(env, id);
        Ok(())
    }

    pub(crate) fn add_child(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        (id, child_id): (i32, i32),
    ) -> Result<(), Exception> {
        let parent = &self.changeable(caller, id)?.params;
        if !parent.multi_package {
            return Err(wrong_state(id, "is no multi-package session"));
        }
        let has_rollback = parent.enable_rollback;
        let child = self.changeable(caller, child_id)?;
        if child.params.multi_package || child.parent.is_some() {
            return Err(wrong_state(child_id, "is a multi-package session, or a part of one"));
        }
        if child.params.enable_rollback && !has_rollback {
            return Err(wrong_state(child_id, "enables a rollback, and its parent does not"));
        }
        child.parent = Some(id);
        self.changeable(caller, id)?.children.push(child_id);
        env.cancel_timer(Timer::InstallSession(child_id));
        self.on_activity(env, id);
        Ok(())
    }

    pub(crate) fn abandon(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        id: i32,
    ) -> Result<(), Exception> {
        self.head_of_family(caller, id)?;
        self.end(env, id);
        Ok(())
    }

    pub(crate) fn of(&self, caller: &Caller) -> Vec<SessionInfo> {
        let own = self.all.iter().filter(|(_, session)| session.uid == caller.uid);
        own.filter_map(|(id, _)| self.info(*id)).collect()
    }

    pub(crate) fn await_progress(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        (id, known): (i32, f32),
        ticket: Ticket,
    ) {
        match self.all.get_mut(&id).filter(|session| session.uid == caller.uid) {
            Some(session) => session.watchers.push((ticket, known)),
            None => return env.answer(ticket, Answer::Session(None)),
        }
        self.tell_watchers(env, id);
    }

    pub(crate) fn on_written(&mut self, env: &mut Env, id: i32, bytes: u64) {
        let Some(session) = self.all.get_mut(&id) else { return };
        session.written_bytes = bytes;
        if session.params.size_bytes > 0 {
            session.staged = (bytes as f32 / session.params.size_bytes as f32).min(1.0);
        }
        self.on_activity(env, id);
    }

    pub(crate) fn on_write_failed(&mut self, id: i32, failure: &Failure) {
        if let Some(session) = self.all.get_mut(&id) {
            session.failure = Some(failed(id, failure));
        }
    }

    /// The zips of a committed session are sound.
    pub(crate) fn on_checked(&mut self, env: &mut Env, id: i32) {
        self.advance(env, id, Phase::Checked);
    }

    pub(super) fn on_idle(&mut self, env: &mut Env, id: i32) {
        let Some(session) = self.all.get(&id) else { return };
        let idle = env.deadlines.install_session;
        let message = format!("Abandoning install session {id}: nothing came for {idle:?}");
        env.log_about(session.uid, Level::Warn, message);
        self.end(env, id);
    }

    /// Otherwise an updater that crashes would soon have no sessions left.
    pub(super) fn on_process_died(&mut self, env: &mut Env, process: ProcId) {
        let is_orphan = |session: &Session| {
            session.process == Some(process)
                && session.parent.is_none()
                && session.phase < Phase::Committed
        };
        let orphans = self.all.iter().filter(|(_, session)| is_orphan(session));
        for id in orphans.map(|(id, _)| *id).collect::<Vec<_>>() {
            self.end(env, id);
        }
    }

    pub(super) fn end(&mut self, env: &mut Env, head: i32) {
        env.cancel_timer(Timer::InstallSession(head));
        for id in self.family(head) {
            let Some(session) = self.all.remove(&id) else { continue };
            env.emit(Effect::Update(UpdateEffect::DropFeed(id)));
            for (ticket, _) in session.watchers {
                env.answer(ticket, Answer::Session(None));
            }
        }
    }

    pub(super) fn dump(&self) -> Value {
        let row = |(id, session): (&i32, &Session)| {
            json!({
                "id": id,
                "installer": session.installer,
                "uid": session.uid,
                "package": session.params.app_package_name,
                "parent": session.parent,
                "written_bytes": session.written_bytes,
                "progress": self.progress(session),
                "committed": session.phase >= Phase::Committed,
                "failure": session.failure.as_ref().map(ToString::to_string),
            })
        };
        self.all.iter().map(row).collect()
    }

    fn commit(&mut self, env: &mut Env, caller: &Caller, id: i32) -> Result<Work, Exception> {
        let Session { params, children, installer, .. } = self.head_of_family(caller, id)?;
        if params.multi_package && children.is_empty() {
            return Err(wrong_state(id, "has no children"));
        }
        let request = InstallRequest {
            replace: true,
            user: user_of(caller),
            enable_rollback: params.enable_rollback,
            rollback_data_policy: params.rollback_data_policy,
            ..InstallRequest::default()
        };
        let installer = installer.clone();
        let parts = self.family(id).into_iter().filter_map(|id| {
            let params = &self.all.get(&id)?.params;
            (!params.multi_package).then(|| (id, params.app_package_name.clone()))
        });
        let work = Work::Install { session: id, parts: parts.collect(), request, installer };
        env.cancel_timer(Timer::InstallSession(id));
        self.advance(env, id, Phase::Committed);
        Ok(work)
    }

    fn advance(&mut self, env: &mut Env, head: i32, phase: Phase) {
        for id in self.family(head) {
            self.all.entry(id).and_modify(|session| session.phase = phase);
            self.tell_watchers(env, id);
        }
    }

    fn on_activity(&mut self, env: &mut Env, id: i32) {
        let Some(session) = self.all.get(&id).filter(|it| it.phase < Phase::Committed) else {
            return;
        };
        let head = session.parent.unwrap_or(id);
        env.set_timer(Timer::InstallSession(head), env.deadlines.install_session);
        self.tell_watchers(env, id);
        self.tell_watchers(env, head);
    }

    fn tell_watchers(&mut self, env: &mut Env, id: i32) {
        let Some((info, session)) = self.info(id).zip(self.all.get_mut(&id)) else { return };
        for (ticket, _) in session.watchers.extract_if(.., |(_, known)| *known != info.progress) {
            env.answer(ticket, Answer::Session(Some(Box::new(info.clone()))));
        }
    }

    fn info(&self, session_id: i32) -> Option<SessionInfo> {
        let session = self.all.get(&session_id)?;
        Some(SessionInfo {
            session_id,
            params: session.params.clone(),
            progress: self.progress(session),
            committed: session.phase >= Phase::Committed,
            child_session_ids: session.children.clone(),
            failure: session.failure.clone(),
            ..SessionInfo::default()
        })
    }

    fn progress(&self, session: &Session) -> f32 {
        let children = session.children.iter().filter_map(|id| self.all.get(id));
        let of_children = children.map(|child| child.staged / session.children.len() as f32);
        match session.phase {
            Phase::New | Phase::Opened => WRITTEN * session.staged.max(of_children.sum()),
            Phase::Committed => WRITTEN,
            Phase::Checked => CHECKED,
        }
    }

    fn family(&self, head: i32) -> Vec<i32> {
        let children = self.all.get(&head).map(|session| &session.children);
        [head].into_iter().chain(children.into_iter().flatten().copied()).collect()
    }

    /// Another app's session looks like one that has ended.
    fn changeable(&mut self, caller: &Caller, id: i32) -> Result<&mut Session, Exception> {
        match self.all.get_mut(&id).filter(|session| session.uid == caller.uid) {
            Some(session) if session.phase < Phase::Committed => Ok(session),
            Some(_) => Err(wrong_state(id, "has been committed")),
            None => Err(Exception::security(format!("{caller} has no install session {id}"))),
        }
    }

    fn head_of_family(&mut self, caller: &Caller, id: i32) -> Result<&Session, Exception> {
        let session = self.changeable(caller, id)?;
        match session.parent {
            Some(parent) => Err(wrong_state(id, &format!("is a part of session {parent}"))),
            None => Ok(session),
        }
    }
}

impl Manager {
    pub(crate) fn commit_session(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        id: i32,
        audience: Audience,
    ) -> Result<(), Exception> {
        access::enforce_unless_device_owner(env, caller, "commit", INSTALL_PACKAGES)?;
        self.check_audience(&audience)?;
        let work = self.updates.sessions.commit(env, caller, id)?;
        self.updates.jobs.start(env, caller.uid, work, audience);
        Ok(())
    }
}

fn check_params(env: &Env, params: &SessionParams) -> Result<(), Exception> {
    params.app_package_name.as_deref().map(check_name).transpose()?;
    let (size, limit) = (params.size_bytes, env.limits.staged_bytes);
    if usize::try_from(size.max(0)).is_ok_and(|size| size <= limit) {
        return Ok(());
    }
    let message = format!("The zip takes {size} bytes, and limit.staged-bytes is {limit}");
    Err(Exception::illegal_argument(message))
}

fn wrong_state(id: i32, what: &str) -> Exception {
    Exception::illegal_state(format!("Session {id} {what}"))
}

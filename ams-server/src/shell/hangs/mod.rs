//! Finds out what a hung process waits for.
//!
//! Each process on the way is asked through Binder's inspector, which answers while all else in it
//! is stuck. That can take until the deadline, so it is done on a thread of its own; the manager
//! traces one hang of a process at a time, which bounds those. What a process says is its own
//! word, and is only ever printed.

mod chain;
mod stack;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::thread;
use std::time::Instant;

use bindery_binder::{Identity, ProcessDump, ProcessState, WaitingCall};
use bindery_proto::Printable;
use bindery_proto::host::truncate;

use self::chain::{Sighting, State, Wait, Witness};
use self::stack::PendingStack;
use super::Shell;
use crate::manager::ProcId;
use crate::procfs::{is_stopped, is_traced};

const MAX_NAME_BYTES: usize = 256;
/// All of an app's processes may hang at once.
const STACK_BYTES: usize = 512 << 10;

impl Shell {
    pub(super) fn has_debugger(&self, process: ProcId) -> bool {
        self.shared.processes.get(process).and_then(|it| it.pid).is_some_and(is_traced)
    }

    pub(super) fn trace_hang(&mut self, process: ProcId) {
        if self.has_debugger(process) {
            return self.decide(|manager, env| manager.excuse_hang(env, process));
        }
        let processes = &self.shared.processes;
        let thread = processes.get(process).and_then(|it| it.thread().cloned());
        let pid_of = |id| processes.get(id)?.pid.map(i32::cast_unsigned);
        let pid = pid_of(process);
        let names = processes.iter().filter_map(|it| Some((pid_of(it.id)?, it.name.clone())));
        let awaited = self.manager.providers.awaited_hosts();
        let awaited = awaited.filter_map(|(client, host)| Some((pid_of(client)?, pid_of(host)?)));
        let mut inspector = Inspector {
            binder: self.outside.broker.process().clone(),
            deadline: Instant::now() + self.shared.settings.deadlines.anr_report,
            names: names.collect(),
            awaited_hosts: awaited.collect(),
            connected: Vec::new(),
        };
        let mailbox = self.outside.mailbox.clone();
        let trace = move || {
            let can_answer = pid.is_some_and(|pid| !is_stopped(pid));
            let stack = thread.filter(|_| can_answer).map(|thread| PendingStack::ask(&thread));
            inspector.connected =
                inspector.binder.service_manager().list_processes().unwrap_or_default();
            let trace = pid.map_or_else(Vec::new, |pid| chain::describe(&inspector, pid));
            let stack = stack.and_then(|stack| stack.wait(inspector.deadline));
            mailbox.post(move |shell| {
                stack.into_iter().for_each(|stack| shell.manager.on_main_stack(process, stack));
                shell.event(|manager, env| manager.on_hang_traced(env, process, trace));
            });
        };
        if let Err(error) =
            thread::Builder::new().name("anr".into()).stack_size(STACK_BYTES).spawn(trace)
        {
            let trace = vec![format!("It could not be traced: {error}")];
            self.decide(|manager, env| manager.on_hang_traced(env, process, trace));
        }
    }
}

struct Inspector {
    binder: ProcessState,
    deadline: Instant,
    names: HashMap<u32, String>,
    awaited_hosts: HashMap<u32, u32>,
    connected: Vec<Identity>,
}

impl Witness for Inspector {
    fn name(&self, pid: u32) -> String {
        match self.names.get(&pid) {
            Some(name) => format!("{name} (pid {pid})"),
            None if pid == std::process::id() => "the system".to_owned(),
            None => format!("a program (pid {pid})"),
        }
    }

    fn look(&self, pid: u32) -> Sighting {
        if pid == std::process::id() {
            return Sighting::System;
        }
        let Some(process) = self.connected.iter().find(|process| process.pid() == pid) else {
            return Sighting::Gone;
        };
        if is_stopped(pid) {
            return Sighting::Stopped;
        }
        let left = self.deadline.saturating_duration_since(Instant::now());
        match self.binder.dump_process(process.process(), left) {
            Ok(dump) => Sighting::Running(state(&dump)),
            Err(error) if error.is_dead_object() => Sighting::Gone,
            Err(_) => Sighting::Silent,
        }
    }

    fn awaited_host(&self, client: u32) -> Option<u32> {
        self.awaited_hosts.get(&client).copied()
    }
}

fn state(dump: &ProcessDump) -> State {
    let wait = |call: &WaitingCall| Wait {
        thread: quote(&call.thread),
        chain: call.chain,
        callee: call.callee_pid,
        method: format!("{}.{}", quote(&call.interface), quote(&call.method)),
    };
    let heaviest = dump.callers.first().filter(|caller| caller.busy_threads > 0);
    State {
        heaviest_caller: heaviest
            .and_then(|it| Some((quote(it.identity.package()?), it.busy_threads))),
        callback: dump.note.as_deref().map(quote),
        waits: dump.waiting_calls.iter().map(wait).collect(),
        is_pool_full: dump.busy_threads >= dump.max_threads,
    }
}

fn quote(text: &str) -> String {
    Printable(truncate(text, MAX_NAME_BYTES)).to_string()
}

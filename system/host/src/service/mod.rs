//! A service that is a program. One copy runs at a time.

mod clients;

use std::collections::VecDeque;

use bindery_app::internal::answer_later;
use bindery_app::prelude::*;

use self::clients::Clients;
use crate::link::{Link, Part};
use crate::program::{self, End, Program};
use crate::request::Request;
use crate::{TAG, launch, outcome};

const MAX_TURNS: usize = 64;

#[derive(Default)]
pub(crate) struct ProgramService {
    /// It runs for the first of the turns.
    running: Option<(Program, Link)>,
    /// How many runs have ended, which tells news of the current one from that of an earlier one.
    ended_runs: u64,
    turns: VecDeque<Turn>,
    /// None unless the program publishes a binder.
    clients: Option<Clients>,
}

/// One run of the program.
struct Turn {
    intent: Intent,
    request: Request,
    /// The latest start that is over when this run is.
    start_id: Option<i32>,
}

impl Service for ProgramService {
    fn on_create(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        self.clients = Clients::of(&launch::service_info(cx)?)?;
        Ok(())
    }

    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        start_id: i32,
    ) -> Result<StartMode> {
        self.add_turn(cx, intent.cloned().unwrap_or_default());
        match self.turns.back_mut() {
            Some(last) => last.start_id = Some(start_id),
            None => _ = cx.stop_self_result(start_id)?,
        }
        let is_plain = |turn: &Turn| turn.request.is_empty() && turn.intent.get_extras().is_empty();
        let needs_intents = !self.turns.iter().all(is_plain);
        self.run_next(cx)?;
        Ok(if needs_intents { StartMode::RedeliverIntent } else { StartMode::Sticky })
    }

    fn on_bind(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: &Intent,
    ) -> Result<Option<Binder>> {
        self.run_if_idle(cx, intent.clone())?;
        let Some(clients) = &mut self.clients else { return Ok(Some(Binder::token())) };
        clients.add(cx, intent)?;
        // Clients share one answer whatever their extras, so one's bad extras must not decide it.
        self.run_if_idle(cx, intent.clone_filter())?;
        self.turn_clients_away_if_idle(cx)?;
        Ok(Some(answer_later()))
    }

    fn on_unbind(&mut self, cx: &mut ServiceContext<Self>, intent: &Intent) -> Result<bool> {
        let Some(clients) = &mut self.clients else { return Ok(false) };
        clients.remove(cx, intent);
        Ok(true)
    }

    fn on_rebind(&mut self, cx: &mut ServiceContext<Self>, intent: &Intent) -> Result<()> {
        if self.clients.as_ref().is_some_and(Clients::is_outdated) {
            end_host(cx);
        }
        self.on_bind(cx, intent).map(drop)
    }

    fn on_destroy(&mut self, _: &mut ServiceContext<Self>) -> Result<()> {
        // So that the next instance finds the ports and files free.
        if let Some((program, _link)) = self.running.take() {
            program.end_and_wait();
        }
        Ok(())
    }
}

impl ProgramService {
    fn add_turn(&mut self, cx: &ServiceContext<Self>, intent: Intent) {
        let name = cx.component_name();
        let Some(request) = launch::unless_refused(name, Request::of(&intent)) else { return };
        let is_same = |turn: &Turn| {
            turn.request == request && turn.intent.get_extras() == intent.get_extras()
        };
        if self.turns.iter().any(is_same) {
            return;
        }
        if self.turns.len() == MAX_TURNS {
            return log::error!(target: TAG, "{name} drops a start: {MAX_TURNS} wait, the limit");
        }
        self.turns.push_back(Turn { intent, request, start_id: None });
    }

    fn run_if_idle(&mut self, cx: &mut ServiceContext<Self>, intent: Intent) -> Result<()> {
        if self.turns.is_empty() {
            self.add_turn(cx, intent);
        }
        self.run_next(cx)
    }

    fn run_next(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        while self.running.is_none()
            && let Some(turn) = self.turns.front()
        {
            let Some(mut launch) = launch::of_service(cx, &turn.request)? else {
                self.end_turn(cx)?;
                continue;
            };
            let link = Link::open(&cx.context(), self.part(cx), turn.intent.clone(), &mut launch)?;
            self.running = Some((launch.start(cx.handle(), Self::on_end)?, link));
        }
        Ok(())
    }

    fn part(&self, cx: &ServiceContext<Self>) -> Part {
        if self.clients.is_none() {
            return Part::Service;
        }
        let (handle, run) = (cx.handle(), self.ended_runs);
        Part::BoundService(Box::new(move |binder| {
            handle.post(move |service: &mut Self, cx| service.on_published(cx, run, binder));
        }))
    }

    fn on_published(&mut self, cx: &ServiceContext<Self>, run: u64, binder: Binder) -> Result<()> {
        let Some(clients) = self.clients.as_mut().filter(|_| run == self.ended_runs) else {
            return Ok(());
        };
        let handle = cx.handle();
        // If the whole program is ending, its own end says more.
        binder.link_to_death(move || {
            handle.post_delayed(program::TIME_TO_END, move |service: &mut Self, cx| {
                if run == service.ended_runs { Err(outcome::lost_binder(cx)) } else { Ok(()) }
            });
        })?;
        clients.on_published(cx, binder)
    }

    fn on_end(&mut self, cx: &mut ServiceContext<Self>, end: End) -> Result<()> {
        outcome::check_service(&end)?;
        self.running = None;
        self.ended_runs += 1;
        self.end_turn(cx)?;
        if self.clients.as_mut().is_some_and(Clients::on_program_ended) {
            end_host(cx);
        }
        self.run_next(cx)?;
        self.turn_clients_away_if_idle(cx)
    }

    fn end_turn(&mut self, cx: &ServiceContext<Self>) -> Result<()> {
        if let Some(start_id) = self.turns.pop_front().and_then(|turn| turn.start_id) {
            cx.stop_self_result(start_id)?;
        }
        Ok(())
    }

    fn turn_clients_away_if_idle(&mut self, cx: &ServiceContext<Self>) -> Result<()> {
        let clients = self.clients.as_mut().filter(|_| self.running.is_none());
        clients.map_or(Ok(()), |clients| clients.answer(cx))
    }
}

/// As when any service's process ends, the system disconnects the clients and restarts the service.
fn end_host(cx: &ServiceContext<ProgramService>) -> ! {
    let name = cx.component_name();
    log::info!(target: TAG, "The host ends, since clients have the binder of an ended run of {name}");
    program::end_all_for_shutdown();
    std::process::exit(0)
}

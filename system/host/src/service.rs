//! A service that is a program. One copy runs at a time.

use std::collections::VecDeque;

use bindery_app::prelude::*;

use crate::program::{End, Program};
use crate::request::Request;
use crate::{TAG, launch, outcome};

const MAX_TURNS: usize = 64;

#[derive(Default)]
pub(crate) struct ProgramService {
    /// It runs for the first of the turns.
    program: Option<Program>,
    turns: VecDeque<Turn>,
}

/// One run of the program.
struct Turn {
    request: Request,
    /// The latest start that is over when this run is.
    start_id: Option<i32>,
}

impl Service for ProgramService {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        start_id: i32,
    ) -> Result<StartMode> {
        let request = intent.map_or(Ok(Request::default()), Request::of);
        let request = launch::unless_refused(cx.component_name(), request);
        if let Some(request) = request {
            self.add_turn(cx, request);
        }
        match self.turns.back_mut() {
            Some(last) => last.start_id = Some(start_id),
            None => _ = cx.stop_self_result(start_id)?,
        }
        let needs_intents = self.turns.iter().any(|turn| !turn.request.is_empty());
        self.run_next(cx)?;
        Ok(if needs_intents { StartMode::RedeliverIntent } else { StartMode::Sticky })
    }

    fn on_bind(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: &Intent,
    ) -> Result<Option<Binder>> {
        if self.turns.is_empty()
            && let Some(request) = launch::unless_refused(cx.component_name(), Request::of(intent))
        {
            self.add_turn(cx, request);
            self.run_next(cx)?;
        }
        Ok(Some(Binder::token()))
    }

    fn on_destroy(&mut self, _: &mut ServiceContext<Self>) -> Result<()> {
        // So that the next instance finds the ports and files free.
        if let Some(program) = self.program.take() {
            program.end_and_wait();
        }
        Ok(())
    }
}

impl ProgramService {
    fn add_turn(&mut self, cx: &ServiceContext<Self>, request: Request) {
        if self.turns.iter().any(|turn| turn.request == request) {
            return;
        }
        if self.turns.len() == MAX_TURNS {
            let name = cx.component_name();
            return log::error!(target: TAG, "{name} drops a start: {MAX_TURNS} wait, the limit");
        }
        self.turns.push_back(Turn { request, start_id: None });
    }

    fn run_next(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        while self.program.is_none()
            && let Some(turn) = self.turns.front()
        {
            match launch::of_service(cx, &turn.request)? {
                Some(launch) => self.program = Some(launch.start(cx.handle(), Self::on_end)?),
                None => self.end_turn(cx)?,
            }
        }
        Ok(())
    }

    fn on_end(&mut self, cx: &mut ServiceContext<Self>, end: End) -> Result<()> {
        outcome::check_service(&end)?;
        self.program = None;
        self.end_turn(cx)?;
        self.run_next(cx)
    }

    fn end_turn(&mut self, cx: &ServiceContext<Self>) -> Result<()> {
        if let Some(start_id) = self.turns.pop_front().and_then(|turn| turn.start_id) {
            cx.stop_self_result(start_id)?;
        }
        Ok(())
    }
}

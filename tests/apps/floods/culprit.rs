//! The buggy app. Its service starts `threads` threads, which share the `deeds` among them and do
//! them for ever, as `seed` decides. Each reports a "lap" whenever it has done all of its own.

use std::thread;
use std::time::{Duration, Instant};

use bindery_app::prelude::*;
use fastrand::Rng;

use super::cast::EXTRA_PROCESSES;
use super::deeds::Flood;
use super::report;

/// How long a thread keeps at one deed, and how often at most.
const BURST: Duration = Duration::from_millis(250);
const BURST_STEPS: usize = 2_000;

pub(super) fn register(app: App) -> App {
    let app =
        app.service::<Culprit>("test.floods.Culprit").receiver::<Hanging>("test.floods.Hanging");
    let extras = (0..EXTRA_PROCESSES).map(|number| format!("test.floods.Extra{number}"));
    extras.fold(app.service::<Extra>("test.floods.Toggled"), |app, class| {
        app.service::<Extra>(&class)
    })
}

#[derive(Default)]
struct Culprit;

impl Service for Culprit {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        let Some(intent) = intent else { return Ok(StartMode::NotSticky) };
        let Some(deeds) = intent.get_extra::<&str>("deeds") else {
            return Ok(StartMode::NotSticky);
        };
        let mut rng = Rng::with_seed(intent.get_extra::<i64>("seed").unwrap_or(1).cast_unsigned());
        let mut deeds: Vec<String> = deeds.split(',').map(str::to_owned).collect();
        rng.shuffle(&mut deeds);
        let threads = intent.get_extra::<i32>("threads").unwrap_or(1).try_into().unwrap_or(1);
        for number in 0..threads {
            let share = deeds.iter().skip(number % deeds.len()).step_by(threads).cloned().collect();
            let context = cx.application_context().ok_or_else(|| Error::other("no application"))?;
            let (flood, order) = (Flood::new(context, rng.fork()), intent.clone());
            thread::spawn(move || misbehave(flood, share, &order));
        }
        Ok(StartMode::NotSticky)
    }
}

fn misbehave(mut flood: Flood, deeds: Vec<String>, order: &Intent) -> Result<()> {
    loop {
        for deed in &deeds {
            flood.choose_payload();
            let began = Instant::now();
            for _ in (0..BURST_STEPS).take_while(|_| began.elapsed() < BURST) {
                // It takes no refusal for an answer.
                let _ = flood.step(deed);
            }
        }
        report(order, "lap")?;
    }
}

#[derive(Default)]
struct Hanging;

impl BroadcastReceiver for Hanging {
    fn on_receive(&mut self, _: &dyn Context, _: &mut Broadcast) -> Result<()> {
        loop {
            thread::park();
        }
    }
}

/// Ends its process when it is started a second time.
#[derive(Default)]
struct Extra;

impl Service for Extra {
    fn on_start_command(
        &mut self,
        _: &mut ServiceContext<Self>,
        _: Option<&Intent>,
        _: StartFlags,
        start_id: i32,
    ) -> Result<StartMode> {
        if start_id > 1 {
            std::process::exit(3);
        }
        Ok(StartMode::NotSticky)
    }
}

//! Wrapped programs that use their inherited connection, and the app that they deal with.

mod peer;
mod tour;

use std::sync::mpsc;
use std::{env, process, thread};

use bindery_aidl_tests::tour::{GreeterProxy, IGreeter};
use bindery_app::prelude::*;
use bindery_binder::{ProcessOptions, calling_identity};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::host::inherited::InheritedApp;

pub(crate) use self::peer::register;

struct Greeter;

impl IGreeter for Greeter {
    fn greet(&self, word: &str) -> binder::Result<String> {
        if word == "goodbye" {
            process::exit(0);
        }
        let caller = calling_identity();
        Ok(format!("{word}, {} {}", caller.package().unwrap_or("nobody"), caller.pid()))
    }
}

/// Connects, and does what each further argument names.
pub(crate) fn play_a_wrapped_program() -> ExitCode {
    let app = match InheritedApp::connect(ProcessOptions::new()) {
        Ok(app) => app,
        Err(error) => {
            println!("not connected: {error}");
            return ExitCode::SUCCESS;
        }
    };
    for part in env::args().skip(2) {
        if let Err(error) = play(&app, &part) {
            println!("{part} failed: {error}");
        }
    }
    ExitCode::SUCCESS
}

fn play(app: &InheritedApp, part: &str) -> binder::Result<()> {
    match part {
        "tour" => tour::run(app)?,
        "identity" => {
            let identity = app.process.identity();
            let has_own_pid = identity.pid() == process::id();
            println!("is {} with its own pid: {has_own_pid}", identity.package().unwrap());
        }
        "publish" => app.host.publish(GreeterProxy::new(Greeter).as_binder())?,
        "stay" => app.process.join(),
        "activity" => app.host.start_activity(&peer::component("Screen"))?,
        "system" => {
            let name = ActivityManagerProxy::SERVICE_NAME;
            let manager = app.process.service_manager().wait_for_service(name)?;
            ActivityManagerProxy::from_binder(manager).force_stop_package("org.test.peer", 0)?;
        }
        "rows" => {
            let mut rows = app.query(&"content://library/lazy/30000".into(), &Query::default())?;
            let mut count = 0_i64;
            while let Some(row) = rows.next_row()? {
                assert_eq!((row.len(), &row[0]), (3, &count.into()));
                count += 1;
            }
            println!("{count} rows of {:?}", rows.columns());
        }
        "hoard" => {
            let filter = IntentFilter::new().action("NEVER");
            let mut receivers = vec![];
            let mut cursors = vec![];
            for _ in 0..24 {
                cursors.push(app.query(&"content://library/lazy/7".into(), &Query::default())?);
            }
            loop {
                receivers.push(app.register_receiver(&filter, false, None, drop)?);
            }
        }
        "stuck" => {
            let filter = IntentFilter::new().action("LOAD");
            let _stuck = app.register_receiver(&filter, false, None, |_| {
                loop {
                    thread::park()
                }
            })?;
            let (sender, pings) = mpsc::channel();
            let filter = IntentFilter::new().action("OWN");
            let _quick =
                app.register_receiver(&filter, false, None, move |it| _ = sender.send(it))?;
            for _ in 0..12 {
                let load = Intent::new().action("LOAD").extra("load", vec![0_u8; 500_000]);
                app.host.send_broadcast(&load, None)?;
            }
            (0..300).try_for_each(|n| {
                app.host.send_broadcast(&Intent::new().action("OWN").extra("n", n), None)
            })?;
            let in_order =
                pings.iter().take(300).map(|it| it.get_extra("n")).eq((0..300).map(Some));
            println!("the other receiver has all in order: {in_order}");
        }
        _ => panic!("no part is called {part}"),
    }
    Ok(())
}

//! The tour, which the bindings' tests also make in C++ and in Python.

use std::sync::mpsc;

use bindery_aidl_tests::tour::GreeterProxy;
use bindery_app::prelude::*;
use bindery_proto::Value;
use bindery_proto::host::inherited::{InheritedApp, ServiceEvent};

use super::Greeter;
use super::peer::component;

pub(super) fn run(app: &InheritedApp) -> binder::Result<()> {
    let intent = app.host.get_intent()?;
    let bytes = intent.get_extra::<&[u8]>("bytes").unwrap_or_default();
    println!("intent {} {}", intent.get_action().unwrap_or("-"), bytes.len());

    let (sender, events) = mpsc::channel();
    let on_event = move |event: ServiceEvent| _ = sender.send(event.service);
    let _binding = app.bind_service(&component("Greeter"), BindFlags::AUTO_CREATE, on_event)?;
    greet(events.recv().unwrap())?;
    refusal(app.bind_service(&component("Guarded"), BindFlags::AUTO_CREATE, drop));
    refusal(app.bind_service(&component("Missing"), BindFlags::AUTO_CREATE, drop));

    let (sender, pongs) = mpsc::channel();
    let filter = IntentFilter::new().action("org.test.PONG");
    let receiver = app.register_receiver(&filter, true, None, move |it| _ = sender.send(it))?;
    let ping = Intent::new().action("org.test.PING").package("org.test.peer").extra("n", 41);
    app.host.send_broadcast(&ping, None)?;
    println!("pong {}", pongs.recv().unwrap().get_extra::<i32>("n").unwrap());
    drop(receiver);

    use_provider(app)?;
    refusal(app.query(&"content://guarded/planets".into(), &Query::default()));

    println!("started {}", app.host.start_service(&component("Started"))?.class());
    println!("stopped {}", u8::from(app.host.stop_service(&component("Started"))?));
    app.host.start_activity(&component("Screen"))?;

    app.host.publish(GreeterProxy::new(Greeter).as_binder())?;
    println!("published");
    events.iter().try_for_each(greet)
}

fn greet(service: Option<Binder>) -> binder::Result<()> {
    match service {
        Some(service) => println!("{}", GreeterProxy::from_binder(service).greet("hello")?),
        None => println!("disconnected"),
    }
    Ok(())
}

fn refusal<T>(outcome: binder::Result<T>) {
    let kind = outcome.err().and_then(|error| Some(error.exception()?.kind()));
    println!("refused {}", kind.map_or(0, binder::ExceptionKind::code));
}

fn use_provider(app: &InheritedApp) -> binder::Result<()> {
    let planets = Uri::parse("content://peer/planets");
    let mut added = None;
    for (name, moons) in [("Venus", 0), ("Mars", 1), ("Earth", 1)] {
        let row = ContentValues::new().with("name", name).with("moons", moons);
        added = app.host.insert(&planets, &row)?;
    }
    println!("inserted {}", added.unwrap().as_str().rsplit_once('/').unwrap().0);
    let selection = |clause: &str, arg: &str| Selection {
        clause: Some(clause.into()),
        args: vec![arg.into()],
        ..Selection::default()
    };
    let two_moons = ContentValues::new().with("moons", 2);
    println!("updated {}", app.host.update(&planets, &two_moons, &selection("name = ?", "Mars"))?);
    let query = Query {
        projection: Some(vec!["name".into(), "moons".into()]),
        selection: selection("moons > ?", "0"),
        sort_order: Some("name".into()),
        ..Query::default()
    };
    let mut rows = app.query(&planets, &query)?;
    println!("columns {}", rows.columns().join(" "));
    while let Some([Value::String(name), Value::Long(moons)]) = rows.next_row()?.as_deref() {
        println!("row {name} {moons}");
    }
    println!("deleted {}", app.host.delete(&planets, &Selection::default())?);

    let extras = Bundle::new().with("n", 2);
    let answer = app.host.call(&"content://caller".into(), "repeat", Some("ab"), Some(&extras))?;
    println!("called {}", answer.unwrap().get::<&str>("text").unwrap());
    Ok(())
}

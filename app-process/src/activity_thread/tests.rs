//! An ActivityThread in the test's own process, with no activity manager to hear its answers.

use std::cell::RefCell;
use std::sync::mpsc;
use std::thread;

use bindery_binder::{Binder, Broker};
use bindery_proto::app::i_application_thread::{LaunchData, ReferrerIntent};
use bindery_proto::{Bundle, Intent};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::activities::Relaunch;
use super::activity_record::ActivityClientRecord;
use super::system_server::{apply_configuration, system_main};
use super::*;
use crate::res::{AttrId, StringId};
use crate::{Activity, ActivityContext, AnyActivity, Error};

#[test]
fn the_system_has_one_context_with_a_theme_and_the_current_configuration() {
    let broker = Broker::builder().start().unwrap();
    let in_locale = |locale: &str| Configuration { locale: locale.into(), ..Default::default() };
    let thread = system_main(broker.process().clone(), in_locale("de-DE")).unwrap();
    let context = thread.system_context();

    assert!(Arc::ptr_eq(&context, &thread.system_context()));
    assert_eq!((context.package_name(), context.process_name()), ("android", "system"));
    assert_eq!(context.theme().name(), "@android:style/Theme.DeviceDefault.System");
    assert_eq!(context.theme().boolean(AttrId::android("isLightTheme")).unwrap(), Some(false));
    assert_eq!(context.string(StringId::android("cancel")).unwrap(), "Abbrechen");
    assert_eq!(context.application_context().unwrap().package_name(), "android");
    assert_eq!(context.configuration(), in_locale("de-DE"));
    assert!(ActivityThread::current().is_none());

    // What would crash an app leaves the system's thread running.
    thread.handler().post(|| Err(Error::other("out of luck")));
    thread.handler().post(|| -> Result<()> { panic!("out of luck") });
    apply_configuration(&thread, in_locale("fr-FR"));
    let (sender, receiver) = mpsc::channel();
    thread.handler().post(move || sender.send(context.configuration()).unwrap());
    assert_eq!(receiver.recv(), Ok(in_locale("fr-FR")));
    assert_eq!(thread.default_locale(), "fr-FR");
    thread.handler().looper().quit().unwrap();
}

thread_local! {
    static CALLBACKS: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) };
}

fn note(callback: &'static str) -> Result<()> {
    CALLBACKS.with_borrow_mut(|callbacks| callbacks.push(callback));
    Ok(())
}

struct Recorder;

type Cx = ActivityContext<Recorder>;

impl Activity for Recorder {
    fn on_create(&mut self, _: &mut Cx, saved: Option<&Bundle>) -> Result<()> {
        note(if saved.is_some() { "create again" } else { "create" })
    }

    fn on_restart(&mut self, _: &mut Cx) -> Result<()> {
        note("restart")
    }

    fn on_start(&mut self, _: &mut Cx) -> Result<()> {
        note("start")
    }

    fn on_new_intent(&mut self, _: &mut Cx, _: &Intent) -> Result<()> {
        note("intent")
    }

    fn on_resume(&mut self, _: &mut Cx) -> Result<()> {
        note("resume")
    }

    fn on_pause(&mut self, _: &mut Cx) -> Result<()> {
        note("pause")
    }

    fn on_stop(&mut self, _: &mut Cx) -> Result<()> {
        note("stop")
    }

    fn on_save_instance_state(&mut self, _: &mut Cx, _: &mut Bundle) -> Result<()> {
        note("save")
    }

    fn on_destroy(&mut self, _: &mut Cx) -> Result<()> {
        note("destroy")
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Resume,
    Pause,
    Stop,
    NewIntent,
    Recreate,
    Relaunch { resume: bool },
    Visible(bool),
    Sleeping(bool),
}

impl Step {
    fn message(self, token: Binder) -> Message {
        match self {
            Self::Resume => Message::ResumeActivity { token },
            Self::Pause => Message::PauseActivity { token, finishing: false, user_leaving: true },
            Self::Stop => Message::StopActivity { token },
            Self::NewIntent => {
                Message::NewIntent { token, intents: vec![ReferrerIntent::default()] }
            }
            Self::Recreate => Message::RecreateActivity { token },
            Self::Relaunch { resume } => {
                let configuration = Configuration::default();
                let (results, new_intents) = (Vec::new(), Vec::new());
                let relaunch = Relaunch { configuration, results, new_intents, resume };
                Message::RelaunchActivity { token, relaunch }
            }
            Self::Visible(visible) => Message::WindowVisibility { token, visible },
            Self::Sleeping(sleeping) => Message::Sleeping { token, sleeping },
        }
    }
}

/// Launches an activity, takes the steps, and finishes it. Gives its callbacks.
fn callbacks_for(steps: &[Step]) -> Vec<&'static str> {
    let broker = Broker::builder().start().unwrap();
    let run = || {
        let mut code = Code::default();
        code.classes.activities.insert(".Main".into(), || AnyActivity::new(Recorder));
        let looper = Looper::prepare().unwrap();
        let thread = ActivityThread::new(broker.process().clone(), 0, code, &looper);
        let _h = H::install(&thread, None);

        let (token, mut data) = (Binder::token(), LaunchData::default());
        data.info.component.name = ComponentName::new("org.a", ".Main");
        let record = Box::new(ActivityClientRecord::new(&token, &data));
        thread.send(Message::LaunchActivity { record, resume: true });
        for step in steps {
            thread.send(step.message(token.clone()));
        }
        thread.send(Message::DestroyActivity { token, finishing: true });
        looper.quit_safely().unwrap();
        looper.run().unwrap();

        assert_eq!(thread.census.counts().total, 2, "only the Application's contexts are left");
        CALLBACKS.take()
    };
    thread::scope(|scope| scope.spawn(run).join().unwrap())
}

#[test]
fn sleep_stops_a_paused_activity_and_waking_restarts_it() {
    let steps = [Step::Pause, Step::Sleeping(true), Step::NewIntent, Step::Sleeping(false)];
    assert_eq!(
        callbacks_for(&steps).join(" "),
        "create start resume pause stop save restart start intent stop destroy"
    );
}

fn may_follow(previous: &str) -> &'static [&'static str] {
    match previous {
        "create" | "create again" | "restart" => &["start"],
        "start" | "pause" | "intent" => &["intent", "resume", "stop"],
        "resume" => &["pause"],
        "stop" => &["save", "restart", "destroy"],
        "save" => &["restart", "destroy"],
        _ => &["create again"],
    }
}

fn any_step() -> impl Strategy<Value = Step> {
    (0..8_usize, any::<bool>()).prop_map(|(kind, flag)| {
        let plain = [Step::Resume, Step::Pause, Step::Stop, Step::NewIntent, Step::Recreate];
        let flagged = [Step::Relaunch { resume: flag }, Step::Visible(flag), Step::Sleeping(flag)];
        [&plain[..], &flagged].concat()[kind]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn messages_in_any_order_give_callbacks_in_a_legal_one_and_lose_no_intent(
        mut steps in prop::collection::vec(any_step(), 0..30),
    ) {
        steps.push(Step::Resume);
        let callbacks = callbacks_for(&steps);
        for pair in callbacks.windows(2) {
            prop_assert!(may_follow(pair[0]).contains(&pair[1]), "{pair:?} in {callbacks:?}");
        }
        let sent = steps.iter().filter(|step| **step == Step::NewIntent).count();
        prop_assert_eq!(callbacks.iter().filter(|callback| **callback == "intent").count(), sent);
    }
}

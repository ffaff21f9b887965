//! Checks that must run inside an app. The activity runs the one that its intent's action names,
//! and logs a line that starts with `Outcome:`; for a failure, the instrumentation does.

mod broadcasts;
mod contexts;
mod lifetimes;
mod packages;
mod providers;
mod starts;

use bindery_app::prelude::*;

pub(crate) fn register(app: App) -> App {
    app.application::<contexts::Shell>("test.checks.Shell")
        .activity::<Checker>("test.checks.Checker")
        .activity::<starts::Referred>("test.checks.Referred")
        .activity::<lifetimes::Careless>("test.checks.Careless")
        .service::<contexts::Wrapped>("test.checks.Wrapped")
        .service::<lifetimes::Plain>("test.checks.Plain")
        .service::<lifetimes::Mute>("test.checks.Mute")
        .receiver::<broadcasts::Restricted>("test.checks.Restricted")
        .receiver::<broadcasts::Slow>("test.checks.Slow")
        .provider::<providers::Impatient>("test.checks.Impatient")
        .provider::<providers::Needed>("test.checks.Needed")
}

type Cx = ActivityContext<Checker>;

#[derive(Default)]
struct Checker {
    heard: Vec<String>,
}

impl Activity for Checker {
    fn on_create(&mut self, cx: &mut Cx, _: Option<&Bundle>) -> Result<()> {
        match cx.intent().get_action().unwrap_or_default() {
            "application" => contexts::application(cx),
            "wrappers" => contexts::wrappers(cx),
            "files" => contexts::files(cx),
            "permissions" => contexts::permissions(cx),
            "packages" => packages::check(cx),
            "start-errors" => starts::errors(cx),
            "monitors" => starts::monitors(cx),
            "referrer" => starts::referrer(cx),
            "registrations" => lifetimes::registrations(cx),
            "connections" => lifetimes::connections(cx),
            "background" => lifetimes::background(cx),
            "kept" => lifetimes::kept(cx),
            "ordered" => broadcasts::ordered(cx),
            "unregistered" => broadcasts::unregistered(cx),
            "providers" => providers::check(cx),
            other => panic!("there is no check named {other:?}"),
        }
    }

    fn on_activity_result(
        &mut self,
        _: &mut Cx,
        request_code: i32,
        result_code: i32,
        data: Option<&Intent>,
    ) -> Result<()> {
        assert_eq!((request_code, result_code), (7, RESULT_FIRST_USER));
        assert_eq!(data.and_then(Intent::get_action), Some("answer"));
        pass()
    }

    fn on_provide_referrer(intent: &Intent) -> Option<Uri> {
        intent.get_data().cloned()
    }
}

fn pass() -> Result<()> {
    log::info!("Outcome: passed");
    Ok(())
}

/// An intent for one of the classes above.
fn own(context: &dyn Context, class: &str) -> Intent {
    Intent::new().class(ComponentName::new(context.package_name(), format!("test.checks.{class}")))
}

#[track_caller]
fn message<T>(result: Result<T>) -> String {
    result.err().expect("an error").to_string()
}

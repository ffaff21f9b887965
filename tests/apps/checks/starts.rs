//! Starting activities and services: the errors, the monitors and the referrer.

use bindery_app::ActivityMonitor;
use bindery_app::prelude::*;

use super::{Cx, message, own, pass};

pub(super) fn errors(cx: &Cx) -> Result<()> {
    let referred = own(&**cx, "Referred");
    let outside = message(cx.application().start_activity(&referred));
    assert!(outside.starts_with("Calling startActivity() from outside of an Activity context"));
    assert_eq!(
        message(cx.start_activity(&own(&**cx, "Absent"))),
        "Unable to find explicit activity class {org.checks/test.checks.Absent}; \
         have you declared this activity in your AndroidManifest.xml?"
    );
    let implicit = Intent::new().action("test.NOTHING");
    assert_eq!(
        message(cx.start_activity(&implicit)),
        "No Activity found to handle Intent { act=test.NOTHING }"
    );
    let forwarding = referred.flags(IntentFlags::ACTIVITY_FORWARD_RESULT);
    assert_eq!(
        message(cx.start_activity_for_result(&forwarding, 1)),
        "FORWARD_RESULT_FLAG used while also requesting a result"
    );

    assert_eq!(
        message(cx.start_service(&implicit)),
        "Service Intent must be explicit: Intent { act=test.NOTHING }"
    );
    let absent = own(&**cx, "Absent");
    assert_eq!(cx.start_service(&absent)?, None);
    let ignore = |_: &mut _, _: &mut _, _: ServiceEvent<AnyProxy>| ();
    let bound = cx.bind_service(&absent, BindFlags::AUTO_CREATE, ignore);
    assert!(matches!(bound, Err(Error::ServiceNotFound(_))));
    let private = Intent::new().component("org.foreign/.Private")?;
    assert!(matches!(cx.start_service(&private), Err(Error::Security(_))));
    pass()
}

/// Passes in `on_activity_result`.
pub(super) fn monitors(cx: &Cx) -> Result<()> {
    let instrumentation = cx.activity_thread().instrumentation();
    let watching = instrumentation.add_monitor(ActivityMonitor::for_class("test.checks.Absent"));
    let answer = Intent::new().action("answer");
    let blocking = ActivityMonitor::for_filter(IntentFilter::new().action("test.PICK"))
        .blocking(RESULT_FIRST_USER, Some(answer));
    let blocking = instrumentation.add_monitor(blocking);

    assert!(cx.start_activity(&own(&**cx, "Absent")).is_err());
    let pick = Intent::new().action("test.PICK");
    cx.start_activity(&pick)?;
    cx.start_activity_for_result(&pick, 7)?;
    assert_eq!((watching.hits(), blocking.hits()), (1, 2));

    instrumentation.remove_monitor(&blocking);
    assert!(matches!(cx.start_activity(&pick), Err(Error::ActivityNotFound(_))));
    Ok(())
}

/// Passes in `on_activity_result`. The checker gives its own intent's data as the referrer.
pub(super) fn referrer(cx: &Cx) -> Result<()> {
    let stated = cx.intent().get_data().map(Uri::to_string);
    let expected = stated.unwrap_or("android-app://org.checks".into());
    cx.start_activity_for_result(&own(&**cx, "Referred").extra("expected", expected), 7)
}

#[derive(Default)]
pub(super) struct Referred;

impl Activity for Referred {
    fn on_resume(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        assert_eq!(cx.referrer().map(|uri| uri.to_string()), cx.intent().get_extra("expected"));
        cx.set_result(RESULT_FIRST_USER, Some(Intent::new().action("answer")));
        cx.finish()
    }
}

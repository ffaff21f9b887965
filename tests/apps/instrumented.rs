//! An instrumentation, and the activity that it drives. The argument `do` says what it does.

use bindery_app::prelude::*;
use bindery_app::{ActivityMonitor, InstrumentationContext, InstrumentationRunner};

use crate::launch::step;

const OTHER: &str = "test.instrumented.Other";

pub(crate) fn register(app: App) -> App {
    app.instrumentation::<Runner>("test.instrumented.Runner")
        .application::<Target>("test.instrumented.Target")
        .activity::<Screen>("test.instrumented.Screen")
}

#[derive(Default)]
struct Target;

impl Application for Target {
    fn on_create(&mut self, _: &mut ApplicationContext<Self>) -> Result<()> {
        step("create Target");
        Ok(())
    }
}

#[derive(Default)]
struct Screen {
    resumes: i32,
}

impl Activity for Screen {
    fn on_resume(&mut self, _: &mut ActivityContext<Self>) -> Result<()> {
        self.resumes += 1;
        Ok(())
    }
}

#[derive(Default)]
struct Runner {
    task: String,
}

impl InstrumentationRunner for Runner {
    fn on_create(&mut self, cx: &InstrumentationContext, arguments: &Bundle) -> Result<()> {
        step("create Runner");
        assert!(cx.wait_for_idle_sync().is_err(), "the main thread cannot wait for itself");
        self.task = arguments.get("do").unwrap_or_default();
        Ok(())
    }

    fn on_start(&mut self, cx: &InstrumentationContext) -> Result<()> {
        step("start Runner");
        match self.task.as_str() {
            "drive" => drive(cx),
            "report" => report(cx),
            "linger" => Ok(()),
            _ => panic!("out of luck"),
        }
    }
}

fn drive(cx: &InstrumentationContext) -> Result<()> {
    let target = cx.target_context().package_name();
    let to = |class| Intent::new().class(ComponentName::new(target, class));
    let screen = cx.start_activity_sync::<Screen>(&to("test.instrumented.Screen"))?;
    let resumes = cx.run_on_activity_sync(&screen, |screen, _| screen.resumes)?;

    let monitor = ActivityMonitor::for_class(OTHER).blocking(RESULT_CANCELED, None);
    let (monitor, other) = (cx.instrumentation().add_monitor(monitor), to(OTHER));
    cx.run_on_activity_sync(&screen, move |_, cx| cx.start_activity(&other))??;

    let results = Bundle::new()
        .with("resumes", resumes)
        .with("hits", monitor.hits().to_string())
        .with("own", cx.context()?.package_name())
        .with("process", cx.target_context().process_name());
    cx.finish(RESULT_OK, &results)
}

fn report(cx: &InstrumentationContext) -> Result<()> {
    let stream = |text| Bundle::new().with(InstrumentationContext::REPORT_KEY_STREAMRESULT, text);
    cx.send_status(1, &stream("Login:").with("test", "opens"))?;
    cx.send_status(0, &stream("."))?;
    cx.finish(RESULT_OK, &stream("\nOK (1 test)"))
}

//! An activity that does what stand-ins cannot. Its intent says what.

use std::any::Any;

use bindery_app::prelude::*;

#[derive(Default)]
struct Coded;

/// What one instance leaves to the next.
struct Keepsake;

pub(crate) fn register(app: App) -> App {
    app.activity::<Coded>("test.activities.Coded")
}

fn finish_if_asked(cx: &mut ActivityContext<Coded>, callback: &str) -> Result<()> {
    if cx.intent().get_extra::<&str>("finish-in") == Some(callback) {
        cx.finish()?;
    }
    Ok(())
}

impl Activity for Coded {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, saved: Option<&Bundle>) -> Result<()> {
        let intent = cx.intent();
        let action = intent.get_action().unwrap_or_default();
        if action == "FAIL" {
            return Err(Error::other("it was told to fail"));
        }
        let retained = cx.take_last_non_configuration_instance::<Keepsake>().is_some();
        log::info!("created for {action}, retained: {retained}");
        if let Some(bulk) = saved.and_then(|state| state.get::<&[u8]>("bulk")) {
            log::info!("restored {} bytes", bulk.len());
        }
        if let Some(next) = intent.get_extra::<&ComponentName>("hand-on-to") {
            cx.start_activity(&Intent::new().class(next.clone()))?;
            cx.finish()?;
        }
        if let Some(asked) = intent.get_extra::<&ComponentName>("ask") {
            let mut question = intent.clone().class(asked.clone());
            question.set_flags(IntentFlags::empty());
            cx.start_activity_for_result(&question, 1)?;
        }
        finish_if_asked(cx, "onCreate")
    }

    /// Logs the result of a wrapped program.
    fn on_activity_result(
        &mut self,
        _: &mut ActivityContext<Self>,
        _: i32,
        code: i32,
        data: Option<&Intent>,
    ) -> Result<()> {
        let data = data.cloned().unwrap_or_default();
        let output = data.get_extra::<&str>("bindery.extra.OUTPUT");
        let result = serde_json::json!({
            "code": code,
            "status": data.get_extra::<i32>("bindery.extra.STATUS"),
            "output": output.filter(|output| output.len() < 1000),
            "bytes": output.map(str::len),
            "cut": data.get_extra::<bool>("bindery.extra.OUTPUT_CUT"),
        });
        log::info!(target: "Result", "{result}");
        Ok(())
    }

    fn on_start(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        finish_if_asked(cx, "onStart")
    }

    fn on_resume(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        finish_if_asked(cx, "onResume")
    }

    fn on_pause(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        finish_if_asked(cx, "onPause")
    }

    fn on_stop(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        finish_if_asked(cx, "onStop")
    }

    fn on_save_instance_state(
        &mut self,
        cx: &mut ActivityContext<Self>,
        state: &mut Bundle,
    ) -> Result<()> {
        let bytes = cx.intent().get_extra::<i32>("state-bytes").unwrap_or(0);
        state.put("bulk", vec![7_u8; usize::try_from(bytes).map_err(Error::other)?]);
        state.put("small", true);
        Ok(())
    }

    fn on_retain_non_configuration_instance(
        &mut self,
        _: &mut ActivityContext<Self>,
    ) -> Result<Option<Box<dyn Any>>> {
        Ok(Some(Box::new(Keepsake)))
    }
}

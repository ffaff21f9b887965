//! What the end of a program means to its component.
//!
//! A crash is an error from a callback, so the system treats it as it does any app's.

use std::time::Duration;

use bindery_app::prelude::*;
use bindery_proto::host::Exit;

use crate::program::End;

const RERUN_DELAY: Duration = Duration::from_secs(1);

const EXTRA_STATUS: &str = "bindery.extra.STATUS";
const EXTRA_OUTPUT: &str = "bindery.extra.OUTPUT";
const EXTRA_OUTPUT_CUT: &str = "bindery.extra.OUTPUT_CUT";

/// Finishes the activity with its program's result, or fails with its crash.
pub(crate) fn finish_activity<A: Activity>(cx: &ActivityContext<A>, end: &End) -> Result<()> {
    match end.exit {
        Ok(Exit::Code(status)) => {
            let data = Intent::new()
                .extra(EXTRA_STATUS, status)
                .extra(EXTRA_OUTPUT, end.output.clone())
                .extra(EXTRA_OUTPUT_CUT, end.is_output_cut);
            cx.set_result(if status == 0 { RESULT_OK } else { status }, Some(data));
        }
        _ if end.was_asked => {}
        _ => return Err(crash(end)),
    }
    // The system would start the home screen again at once, however often its program fails.
    if !cx.intent().has_category(Intent::CATEGORY_HOME) {
        cx.finish()?;
    }
    if cx.is_finishing() {
        return Ok(());
    }
    // It is home, or the last activity of a locked task, and would stay there empty.
    if end.exit != Ok(Exit::Code(0)) && !end.was_asked {
        return Err(crash(end));
    }
    cx.handle().post_delayed(RERUN_DELAY, |_, cx| cx.recreate());
    Ok(())
}

/// Nobody gets a service's status, so any but 0 is a crash.
pub(crate) fn check_service(end: &End) -> Result<()> {
    if end.exit == Ok(Exit::Code(0)) { Ok(()) } else { Err(crash(end)) }
}

/// The crash of a program that runs on without the process that served its clients.
pub(crate) fn lost_binder<S: Service>(cx: &ServiceContext<S>) -> Error {
    Error::other(format!(
        "the process that published the binder of {} has ended",
        cx.component_name()
    ))
}

fn crash(End { program, exit, last_words, .. }: &End) -> Error {
    let program = program.display();
    let mut message = match exit {
        Ok(exit) => format!("{program} ended with {exit}"),
        Err(why) => format!("{program} cannot be run: {why}"),
    };
    if !last_words.is_empty() {
        message += &format!("\nIts last output:\n{last_words}");
    }
    Error::other(message)
}

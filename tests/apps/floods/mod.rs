//! A buggy app that does all that it is allowed to, and innocent ones that have to live with it.
//! The benchmarks build these too.

#[allow(dead_code, reason = "the manifests are for those who install the apps")]
mod cast;
mod culprit;
mod deeds;
mod innocent;

use bindery_app::prelude::*;

pub(crate) fn register(app: App) -> App {
    innocent::register(culprit::register(app))
}

fn component(package: &str, class: &str) -> Intent {
    Intent::new().class(ComponentName::new(package, format!("test.floods.{class}")))
}

/// Tells the messenger in the extra `witness`, if there is one, and names the intent's `round`.
fn report(intent: &Intent, what: &str) -> Result<bool> {
    let Some(witness) = intent.get_extra::<&Binder>("witness") else { return Ok(false) };
    let message = Message::new(intent.get_extra("round").unwrap_or(0)).with("what", what);
    Messenger::from_binder(witness.clone()).send_blocking(&message)?;
    Ok(true)
}

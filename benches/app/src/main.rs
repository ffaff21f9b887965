//! The app of the `start`, `memory` and `scale` regimes.

use bindery_app::prelude::*;
use bindery_bench_app::{PRELOADING_PACKAGE, WitnessProxy};
use std::sync::OnceLock;

static PRELOADED: OnceLock<Vec<u8>> = OnceLock::new();

fn report(intent: &Intent) -> Result<()> {
    let witness = intent.get_extra::<&Binder>("witness").cloned();
    let witness = witness.ok_or_else(|| Error::other("the intent has no witness"))?;
    Ok(WitnessProxy::from_binder(witness).reached(std::process::id().cast_signed())?)
}

#[derive(Default)]
struct Main;

impl Activity for Main {
    fn on_resume(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        let has_preload = PRELOADED.get().is_some_and(|bytes| bytes.last() == Some(&1));
        assert_eq!(has_preload, cx.package_name() == PRELOADING_PACKAGE);
        report(&cx.intent())?;
        if cx.intent().get_extra("stays") == Some(true) { Ok(()) } else { cx.finish() }
    }
}

#[derive(Default)]
struct Bound;

impl Service for Bound {
    fn on_bind(&mut self, _: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        Ok(Some(Binder::token()))
    }
}

#[derive(Default)]
struct Pinged;

impl BroadcastReceiver for Pinged {
    fn on_receive(&mut self, _: &dyn Context, broadcast: &mut Broadcast) -> Result<()> {
        report(broadcast.intent())
    }
}

fn preload() -> Result<()> {
    PRELOADED.get_or_init(|| vec![1; 100 << 20]);
    Ok(())
}

fn main() -> ExitCode {
    App::new()
        .activity::<Main>(".Main")
        .service::<Bound>(".Bound")
        .receiver::<Pinged>(".Pinged")
        .package(PRELOADING_PACKAGE)
        .preload(preload)
        .run()
}

//! The app of the `start` regime.

use bindery_app::prelude::*;
use bindery_benches::generated::bench::WitnessProxy;

#[derive(Default)]
struct Main;

impl Activity for Main {
    fn on_resume(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        let witness = cx.intent().get_extra::<&Binder>("witness").cloned();
        let witness = witness.ok_or_else(|| Error::other("the intent has no witness"))?;
        WitnessProxy::from_binder(witness).resumed(std::process::id().cast_signed())?;
        cx.finish()
    }
}

#[derive(Default)]
struct Bound;

impl Service for Bound {
    fn on_bind(&mut self, _: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        Ok(Some(Binder::token()))
    }
}

fn main() -> ExitCode {
    App::new().activity::<Main>(".Main").service::<Bound>(".Bound").run()
}

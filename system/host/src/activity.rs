//! An activity that is a program.

use bindery_app::prelude::*;

use crate::program::Program;
use crate::{launch, outcome};

#[derive(Default)]
pub(crate) struct ProgramActivity {
    program: Option<Program>,
}

impl Activity for ProgramActivity {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        let Some(launch) = launch::of_activity(cx)? else { return cx.finish() };
        let program = launch.start(cx.handle(), |_, cx, end| outcome::finish_activity(cx, &end))?;
        self.program = Some(program);
        Ok(())
    }

    fn on_destroy(&mut self, _: &mut ActivityContext<Self>) -> Result<()> {
        if let Some(program) = self.program.take() {
            program.end_and_wait();
        }
        Ok(())
    }
}

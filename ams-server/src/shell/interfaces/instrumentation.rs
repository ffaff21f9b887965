//! IInstrumentationManager.

use bindery_binder::{InlineExecutor, Interface, Result};
use bindery_proto::Bundle;
use bindery_proto::app::i_instrumentation_manager::{Launch, Outcome};
use bindery_proto::app::{IInstrumentationManagerAsync, InstrumentationManagerProxy};

use super::Published;
use crate::manager::Answer;
use crate::shell::gate::Gate;

pub(super) fn service(gate: Gate) -> Published {
    let proxy =
        InstrumentationManagerProxy::new_async(InstrumentationService(gate), InlineExecutor);
    (InstrumentationManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct InstrumentationService(Gate);

impl IInstrumentationManagerAsync for InstrumentationService {
    async fn start_instrumentation(&self, launch: Launch, user: i32) -> Result<Option<Outcome>> {
        self.0.check_payload("arguments", &launch.arguments)?;
        let answer = self.0.wait(move |manager, env, caller, ticket| {
            manager.instrument(env, caller, launch, user, ticket)
        });
        match answer.await? {
            Answer::Instrumented(outcome) => Ok(Some(outcome)),
            _ => Ok(None),
        }
    }

    async fn finish_instrumentation(&self, code: i32, results: Bundle) -> Result<()> {
        self.0.check_payload("results", &results)?;
        self.0
            .call(move |manager, env, caller| {
                manager.finish_instrumentation(env, caller, code, results)
            })
            .await
    }
}

//! IDisplay and IFrameSource.

use bindery_binder::{InlineExecutor, Interface, Result};
use bindery_proto::host::monotonic_nanos;
use bindery_proto::view::i_display::{Info, Panel};
use bindery_proto::view::{
    DisplayProxy, Frame, FrameSourceProxy, IDisplayAsync, IFrameSourceAsync, InputEvent, KeyEvent,
    MotionEvent, Rotation,
};

use super::{Published, mismatch};
use crate::manager::{Answer, WatcherId};
use crate::shell::gate::Gate;
use crate::shell::monotonic;

pub(super) fn service(gate: Gate) -> Published {
    let proxy = DisplayProxy::new_async(DisplayService(gate), InlineExecutor);
    (DisplayProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct DisplayService(Gate);

impl IDisplayAsync for DisplayService {
    async fn get_info(&self) -> Result<Info> {
        self.0.call(|manager, _, caller| manager.display_info(caller)).await
    }

    async fn set_size(&self, width: i32, height: i32) -> Result<()> {
        self.0
            .call(move |manager, env, caller| manager.set_screen_size(env, caller, width, height))
            .await
    }

    async fn watch(&self) -> Result<FrameSourceProxy> {
        let gate = self.0.clone();
        // It is made on the shell's thread, so that it is dropped even if the caller has given up.
        let source = self.0.call(move |manager, env, caller| {
            Ok(FrameSource { watcher: manager.watch_screen(env, caller)?, gate })
        });
        Ok(FrameSourceProxy::new_async(source.await?, InlineExecutor))
    }

    async fn inject_input(&self, event: InputEvent, wait: bool) -> Result<bool> {
        let event = stamped(event);
        let answer = self.0.wait(move |manager, env, caller, ticket| {
            manager.take_input(env, caller, event, wait, ticket)
        });
        match answer.await? {
            Answer::Delivered(delivered) => Ok(delivered),
            other => Err(mismatch(&other)),
        }
    }

    async fn set_panel(&self, panel: Panel) -> Result<()> {
        self.0.call(move |manager, env, caller| manager.set_panel(env, caller, panel)).await
    }

    async fn report_refresh(&self, time_nanos: i64) -> Result<()> {
        let time = monotonic::to_past_instant(time_nanos);
        self.0.call(move |manager, _, caller| manager.report_refresh(caller, time)).await
    }

    async fn set_rotation(&self, rotation: Rotation) -> Result<()> {
        self.0.call(move |manager, env, caller| manager.set_rotation(env, caller, rotation)).await
    }

    async fn set_brightness(&self, percent: i32) -> Result<()> {
        self.0.call(move |manager, env, caller| manager.set_brightness(env, caller, percent)).await
    }

    async fn reset_size(&self) -> Result<()> {
        self.0.call(|manager, env, caller| manager.reset_screen_size(env, caller)).await
    }

    async fn reset_configuration(&self) -> Result<()> {
        self.0.call(|manager, env, caller| manager.reset_configuration(env, caller)).await
    }
}

/// An event that does not say when it happened has happened now.
pub(super) fn stamped(mut event: InputEvent) -> InputEvent {
    if let InputEvent::Motion(MotionEvent { event_time_nanos: time @ 0, .. })
    | InputEvent::Key(KeyEvent { event_time_nanos: time @ 0, .. }) = &mut event
    {
        *time = monotonic_nanos();
    }
    event
}

/// Watches for as long as somebody holds it.
#[derive(Debug)]
struct FrameSource {
    gate: Gate,
    watcher: WatcherId,
}

impl IFrameSourceAsync for FrameSource {
    async fn next_frame(&self, after: i64) -> Result<Frame> {
        let watcher = self.watcher;
        let answer = self.gate.wait(move |manager, env, caller, ticket| {
            manager.next_frame(env, caller, watcher, after, ticket)
        });
        match answer.await? {
            Answer::Frame(frame) => Ok(frame),
            other => Err(mismatch(&other)),
        }
    }
}

impl Drop for FrameSource {
    fn drop(&mut self) {
        let watcher = self.watcher;
        self.gate.mailbox().post(move |shell| {
            shell.event(|manager, env| manager.windows.remove_watcher(env, watcher));
        });
    }
}

//! IWindowManager, IDisplay and IFrameSource.

use bindery_binder::{Binder, InlineExecutor, Result};
use bindery_proto::view::i_display::Info;
use bindery_proto::view::{
    Frame, FrameSourceProxy, IDisplayAsync, IFrameSourceAsync, IWindowManagerAsync, InputEvent,
    Layer,
};

use super::mismatch;
use crate::manager::{Answer, Manager, WatcherId};
use crate::shell::gate::Gate;

/// The object behind the name "window".
#[derive(Debug)]
pub(super) struct WindowManagerService(pub(super) Gate);

impl IWindowManagerAsync for WindowManagerService {
    async fn update_layers(&self, token: Binder, epoch: i64, layers: Vec<Layer>) -> Result<()> {
        let answer = self.0.wait(move |manager, env, caller, ticket| {
            manager.windows.update_layers(env, caller, (&token, epoch), layers, ticket)
        });
        answer.await.map(drop)
    }

    async fn event_handled(&self, serial: i64) -> Result<()> {
        let noted = self.0.app("eventHandled", move |manager, env, _, process| {
            manager.windows.on_event_handled(env, process, serial);
        });
        noted.await
    }

    async fn dump(&self) -> Result<String> {
        let dump = self.0.call(|manager, env, caller| {
            Manager::may_dump(env, caller)?;
            Ok(manager.windows.dump(env).to_string())
        });
        dump.await
    }
}

/// The object behind the name "display".
#[derive(Debug)]
pub(super) struct DisplayService(pub(super) Gate);

impl IDisplayAsync for DisplayService {
    async fn get_info(&self) -> Result<Info> {
        self.0.call(|manager, env, caller| manager.display_info(env, caller)).await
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
        let answer = self.0.wait(move |manager, env, caller, ticket| {
            manager.take_input(env, caller, event, wait, ticket)
        });
        match answer.await? {
            Answer::Delivered(delivered) => Ok(delivered),
            other => Err(mismatch(&other)),
        }
    }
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

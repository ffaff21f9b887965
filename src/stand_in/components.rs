//! One class of each kind, which stands in for whatever the manifest names. Each says in the main
//! log, under the tag StandIn, what the lifecycle log leaves out: the arguments of its callbacks.

use std::io::Write;

use bindery_app::InstrumentationRunner;
use bindery_app::backup::AnyBackupAgent;
use bindery_app::content::MemoryProvider;
use bindery_app::prelude::*;
use bindery_app::view::EditorInfo;
use bindery_app::{AnyActivity, AnyApplication, AnyService, AppComponentFactory, Classes};
use clap::Parser;
use log::info;

use super::assistants::{StandInAgent, StandInRunner};
use super::screen::Screen;
use super::verbs::{Actor, Verb};
use super::{Command, jobs, reply};

pub(super) const TAG: &str = "StandIn";

/// How many instances of an activity came before this one.
const GENERATION: &str = "generation";

pub(super) struct Factory;

impl AppComponentFactory for Factory {
    fn instantiate_application(&self, _: &Classes, _: &ComponentName) -> Result<AnyApplication> {
        Ok(AnyApplication::new(StandInApplication))
    }

    fn instantiate_activity(
        &self,
        _: &Classes,
        _: &ComponentName,
        _: &Intent,
    ) -> Result<AnyActivity> {
        Ok(AnyActivity::new(StandInActivity::default()))
    }

    fn instantiate_service(&self, _: &Classes, _: &ComponentName) -> Result<AnyService> {
        Ok(AnyService::with_jobs(StandInService::default()))
    }

    fn instantiate_receiver(
        &self,
        _: &Classes,
        name: &ComponentName,
        _: &Intent,
    ) -> Result<Box<dyn BroadcastReceiver>> {
        Ok(Box::new(StandInReceiver { name: name.clone() }))
    }

    fn instantiate_provider(
        &self,
        _: &Classes,
        _: &ComponentName,
    ) -> Result<Box<dyn ContentProvider>> {
        Ok(Box::new(MemoryProvider::default()))
    }

    fn instantiate_backup_agent(&self, _: &Classes, _: &ComponentName) -> Result<AnyBackupAgent> {
        Ok(AnyBackupAgent::new(StandInAgent))
    }

    fn instantiate_instrumentation(
        &self,
        _: &Classes,
        _: &ComponentName,
    ) -> Result<Box<dyn InstrumentationRunner>> {
        Ok(Box::new(StandInRunner::default()))
    }
}

struct StandInApplication;

impl Application for StandInApplication {}

#[derive(Default)]
struct StandInActivity {
    actor: Actor,
    generation: i32,
    screen: Screen,
}

impl Activity for StandInActivity {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, saved: Option<&Bundle>) -> Result<()> {
        if let Some(previous) = saved.and_then(|state| state.get::<i32>(GENERATION)) {
            self.generation = previous.saturating_add(1);
        }
        let name = cx.component_name();
        cx.set_title(name.class());
        Screen::attach(cx, |activity| &mut activity.screen);
        info!(target: TAG, "{name} onCreate generation={} {}", self.generation, cx.intent());
        Ok(())
    }

    fn on_create_persistable(
        &mut self,
        cx: &mut ActivityContext<Self>,
        saved: Option<&Bundle>,
        persistent: Option<&PersistableBundle>,
    ) -> Result<()> {
        if let Some(previous) = persistent.and_then(|state| state.get::<i32>(GENERATION)) {
            self.generation = previous.saturating_add(1);
        }
        self.on_create(cx, saved)
    }

    fn on_resume(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        self.screen.set_resumed(cx, true);
        Ok(())
    }

    fn on_pause(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        self.screen.set_resumed(cx, false);
        Ok(())
    }

    fn on_key_down(&mut self, cx: &mut ActivityContext<Self>, event: &KeyEvent) -> Result<bool> {
        if event.code == KeyCode::DEL {
            self.screen.edit(cx, |typed| _ = typed.pop());
        }
        Ok(false)
    }

    fn on_key_multiple(&mut self, cx: &mut ActivityContext<Self>, text: &str) -> Result<bool> {
        self.screen.edit(cx, |typed| typed.push_str(text));
        Ok(false)
    }

    fn on_new_intent(&mut self, cx: &mut ActivityContext<Self>, intent: &Intent) -> Result<()> {
        info!(target: TAG, "{} onNewIntent {intent}", cx.component_name());
        Ok(())
    }

    fn on_activity_result(
        &mut self,
        cx: &mut ActivityContext<Self>,
        request_code: i32,
        result_code: i32,
        _: Option<&Intent>,
    ) -> Result<()> {
        let name = cx.component_name();
        info!(target: TAG, "{name} onActivityResult request={request_code} result={result_code}");
        Ok(())
    }

    fn on_request_permissions_result(
        &mut self,
        cx: &mut ActivityContext<Self>,
        _: i32,
        permissions: &[String],
        granted: &[bool],
    ) -> Result<()> {
        let mut line = format!("{} onRequestPermissionsResult", cx.component_name());
        for (name, granted) in permissions.iter().zip(granted) {
            let rationale = cx.should_show_request_permission_rationale(name)?;
            line += &format!(" {name} granted={granted} rationale={rationale}");
        }
        info!(target: TAG, "{line}");
        Ok(())
    }

    fn on_save_instance_state(
        &mut self,
        _: &mut ActivityContext<Self>,
        state: &mut Bundle,
    ) -> Result<()> {
        state.put(GENERATION, self.generation);
        Ok(())
    }

    fn on_save_instance_state_persistable(
        &mut self,
        cx: &mut ActivityContext<Self>,
        state: &mut Bundle,
        persistent: &mut PersistableBundle,
    ) -> Result<()> {
        persistent.put(GENERATION, self.generation);
        self.on_save_instance_state(cx, state)
    }

    fn dump(
        &mut self,
        cx: &mut ActivityContext<Self>,
        args: &[String],
        out: &mut dyn Write,
    ) -> Result<()> {
        obey(args, out, |verb| {
            match verb {
                Verb::StartActivity { request: Some(code), intent } => {
                    cx.start_activity_for_result(&intent.to_intent()?, code)?;
                }
                Verb::Finish { affinity: true, .. } => cx.finish_affinity()?,
                Verb::Finish { result, remove_task, data, .. } => {
                    cx.set_result(result.unwrap_or(RESULT_CANCELED), data.to_optional_intent()?);
                    if remove_task { cx.finish_and_remove_task()? } else { cx.finish()? }
                }
                Verb::NavigateUp { intent } => {
                    return Ok(format!("{}\n", cx.navigate_up_to(&intent.to_intent()?)?).into());
                }
                Verb::MoveTaskToBack => cx.move_task_to_back()?,
                Verb::Recreate => cx.recreate(),
                Verb::ShowKeyboard { input_type } => {
                    cx.window().show_soft_input(EditorInfo { input_type, ..EditorInfo::default() });
                }
                Verb::RequestPermissions { permissions } => {
                    let names: Vec<_> = permissions.iter().map(String::as_str).collect();
                    cx.request_permissions(&names, 0)?;
                }
                Verb::LockTask { stop: false } => cx.start_lock_task()?,
                Verb::LockTask { stop: true } => cx.stop_lock_task()?,
                Verb::HideKeyboard => cx.window().hide_soft_input(),
                Verb::Immersive { off } => cx.window().set_immersive(!off),
                other => return self.actor.act(&**cx, other),
            }
            Ok(Vec::new())
        })
    }
}

#[derive(Default)]
struct StandInService {
    actor: Actor,
}

impl Service for StandInService {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        start_id: i32,
    ) -> Result<StartMode> {
        let intent = intent.map_or("null".into(), Intent::to_string);
        info!(target: TAG, "{} onStartCommand id={start_id} {intent}", cx.component_name());
        Ok(StartMode::Sticky)
    }

    fn on_bind(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: &Intent,
    ) -> Result<Option<Binder>> {
        info!(target: TAG, "{} onBind {intent}", cx.component_name());
        Ok(Some(Binder::token()))
    }

    fn dump(
        &mut self,
        cx: &mut ServiceContext<Self>,
        args: &[String],
        out: &mut dyn Write,
    ) -> Result<()> {
        obey(args, out, |verb| match verb {
            Verb::Finish { result: None, affinity: false, remove_task: false, .. } => {
                Ok(cx.stop_self().map(|()| Vec::new())?)
            }
            other => self.actor.act(&**cx, other),
        })
    }
}

impl JobService for StandInService {
    fn on_start_job(
        &mut self,
        cx: &mut ServiceContext<Self>,
        params: &JobParameters,
    ) -> Result<bool> {
        Ok(jobs::start(cx, params))
    }

    fn on_stop_job(
        &mut self,
        cx: &mut ServiceContext<Self>,
        params: &JobParameters,
    ) -> Result<bool> {
        jobs::log_stop(cx.component_name(), params);
        Ok(true)
    }
}

struct StandInReceiver {
    name: ComponentName,
}

impl BroadcastReceiver for StandInReceiver {
    fn on_receive(&mut self, _: &dyn Context, broadcast: &mut Broadcast) -> Result<()> {
        info!(target: TAG, "{} onReceive {}", self.name, broadcast.intent());
        Ok(())
    }
}

fn obey(
    args: &[String],
    out: &mut dyn Write,
    act: impl FnOnce(Verb) -> anyhow::Result<Vec<u8>>,
) -> Result<()> {
    let command = Command::try_parse_from(args).map_err(anyhow::Error::from);
    Ok(reply::write(out, command.and_then(|command| act(command.verb)))?)
}

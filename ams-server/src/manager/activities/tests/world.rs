//! A manager with simulated apps, in which a test decides what happens when.

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use bindery_binder::{Binder, Exception, Interface};
use bindery_proto::app::ApplicationThreadProxy;
use bindery_proto::app::i_activity_manager::{StartRequest, StartResult, WaitResult};
use bindery_proto::content::Configuration;
use bindery_proto::{ComponentName, Intent, IntentFlags};

use super::app::{App, Reply};
use crate::manager::activities::Activities;
use crate::manager::testing::exit_of;
use crate::manager::{Answer, Caller, Effect, Env, Manager, ProcId, Shared, Ticket};
use crate::packages::Packages;

pub(super) const MAIN: &str = "org.main";
pub(super) const OTHER: &str = "org.other";

pub(super) const SHELL: &str = "org.shell";

const MANIFESTS: [&str; 3] = [
    r#"<manifest package="org.main"><application>
        <activity android:name=".A" android:exported="true"/>
        <activity android:name=".B"/>
        <activity android:name=".C"/>
        <activity android:name=".Remote" android:process=":remote"/>
        <activity android:name=".Top" android:launchMode="singleTop"/>
        <activity android:name=".Task" android:launchMode="singleTask"/>
        <activity android:name=".Away" android:launchMode="singleTask" android:taskAffinity=":away"/>
        <activity android:name=".Alone" android:launchMode="singleInstance"/>
        <activity android:name=".PerTask" android:launchMode="singleInstancePerTask"/>
        <activity android:name=".Loner" android:taskAffinity=""/>
        <activity android:name=".Glass" android:theme="@android:style/Theme.Translucent"/>
        <activity android:name=".Brief" android:noHistory="true"/>
        <activity android:name=".Turns" android:configChanges="locale"/>
        <activity android:name=".Fresh" android:clearTaskOnLaunch="true"/>
        <activity android:name=".Passing" android:finishOnTaskLaunch="true"/>
        <activity android:name=".Stateless" android:stateNotNeeded="true"/>
        <activity android:name=".Doc" android:documentLaunchMode="intoExisting"/>
        <activity android:name=".DocAlways" android:documentLaunchMode="always"/>
        <activity android:name=".DocNever" android:documentLaunchMode="never"/>
        <activity android:name=".Red" android:taskAffinity=".red" android:allowTaskReparenting="true"/>
        <activity android:name=".Red2" android:taskAffinity=".red" android:allowTaskReparenting="true"/>
        <activity android:name=".RedTop" android:taskAffinity=".red" android:allowTaskReparenting="true"
            android:launchMode="singleTop"/>
        <activity android:name=".Blue" android:taskAffinity=".blue" android:allowTaskReparenting="true"/>
        <activity android:name=".Usher" android:relinquishTaskIdentity="true"/>
        <activity android:name=".Secret" android:excludeFromRecents="true" android:taskAffinity=""/>
        <activity android:name=".Viewer" android:exported="false">
            <intent-filter><action android:name="SHOW"/><category android:name="android.intent.category.DEFAULT"/></intent-filter>
        </activity>
        <activity-alias android:name=".TopAlias" android:targetActivity=".Top"/>
    </application></manifest>"#,
    r#"<manifest package="org.other"><application>
        <activity android:name=".X" android:exported="true"/>
        <activity android:name=".XHidden"/>
        <activity android:name=".XIntruder" android:exported="true" android:taskAffinity="org.main"/>
        <activity android:name=".XViewer" android:exported="true">
            <intent-filter><action android:name="SHOW"/><category android:name="android.intent.category.DEFAULT"/></intent-filter>
        </activity>
        <activity android:name=".XGuarded" android:exported="true" android:permission="org.other.KEY"/>
    </application></manifest>"#,
    r#"<manifest package="org.shell"><application>
        <activity android:name=".Home" android:launchMode="singleTask">
            <intent-filter>
                <action android:name="android.intent.action.MAIN"/>
                <category android:name="android.intent.category.HOME"/>
                <category android:name="android.intent.category.DEFAULT"/>
            </intent-filter>
        </activity>
        <activity android:name=".Chooser" android:taskAffinity="">
            <intent-filter>
                <action android:name="android.intent.action.CHOOSER"/>
                <category android:name="android.intent.category.DEFAULT"/>
            </intent-filter>
        </activity>
    </application></manifest>"#,
];

/// An intent for an activity. The names that begin with X are the other package's.
pub(super) fn intent(name: &str) -> Intent {
    let package = match name {
        "Home" | "Chooser" => SHELL,
        _ if name.starts_with('X') => OTHER,
        _ => MAIN,
    };
    Intent::new().class(ComponentName::new(package, format!(".{name}")))
}

fn flag(letter: char) -> IntentFlags {
    match letter {
        'n' => IntentFlags::ACTIVITY_NEW_TASK,
        'm' => IntentFlags::ACTIVITY_MULTIPLE_TASK,
        'd' => IntentFlags::ACTIVITY_NEW_DOCUMENT,
        's' => IntentFlags::ACTIVITY_SINGLE_TOP,
        'c' => IntentFlags::ACTIVITY_CLEAR_TOP,
        'k' => IntentFlags::ACTIVITY_CLEAR_TASK,
        'o' => IntentFlags::ACTIVITY_REORDER_TO_FRONT,
        'r' => IntentFlags::ACTIVITY_RESET_TASK_IF_NEEDED,
        'p' => IntentFlags::ACTIVITY_PREVIOUS_IS_TOP,
        'h' => IntentFlags::ACTIVITY_TASK_ON_HOME,
        _ => panic!("no flag has the letter {letter}"),
    }
}

/// A live instance: its process and its token.
pub(super) type Handle = (ProcId, Binder);

pub(super) struct World {
    pub(super) manager: Manager,
    pub(super) shared: Shared,
    pub(super) packages: Packages,
    pub(super) now: Instant,
    pub(super) starting: VecDeque<ProcId>,
    pub(super) apps: BTreeMap<ProcId, App>,
    pub(super) callbacks: Vec<String>,
    pub(super) answers: Vec<(Ticket, Result<WaitResult, Exception>)>,
    pub(super) log: Vec<String>,
}

impl World {
    pub(super) fn new() -> Self {
        World {
            manager: Manager::default(),
            shared: Shared::default(),
            packages: Packages::from_manifests(&MANIFESTS[..2]),
            now: Instant::now(),
            starting: VecDeque::new(),
            apps: BTreeMap::new(),
            callbacks: Vec::new(),
            answers: Vec::new(),
            log: Vec::new(),
        }
    }

    /// A world with a home activity, which is shown, and a chooser.
    pub(super) fn with_home() -> Self {
        let mut world = World { packages: Packages::from_manifests(&MANIFESTS), ..World::new() };
        world.event(|manager, env| manager.activities.on_boot(env));
        world.run();
        world.rest(Duration::from_secs(60));
        world
    }

    /// Has the top activity start one after another. `B?` is for a result, and `B+nc` has flags.
    pub(super) fn play(&mut self, starts: &str) -> StartResult {
        let mut last = StartResult::SUCCESS;
        for word in starts.split_whitespace() {
            let request_code = if word.ends_with('?') { 1 } else { -1 };
            let word = word.trim_end_matches('?');
            let (name, letters) = word.split_once('+').unwrap_or((word, ""));
            let intent = intent(name).flags(letters.chars().map(flag).collect());
            last = self.start(self.top(), intent, request_code).unwrap();
            self.run();
        }
        last
    }

    pub(super) fn go_home(&mut self) -> bool {
        self.event(|manager, env| manager.activities.go_home(env))
    }

    pub(super) fn set_asleep(&mut self, is_asleep: bool) {
        self.event(|manager, env| manager.activities.set_asleep(env, is_asleep));
    }

    /// An event that an activity causes, with its caller and its token.
    pub(super) fn act<T>(
        &mut self,
        (process, token): Handle,
        act: impl FnOnce(&mut Activities, &mut Env, &Caller, &Binder) -> T,
    ) -> T {
        let caller = self.caller(process);
        self.event(|manager, env| act(&mut manager.activities, env, &caller, &token))
    }

    /// A world in which the owner started the first activity, and each started the next.
    pub(super) fn with(names: &str) -> Self {
        let mut world = World::new();
        world.play(names);
        world
    }

    pub(super) fn event<T>(&mut self, event: impl FnOnce(&mut Manager, &mut Env) -> T) -> T {
        let mut env = self.shared.env(self.now, &self.packages);
        let value = event(&mut self.manager, &mut env);
        self.manager.settle(&mut env);
        for effect in std::mem::take(&mut self.shared.effects) {
            match effect {
                Effect::StartProcess { process, .. } => self.starting.push_back(process),
                Effect::KillProcess(process) => self.exit(process, false),
                Effect::CallApp { process, call, .. } => {
                    if let Some(app) = self.apps.get_mut(&process) {
                        app.inbox.push_back(*call);
                    }
                }
                Effect::Answer(ticket, Ok(Answer::Started(result))) => {
                    self.answers.push((ticket, Ok(result)));
                }
                Effect::Answer(ticket, Err(why)) => self.answers.push((ticket, Err(why))),
                Effect::Log { message: line, .. } => self.log.push(line),
                _ => {}
            }
        }
        value
    }

    pub(super) fn caller(&self, process: ProcId) -> Caller {
        let record = self.shared.processes.get(process).unwrap();
        Caller { pid: 7, ..Caller::app(record) }
    }

    /// The request of an activity, or without one the owner's.
    fn request(&self, from: Option<Handle>, intent: Intent, code: i32) -> (Caller, StartRequest) {
        let request = StartRequest { intent, request_code: code, ..StartRequest::default() };
        match from {
            Some((process, token)) => {
                let package = &self.shared.processes.get(process).unwrap().application.package_name;
                let calling_package = Some(package.clone());
                (
                    self.caller(process),
                    StartRequest { source: Some(token), calling_package, ..request },
                )
            }
            None => {
                let intent = request.intent.clone().flags(IntentFlags::ACTIVITY_NEW_TASK);
                (Caller::owner(1), StartRequest { intent, ..request })
            }
        }
    }

    pub(super) fn start(
        &mut self,
        from: Option<Handle>,
        intent: Intent,
        request_code: i32,
    ) -> Result<StartResult, Exception> {
        let (caller, request) = self.request(from, intent, request_code);
        self.event(|manager, env| manager.activities.start_activity(env, &caller, request, 0))
    }

    pub(super) fn start_and_wait(&mut self, intent: Intent, ticket: Ticket) {
        let (caller, request) = self.request(None, intent, -1);
        self.event(|manager, env| {
            manager.activities.start_activity_and_wait(env, &caller, request, 0, ticket).unwrap();
        });
    }

    pub(super) fn finish(&mut self, (process, token): Handle, result_code: i32) -> bool {
        let caller = self.caller(process);
        self.event(|manager, env| {
            manager.activities.finish_activity(env, &caller, &token, result_code, None)
        })
    }

    pub(super) fn remove_task(&mut self, task: i32) -> bool {
        self.event(|manager, env| manager.activities.remove_task(env, &Caller::owner(1), task))
            .unwrap()
    }

    pub(super) fn set_locale(&mut self, locale: &str) {
        let configuration = Configuration { locale: locale.into(), ..Configuration::default() };
        self.event(|manager, env| manager.update_configuration(env, configuration));
    }

    pub(super) fn force_stop(&mut self, package: &str) {
        self.event(|manager, env| manager.stop_package(env, package, 0, Ticket(u64::MAX)));
    }

    pub(super) fn exit(&mut self, process: ProcId, crashed: bool) {
        self.starting.retain(|other| *other != process);
        self.apps.remove(&process);
        self.event(|_, env| env.process_exited(process, exit_of(crashed)));
    }

    /// Lets the oldest starting process attach.
    pub(super) fn attach(&mut self) -> bool {
        let Some(process) = self.starting.pop_front() else { return false };
        self.apps.insert(process, App::default());
        let thread = ApplicationThreadProxy::from_binder(Binder::token());
        self.event(|manager, env| manager.attach_application(env, process, thread)).unwrap();
        true
    }

    /// Lets an app handle its next call.
    pub(super) fn step(&mut self, process: ProcId) {
        let Some(app) = self.apps.get_mut(&process) else { return };
        let Some(call) = app.inbox.pop_front() else { return };
        let outcome = app.handle(call);
        self.callbacks.extend(outcome.callbacks);
        let (Some(reply), caller) = (outcome.reply, self.caller(process)) else { return };
        self.event(|Manager { activities, .. }, env| match reply {
            Reply::Idle(token) => activities.activity_idle(env, &caller, &token),
            Reply::Paused(token) => activities.activity_paused(env, &caller, &token),
            Reply::Destroyed(token) => activities.activity_destroyed(env, &caller, &token),
            Reply::Stopped(token, state) => {
                // A refusal is in the log too.
                let _ = activities.activity_stopped(env, &caller, &token, Some(state.into()));
            }
        });
    }

    pub(super) fn rest(&mut self, time: Duration) {
        self.now += time;
    }

    /// Lets time pass until the next deadline. False if there is none.
    pub(super) fn time_out(&mut self) -> bool {
        let Some(due) = self.shared.timers.next_due() else { return false };
        self.now = self.now.max(due);
        self.event(|manager, env| manager.fire_timer(env));
        true
    }

    /// Lets everyone but `frozen` work until nothing is left, and takes the callbacks so far.
    pub(super) fn run_without(&mut self, frozen: Option<ProcId>) -> String {
        loop {
            let is_busy =
                |(id, app): &(&ProcId, &App)| Some(**id) != frozen && !app.inbox.is_empty();
            match self.apps.iter().find(is_busy).map(|(id, _)| *id) {
                Some(process) => self.step(process),
                None if self.attach() => {}
                None => return std::mem::take(&mut self.callbacks).join(" "),
            }
        }
    }

    pub(super) fn run(&mut self) -> String {
        self.run_without(None)
    }

    /// Finishes the top activity, and runs.
    pub(super) fn back(&mut self) -> String {
        assert!(self.finish(self.top().unwrap(), 0));
        self.run()
    }

    pub(super) fn top(&self) -> Option<Handle> {
        let activities = &self.manager.activities;
        let record = activities.records.get(activities.top()?).unwrap();
        Some((record.instance_process()?, record.token.clone()))
    }

    pub(super) fn find(&self, name: &str) -> Handle {
        let name = intent(name).get_component().cloned().unwrap();
        self.manager.activities.newest_instance(&name, 0).unwrap()
    }

    /// The tasks front to back, each bottom to top: `A B | X`.
    pub(super) fn stack(&self) -> String {
        let activities = &self.manager.activities;
        let name =
            |id: &_| activities.records.get(*id).unwrap().class.class().rsplit('.').next().unwrap();
        let tasks = activities.tasks.front_to_back();
        let tasks =
            tasks.map(|task| task.activities.iter().map(name).collect::<Vec<_>>().join(" "));
        tasks.collect::<Vec<_>>().join(" | ")
    }

    pub(super) fn has_logged(&self, text: &str) -> bool {
        self.log.iter().any(|line| line.contains(text))
    }
}

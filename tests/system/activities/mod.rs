//! Activities across real processes: stand-ins act, and the lifecycle log tells what happened.

mod configuration;
mod deaths;
mod home;
mod lifecycle;
mod navigation;
mod results;
mod starting;
mod tasks;

use std::ops::Deref;

use serde_json::Value;

use crate::harness::{Output, Signal, System, manifest, signal, wait_for_exit};

const MAIN: &str = "org.main";
const OTHER: &str = "org.other";
/// The package with the home activity and the chooser.
const SHELL: &str = "org.shell";
/// The package whose activities have code of their own.
const CODED: &str = "test.activities";

const MAIN_COMPONENTS: &str = r#"
    <activity android:name=".A" android:exported="true"/>
    <activity android:name=".B"/>
    <activity android:name=".C"/>
    <activity android:name=".Top" android:launchMode="singleTop"/>
    <activity android:name=".Task" android:launchMode="singleTask"/>
    <activity android:name=".Away" android:launchMode="singleTask" android:taskAffinity=":away"/>
    <activity android:name=".Alone" android:launchMode="singleInstance"/>
    <activity android:name=".Glass" android:theme="@android:style/Theme.Translucent"/>
    <activity android:name=".Brief" android:noHistory="true"/>
    <activity android:name=".Turns" android:configChanges="orientation|screenSize"/>
    <activity android:name=".Ghost" android:theme="@android:style/Theme.NoDisplay"/>
    <activity android:name=".PerTask" android:launchMode="singleInstancePerTask"/>
    <activity android:name=".Doc" android:documentLaunchMode="intoExisting"/>
    <activity android:name=".Fresh" android:clearTaskOnLaunch="true"/>
    <activity android:name=".Passing" android:finishOnTaskLaunch="true"/>
    <activity android:name=".Red" android:taskAffinity=":red" android:allowTaskReparenting="true"/>
    <activity android:name=".RedTop" android:taskAffinity=":red" android:allowTaskReparenting="true"
        android:launchMode="singleTop"/>
    <activity-alias android:name=".OffAlias" android:targetActivity=".A" android:enabled="false"/>
    <activity-alias android:name=".GuardedAlias" android:targetActivity=".A" android:exported="true"
        android:permission="org.main.KEY"/>
    <activity-alias android:name=".ViewAlias" android:targetActivity=".C">
      <intent-filter>
        <action android:name="org.both.VIEW"/>
        <category android:name="android.intent.category.DEFAULT"/>
      </intent-filter>
    </activity-alias>
    <activity-alias android:name=".TopAlias" android:targetActivity=".Top" android:exported="true"/>
    <service android:name=".Worker"/>"#;

const OTHER_COMPONENTS: &str = r#"
    <activity android:name=".X" android:exported="true">
      <intent-filter>
        <action android:name="org.other.SHOW"/>
        <action android:name="org.both.VIEW"/>
        <category android:name="android.intent.category.DEFAULT"/>
      </intent-filter>
    </activity>
    <activity android:name=".XHidden"/>
    <activity android:name=".XGuarded" android:exported="true" android:permission="org.other.KEY"/>"#;

const CODED_COMPONENTS: &str = r#"<activity android:name=".Coded" android:exported="true"/>"#;

/// What the lifecycle log has besides the steps whose order is tested here.
const SIDE_CALLBACKS: [&str; 3] =
    ["attachBaseContext", "onProvideReferrer", "onRetainNonConfigurationInstance"];

/// The callbacks of an activity's launch.
fn launch(name: &str) -> String {
    of(name, "Create Start PostCreate Resume")
}

/// The callbacks of a launch with saved state.
fn restore(name: &str) -> String {
    of(name, "Create Start RestoreInstanceState PostCreate Resume")
}

fn of(name: &str, callbacks: &str) -> String {
    let each: Vec<_> = callbacks.split(' ').map(|callback| format!("{name}.{callback}")).collect();
    each.join(" ")
}

/// The names that begin with X are the other package's.
fn component(name: &str) -> String {
    let package = match name {
        "Coded" => CODED,
        "Home" | "Chooser" => SHELL,
        _ if name.starts_with('X') => OTHER,
        _ => MAIN,
    };
    format!("{package}/.{name}")
}

/// A system with the stand-ins installed. Its methods return the callbacks that they set off.
struct Device(System);

impl Deref for Device {
    type Target = System;

    fn deref(&self) -> &System {
        &self.0
    }
}

impl Device {
    /// On a loaded machine a pause can take longer than Android waits, which changes the order.
    fn boot() -> Self {
        Self::boot_with(&["deadline.activity-pause=60s", "deadline.activity-idle=60s"])
    }

    fn boot_with(settings: &[&str]) -> Self {
        let system = System::boot_with(settings);
        system.install_stand_in(&manifest(MAIN, MAIN_COMPONENTS));
        system.install_stand_in(&manifest(OTHER, OTHER_COMPONENTS));
        Device(system)
    }

    /// A device on which the owner started the first activity, and each started the next.
    fn with(names: &str) -> Self {
        let device = Device::boot();
        device.open(names);
        device
    }

    fn with_coded_app(self) -> Self {
        self.install_test_app(&manifest(CODED, CODED_COMPONENTS));
        self
    }

    fn open(&self, names: &str) {
        let names: Vec<&str> = names.split(' ').collect();
        self.am_start(names[0], &[]);
        for pair in names.windows(2) {
            self.start(pair[0], pair[1], &[]);
        }
    }

    fn reset(&self) {
        self.ok(&["am", "force-stop", MAIN]);
        self.ok(&["am", "force-stop", OTHER]);
    }

    /// The activities' callbacks from `action` until the system is idle, as `A.Pause B.Create`.
    fn during<T>(&self, action: impl FnOnce() -> T) -> String {
        let before = self.lifecycle().len();
        action();
        self.wait_idle();
        let all = self.lifecycle();
        let new = all[before..].iter().filter(|it| it.kind == "activity");
        let new = new.filter(|it| !SIDE_CALLBACKS.contains(&it.callback.as_str()));
        new.map(|it| it.short().replace(".on", ".")).collect::<Vec<_>>().join(" ")
    }

    fn am_start(&self, name: &str, options: &[&str]) -> String {
        self.during(|| self.ok(&[&["am", "start", "-n", &component(name)], options].concat()))
    }

    fn tell(&self, name: &str, verb: &[&str]) -> Output {
        self.run(&[&["stand-in", &component(name)], verb].concat())
    }

    #[track_caller]
    fn act(&self, name: &str, verb: &[&str]) -> String {
        self.during(|| self.ok(&[&["stand-in", &component(name)], verb].concat()))
    }

    fn start(&self, from: &str, name: &str, options: &[&str]) -> String {
        self.act(from, &[&["start-activity", "-n", &component(name)], options].concat())
    }

    fn finish(&self, name: &str) -> String {
        self.act(name, &["finish"])
    }

    /// Returns once the activity manager knows of the death.
    fn kill(&self, process: &str) -> String {
        let pid = self.pid_of(process).unwrap();
        self.during(|| {
            signal(pid, Signal::SIGKILL);
            wait_for_exit(pid);
            self.wait_for_log(&format!("(pid {pid}) has died"));
        })
    }

    fn dump(&self) -> Vec<Value> {
        self.json(&["dumpsys", "activity", "activities", "--json"]).as_array().unwrap().clone()
    }

    /// The tasks front to back, each bottom to top: `A B | X`.
    fn stack(&self) -> String {
        self.describe(|it| it["component"].as_str().unwrap().rsplit('.').next().unwrap())
    }

    /// The states, in the same shape.
    fn states(&self) -> String {
        self.describe(|activity| activity["state"].as_str().unwrap())
    }

    fn describe(&self, word: fn(&Value) -> &str) -> String {
        let task = |task: &Value| {
            task["activities"].as_array().unwrap().iter().map(word).collect::<Vec<_>>().join(" ")
        };
        self.dump().iter().map(task).collect::<Vec<_>>().join(" | ")
    }

    #[track_caller]
    fn assert_logged(&self, text: &str) {
        assert!(self.log().iter().any(|line| line.message.contains(text)), "not logged: {text}");
    }
}

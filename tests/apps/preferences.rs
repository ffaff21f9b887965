//! Components that write the preferences "shared". An intent's action says what they do.

use std::sync::mpsc;
use std::thread;

use bindery_app::prelude::*;

const ROUNDS: i32 = 25;

pub(crate) fn register(app: App) -> App {
    app.application::<Named>("test.preferences.Named")
        .service::<Writer>("test.preferences.Writer")
        .service::<Writer>("test.preferences.RemoteWriter")
        .receiver::<Writer>("test.preferences.Receiver")
        .activity::<Writer>("test.preferences.Screen")
}

#[derive(Default)]
struct Named;

impl Application for Named {
    fn on_create(&mut self, cx: &mut ApplicationContext<Self>) -> Result<()> {
        let key = format!("applications in {}", cx.process_name());
        cx.shared_preferences("shared")?.update(&key, |count| count.unwrap_or(0) + 1).map(drop)
    }
}

#[derive(Default)]
struct Writer {
    listener: Option<PreferenceListener>,
}

impl Service for Writer {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        let preferences = cx.shared_preferences("shared")?;
        match intent.and_then(Intent::get_action).unwrap_or_default() {
            "race" => race(&preferences, cx.process_name())?,
            "apply" => apply(&**cx)?,
            "endless" => endless(preferences),
            "listen" => self.listen(&**cx)?,
            "read" => println!("Read: {:?}", preferences.get::<bool>("applied")?),
            other => panic!("there is no action named {other:?}"),
        }
        Ok(StartMode::NotSticky)
    }
}

impl Writer {
    fn listen(&mut self, context: &dyn Context) -> Result<()> {
        let preferences = context.shared_preferences("shared")?;
        let application = context.application_context().unwrap();
        assert_eq!(preferences, application.shared_preferences("shared")?);
        assert_ne!(preferences, context.shared_preferences("other")?);
        assert!(!context.delete_shared_preferences("other")?);
        let refusal = context.shared_preferences("a/b").unwrap_err().to_string();
        assert_eq!(refusal, "File a/b contains a path separator");

        self.listener = Some(preferences.register_listener(|_, key| {
            let on_main = Looper::main_looper().unwrap().is_current_thread();
            println!("Heard: {key:?}, on the main thread: {on_main}");
        }));
        thread::spawn(move || preferences.edit().put("news", 1).apply());
        Ok(())
    }
}

impl BroadcastReceiver for Writer {
    fn on_receive(&mut self, context: &dyn Context, _: &mut Broadcast) -> Result<()> {
        apply(context)
    }
}

impl Activity for Writer {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        apply(&**cx)?;
        cx.finish()
    }
}

/// Large, so that the write is still under way when the callback returns.
fn apply(context: &dyn Context) -> Result<()> {
    let editor = context.shared_preferences("shared")?.edit();
    editor.put("ballast", "x".repeat(2 << 20)).put("applied", true).apply();
    Ok(())
}

fn race(preferences: &SharedPreferences, process: &str) -> Result<()> {
    for round in 0..ROUNDS {
        preferences.edit().put(format!("{process} applied {round}"), round).apply();
        preferences.edit().put(format!("{process} committed {round}"), round).commit()?;
        preferences.update("rounds", |count| count.unwrap_or(0) + 1)?;
    }
    Ok(())
}

/// Commits pairs of equal values until the process is killed.
fn endless(preferences: SharedPreferences) {
    let (began, has_begun) = mpsc::channel();
    thread::spawn(move || {
        for round in 0_i64.. {
            preferences.edit().put("left", round).put("right", round).commit().unwrap();
            let _ = began.send(());
        }
    });
    has_begun.recv().unwrap();
}

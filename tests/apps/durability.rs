//! Components that save things, for tests that then end the system or fill its disk.

use std::fs::File;
use std::io::{self, Write};
use std::thread;

use bindery_app::prelude::*;

pub(crate) fn register(app: App) -> App {
    app.service::<Saver>("test.durability.Saver")
        .receiver::<Saver>("test.durability.Receiver")
        .activity::<Saver>("test.durability.Screen")
}

#[derive(Default)]
struct Saver;

impl Service for Saver {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        let preferences = cx.shared_preferences("saved")?;
        match intent.and_then(Intent::get_action).unwrap_or_default() {
            "count" => {
                let starts: i32 = preferences.update("starts", |count| count.unwrap_or(0) + 1)?;
                let version = io::read_to_string(cx.assets().open("version")?)?;
                println!("Start {starts}, of version {version}");
            }
            "endless" => commit_endlessly(preferences, journal(&**cx)?)?,
            text => match preferences.edit().put("text", text.repeat(10_000)).commit() {
                Ok(()) => println!("Committed {text}"),
                Err(error) => println!("Could not commit {text}: {error}"),
            },
        }
        Ok(StartMode::NotSticky)
    }
}

impl BroadcastReceiver for Saver {
    fn on_receive(&mut self, context: &dyn Context, _: &mut Broadcast) -> Result<()> {
        Ok(writeln!(journal(context)?, "onReceive")?)
    }
}

impl Activity for Saver {
    fn on_pause(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        Ok(writeln!(journal(&**cx)?, "onPause")?)
    }

    fn on_stop(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        // Large, so that the write is still under way when the callback returns.
        let editor = cx.shared_preferences("saved")?.edit().put("ballast", "x".repeat(2 << 20));
        editor.put("stopped", true).apply();
        Ok(writeln!(journal(&**cx)?, "onStop")?)
    }
}

fn journal(context: &dyn Context) -> Result<File> {
    Ok(File::options().append(true).create(true).open(context.files_dir()?.join("journal"))?)
}

/// Each commit stores its number twice, and adds a byte to the journal once it has returned.
fn commit_endlessly(preferences: SharedPreferences, mut journal: File) -> Result<()> {
    let done = journal.metadata()?.len().cast_signed();
    let mut commit = move |number: i64| -> Result<()> {
        preferences.edit().put("left", number).put("right", number).commit()?;
        Ok(journal.write_all(b".")?)
    };
    commit(done + 1)?;
    thread::spawn(move || (done + 2..).try_for_each(commit).unwrap());
    Ok(())
}

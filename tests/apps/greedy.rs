//! An app that takes all that it can get of what it is told to: memory, tasks, the CPU or the disk.
//!
//! Orders come as calls of its provider, and the reply has what came of them as "said".

use std::fs::{self, File};
use std::hint::black_box;
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::{Mutex, RwLock, mpsc};
use std::thread;

use bindery_app::prelude::*;

static PIECE: [u8; 1 << 16] = [1; 1 << 16];
/// So that a test that fails does not fill a real disk.
const MOST_PIECES: usize = 4_096;

pub(crate) fn register(app: App) -> App {
    app.provider::<Orders>("test.greedy.Orders")
}

#[derive(Default)]
struct Orders {
    context: Option<Arc<dyn Context>>,
    host: Mutex<Option<(ServiceConnection, Binder)>>,
}

impl ContentProvider for Orders {
    fn on_create(&mut self, context: &Arc<dyn Context>, _: &ProviderInfo) -> Result<()> {
        self.context = Some(Arc::clone(context));
        Ok(())
    }

    fn call(&self, order: &str, arg: Option<&str>, _: Option<&Bundle>) -> Result<Option<Bundle>> {
        let (context, arg) = (self.context.as_deref().unwrap(), arg.unwrap_or_default());
        let files = context.files_dir()?;
        let said = match order {
            "leak" => in_the_background(leak),
            "spin" => in_the_background(spin),
            "threads" => count_threads().to_string(),
            "overwrite" => outcome(fs::write(arg, "0")),
            "bind" => self.bind(context, arg)?,
            "ping" => outcome(self.host.lock().unwrap().as_ref().unwrap().1.ping()),
            "read" => outcome(fs::read(files.join(arg))),
            "remove" => outcome(fs::remove_file(files.join(arg))),
            "note" => outcome(fs::write(files.join("note"), PIECE.as_slice())),
            "write" => outcome(fill(File::create(files.join("large"))?)),
            "fill" => in_the_background(move || fill(File::create(nest(&files)?.join("large"))?)),
            "fill-unnamed" => in_the_background(move || fill(unnamed_file(&files)?)),
            "litter" => in_the_background(move || litter(&files)),
            _ => String::new(),
        };
        let mut reply = Bundle::new();
        reply.put("said", said);
        Ok(Some(reply))
    }
}

impl Orders {
    /// In a way that leaves the host cached.
    fn bind(&self, context: &dyn Context, host: &str) -> Result<String> {
        let intent = Intent::new().class(ComponentName::new(host, "test.health.Worker"));
        let (connected, binder) = mpsc::channel();
        let on_event = move |event: ServiceEvent<AnyProxy>| {
            if let ServiceEvent::Connected { service, .. } = event {
                let _ = connected.send(service.as_binder().clone());
            }
        };
        let flags = BindFlags::AUTO_CREATE | BindFlags::WAIVE_PRIORITY;
        let connection = context.bind_service(&intent, flags, on_event)?;
        *self.host.lock().unwrap() = Some((connection, binder.recv().unwrap()));
        Ok("ok".to_owned())
    }
}

fn outcome<T>(result: std::result::Result<T, impl ToString>) -> String {
    result.map_or_else(|error| error.to_string(), |_| "ok".to_owned())
}

fn in_the_background(work: impl FnOnce() -> io::Result<()> + Send + 'static) -> String {
    outcome(thread::Builder::new().spawn(work))
}

fn leak() -> io::Result<()> {
    loop {
        black_box(vec![1_u8; 1 << 20].leak());
    }
}

fn spin() -> io::Result<()> {
    loop {
        black_box(());
    }
}

/// How many it gets at once.
fn count_threads() -> usize {
    let gate = RwLock::new(());
    thread::scope(|scope| {
        let _closed = gate.write();
        let wait = || drop(gate.read());
        let start = |_: &usize| thread::Builder::new().spawn_scoped(scope, wait).is_ok();
        (0..1_000).take_while(start).count()
    })
}

fn fill(mut file: File) -> io::Result<()> {
    (0..MOST_PIECES).try_for_each(|_| file.write_all(&PIECE))?;
    // An unnamed file would go if it were closed.
    std::mem::forget(file);
    Ok(())
}

/// A folder that nobody can have been watching.
fn nest(files: &Path) -> io::Result<std::path::PathBuf> {
    let folder = files.join("a/b/c");
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

fn unnamed_file(folder: &Path) -> io::Result<File> {
    File::options().write(true).custom_flags(nix::libc::O_TMPFILE).open(folder)
}

fn litter(folder: &Path) -> io::Result<()> {
    (0..MOST_PIECES).try_for_each(|number| File::create(folder.join(number.to_string())).map(drop))
}

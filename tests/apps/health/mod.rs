//! An app that crashes, hangs, grows and depends on others when it is told to.
//!
//! Orders come as calls of its provider, since those leave the rank of its process alone. What must
//! happen in a callback is the action of a service's start.

mod sys;

use std::hint::black_box;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;
use std::{io, process, thread};

use bindery_app::DropBoxManager;
use bindery_app::prelude::*;
use bindery_binder::ProcessState;
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::host::Home;
use nix::sys::signal::{Signal, raise};

static IS_RELEASED: AtomicBool = AtomicBool::new(false);

pub(crate) fn register(app: App) -> App {
    app.application::<Part>("test.health.App")
        .activity::<Part>("test.health.Main")
        .service::<Part>("test.health.Worker")
        .service::<Part>("test.health.Hermit")
        .receiver::<Part>("test.health.Bell")
        .provider::<Orders>("test.health.Orders")
}

/// Joins a system from outside, and stays when that is gone, until its input ends.
pub(crate) fn play_a_plain_client() -> ExitCode {
    let home = Home::new(std::env::var_os(Home::VARIABLE).unwrap());
    let services = ProcessState::connect(home.socket()).unwrap().service_manager();
    let manager = services.wait_for_service(ActivityManagerProxy::SERVICE_NAME).unwrap();
    manager.ping().unwrap();
    println!("connected");
    let error = services.wait_for_service("never.published").unwrap_err();
    println!("dead={}", error.is_dead_object());
    io::copy(&mut io::stdin(), &mut io::sink()).unwrap();
    ExitCode::SUCCESS
}

fn say(line: impl AsRef<str>) -> Result<()> {
    log::info!(target: "Health", "{}", line.as_ref());
    Ok(())
}

fn hang() -> ! {
    log::info!(target: "Health", "hanging");
    loop {
        thread::park();
    }
}

/// Calls the first of some apps, each of which calls the next. The last one hangs.
fn relay(context: &dyn Context, apps: &str) -> Result<()> {
    let (next, rest) = apps.split_once(' ').unwrap_or((apps, ""));
    if next.is_empty() {
        hang();
    }
    let uri = Uri::parse(&format!("content://{next}"));
    context.content_resolver()?.call(&uri, "relay", Some(rest), None).map(drop)
}

#[inline(never)]
fn lose_the_plot() {
    panic!("the plot is lost");
}

#[inline(never)]
fn touch_bad_memory() {
    raise(Signal::SIGBUS).unwrap();
}

#[inline(never)]
fn give_up() {
    process::abort();
}

#[inline(never)]
fn dig(depth: u64) -> u64 {
    if black_box(depth) == u64::MAX { 0 } else { dig(depth + 1) + black_box(1) }
}

/// Spins in the allocator, which the taking of its stack must not need.
#[inline(never)]
fn stuck_in_a_loop() {
    log::info!(target: "Health", "hanging");
    while !IS_RELEASED.load(SeqCst) {
        black_box(vec![0_u8; 4096]);
    }
    log::info!(target: "Health", "released");
}

#[inline(never)]
fn stuck_in_a_sleep() {
    log::info!(target: "Health", "hanging");
    thread::sleep(Duration::from_secs(3600));
}

#[inline(never)]
fn stuck_on_a_lock() {
    let lock = Mutex::new(());
    let _held = black_box(&lock).lock();
    log::info!(target: "Health", "hanging");
    drop(black_box(&lock).lock());
}

/// Says each entry of the dropbox, as an app would send it home.
fn read_dropbox(context: &dyn Context) -> Result<()> {
    let (dropbox, mut entries, mut last_id) = (context.dropbox_manager()?, Vec::new(), 0);
    loop {
        match dropbox.next_entry(None, last_id) {
            Ok(Some(entry)) => {
                entries.push(format!("{} {}", entry.tag, entry.package_name));
                last_id = entry.id;
            }
            Ok(None) => return say(format!("dropbox: {}", entries.join(", "))),
            Err(error) => return say(format!("dropbox is closed: {error}")),
        }
    }
}

fn grow(mebibytes: usize) {
    black_box(vec![1_u8; mebibytes << 20].leak());
}

#[derive(Default)]
struct Part;

impl Application for Part {
    fn on_trim_memory(&mut self, _: &mut ApplicationContext<Self>, level: TrimLevel) -> Result<()> {
        say(format!("application {}", level.name().unwrap()))
    }

    fn on_low_memory(&mut self, _: &mut ApplicationContext<Self>) -> Result<()> {
        say("application low")
    }
}

impl Activity for Part {
    fn on_trim_memory(&mut self, _: &mut ActivityContext<Self>, level: TrimLevel) -> Result<()> {
        say(format!("activity {}", level.name().unwrap()))
    }

    fn on_low_memory(&mut self, _: &mut ActivityContext<Self>) -> Result<()> {
        say("activity low")
    }
}

impl BroadcastReceiver for Part {
    fn on_receive(&mut self, context: &dyn Context, broadcast: &mut Broadcast) -> Result<()> {
        if broadcast.intent().get_action() == Some(DropBoxManager::ACTION_DROPBOX_ENTRY_ADDED) {
            return read_dropbox(context);
        }
        Ok(())
    }
}

impl Service for Part {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        let Some(intent) = intent else { return Ok(StartMode::Sticky) };
        let apps = intent.get_extra::<&str>("apps").unwrap_or_default();
        match intent.get_action().unwrap_or_default() {
            "panic" => lose_the_plot(),
            "panic-elsewhere" => drop(thread::spawn(lose_the_plot).join()),
            "bus" => touch_bad_memory(),
            "abort" => give_up(),
            "abort-a-child" => {
                sys::abort_a_child();
                raise(Signal::SIGKILL).unwrap();
            }
            "overflow" => _ = black_box(dig(0)),
            "overflow-elsewhere" => drop(thread::spawn(|| dig(0)).join()),
            "relay" => relay(&*cx.context(), apps)?,
            "loop" => stuck_in_a_loop(),
            "sleep" => stuck_in_a_sleep(),
            "lock" => stuck_on_a_lock(),
            "rights" => say(rights(&*cx.context()))?,
            "foreground" => {
                let channel = NotificationChannel::new("work", "Work", Importance::DEFAULT);
                cx.notification_manager()?.create_notification_channel(&channel)?;
                cx.start_foreground(1, &Notification::new("work", "Working"))?;
            }
            _ => {}
        }
        Ok(StartMode::Sticky)
    }

    fn on_bind(&mut self, _: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        Ok(Some(Binder::token()))
    }

    fn on_trim_memory(&mut self, _: &mut ServiceContext<Self>, level: TrimLevel) -> Result<()> {
        say(format!("service {}", level.name().unwrap()))
    }

    fn on_low_memory(&mut self, _: &mut ServiceContext<Self>) -> Result<()> {
        say("service low")
    }
}

/// Which of the things that any app can do work here.
fn rights(context: &dyn Context) -> String {
    let own = Uri::parse(&format!("content://{}", context.package_name()));
    let call = |resolver: ContentResolver| resolver.call(&own, "nothing", None, None);
    let tried = [
        (
            "permission",
            matches!(context.check_self_permission("android.permission.INTERNET"), Ok(true)),
        ),
        ("broadcast", context.send_broadcast(&Intent::new().action("test.NOTHING")).is_ok()),
        ("service", context.stop_service(&worker("org.absent")).is_ok()),
        ("provider", context.content_resolver().and_then(call).is_ok()),
        ("exits", context.historical_process_exit_reasons().is_ok()),
    ];
    let had: Vec<_> = tried.iter().filter(|(_, worked)| *worked).map(|(name, _)| *name).collect();
    format!("rights: [{}]", had.join(" "))
}

fn worker(package: &str) -> Intent {
    Intent::new().class(ComponentName::new(package, "test.health.Worker"))
}

#[derive(Default)]
struct Orders {
    context: Option<Arc<dyn Context>>,
    connections: Mutex<Vec<ServiceConnection>>,
    cursors: Mutex<Vec<Cursor>>,
}

impl ContentProvider for Orders {
    fn on_create(&mut self, context: &Arc<dyn Context>, _: &ProviderInfo) -> Result<()> {
        self.context = Some(Arc::clone(context));
        Ok(())
    }

    fn call(&self, order: &str, arg: Option<&str>, _: Option<&Bundle>) -> Result<Option<Bundle>> {
        let (context, arg) = (self.context.as_deref().unwrap(), arg.unwrap_or_default());
        match order {
            "bind" => {
                let (host, flags) = arg.split_once(' ').unwrap();
                let flags = BindFlags::from_bits_retain(flags.parse().unwrap());
                let ignore = |_: ServiceEvent<AnyProxy>| ();
                let connection = context.bind_service(&worker(host), flags, ignore)?;
                self.connections.lock().unwrap().push(connection);
            }
            "hold" => {
                let rows = Uri::parse(&format!("content://{arg}.library/lazy/100000"));
                let cursor = context.content_resolver()?.query(&rows, &Query::new())?;
                self.cursors.lock().unwrap().extend(cursor);
            }
            "let-go" => {
                self.cursors.lock().unwrap().clear();
                for connection in self.connections.lock().unwrap().drain(..) {
                    context.unbind_service(&connection)?;
                }
            }
            "relay" => relay(context, arg)?,
            "release" => IS_RELEASED.store(true, SeqCst),
            "dropbox" => read_dropbox(context)?,
            "start-hanging" => _ = context.start_service(&worker(arg).action("relay"))?,
            "grow" => grow(arg.parse().unwrap()),
            "grow-unseen" => {
                // After the measuring that this call sets off.
                let mebibytes = arg.parse().unwrap();
                let later = Duration::from_secs(2);
                context.activity_thread().handler().post_delayed(later, move || grow(mebibytes));
            }
            "exit" => _ = context.activity_thread().handler().post(|| -> () { process::exit(7) }),
            "exits" => {
                let exits = context.historical_process_exit_reasons()?;
                let reasons: Vec<_> = exits.iter().filter_map(|exit| exit.reason.name()).collect();
                say(format!("exits: {}", reasons.join(" ")))?;
            }
            _ => {}
        }
        Ok(None)
    }

    fn on_trim_memory(&self, level: TrimLevel) -> Result<()> {
        say(format!("provider {}", level.name().unwrap()))
    }

    fn on_low_memory(&self) -> Result<()> {
        say("provider low")
    }
}

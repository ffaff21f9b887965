//! An app that migrates its database with each version, and one that installs updates.

use std::fs::File;
use std::io;
use std::sync::OnceLock;

use bindery_app::prelude::*;
use bindery_app::{InstallOutcome, RollbackManager, SessionParams};
use bindery_sqlite::{Database, Schema};

const RECEIVER: &str = "test.updates.Receiver";

pub(crate) fn register(app: App) -> App {
    app.provider::<Ledger>("test.updates.Ledger")
        .service::<Updater>("test.updates.Updater")
        .receiver::<Updater>(RECEIVER)
}

fn version_of(context: &dyn Context) -> Result<i64> {
    io::read_to_string(context.assets().open("version")?)?.parse().map_err(Error::other)
}

/// Counts in a database and in preferences. Each call answers with both counts.
#[derive(Default)]
struct Ledger(OnceLock<(i64, Database, SharedPreferences)>);

impl ContentProvider for Ledger {
    fn on_create(&mut self, context: &Arc<dyn Context>, _: &ProviderInfo) -> Result<()> {
        let version = version_of(&**context)?;
        let first = Schema::new().step("CREATE TABLE rows (filling BLOB)");
        // So an older version cannot open what a newer one has.
        let schema =
            (1..version).fold(first, |it, n| it.step(format!("ALTER TABLE rows ADD v{n}")));
        let database = Database::open(&**context, "ledger.db", &schema)?;
        assert!(context.assets().open("is-broken").is_err(), "this release is broken");
        let _ = self.0.set((version, database, context.shared_preferences("ledger")?));
        Ok(())
    }

    fn call(&self, method: &str, _: Option<&str>, _: Option<&Bundle>) -> Result<Option<Bundle>> {
        let (version, database, preferences) = self.0.get().expect("on_create");
        let count = || preferences.get_or("count", 0_i64);
        match method {
            "add-row" => {
                let insert = "INSERT INTO rows (filling) VALUES (randomblob(6000))";
                database.write(|sql| sql.execute(insert, []))?;
            }
            "count" => {
                let editor = preferences.edit().put("filling", "x".repeat(6_000));
                editor.put("count", count()? + 1).commit()?;
            }
            _ => {}
        }
        let (rows, check): (i64, String) = database.read(|sql| {
            let query = "SELECT (SELECT count(*) FROM rows), * FROM pragma_integrity_check";
            sql.query_row(query, [], |row| Ok((row.get(0)?, row.get(1)?)))
        })?;
        assert_eq!(check, "ok");
        Ok(Some(Bundle::new().with("version", *version).with("rows", rows).with("count", count()?)))
    }
}

/// Does what its intent's action says, and logs what comes of it.
#[derive(Default)]
struct Updater;

impl Service for Updater {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        let order = intent.and_then(Intent::get_action).unwrap_or_default();
        let (verb, object) = order.split_once(':').unwrap_or((order, ""));
        if let Err(error) = obey(&**cx, verb, object) {
            println!("Could not {verb}: {error}");
        }
        Ok(StartMode::NotSticky)
    }
}

fn obey(cx: &dyn Context, verb: &str, object: &str) -> Result<()> {
    let (installer, rollbacks) = (cx.package_installer()?, cx.rollback_manager()?);
    let status =
        Intent::new().action("status").component(&format!("{}/{RECEIVER}", cx.package_name()))?;
    let status = cx.pending_broadcast(0, &status, PendingIntentFlags::MUTABLE)?;
    match verb {
        "install" => {
            let mut session = installer.create_session(&SessionParams::new().enable_rollback())?;
            session.write_from(File::open(cx.files_dir()?.join(object))?)?;
            session.commit(&status)
        }
        "uninstall" => installer.uninstall(object, &status),
        "roll-back" => {
            let id = rollbacks.available_rollback(object)?.map_or(0, |info| info.rollback_id);
            rollbacks.commit_rollback(id, &[object.to_owned()], &status)
        }
        _ => Err(Error::other("no such verb")),
    }
}

impl BroadcastReceiver for Updater {
    fn on_receive(&mut self, context: &dyn Context, broadcast: &mut Broadcast) -> Result<()> {
        let (intent, version) = (broadcast.intent(), version_of(context)?);
        let rollback: Option<i32> = intent.get_extra(RollbackManager::EXTRA_STATUS);
        if let Some(InstallOutcome { status, message, package_names, .. }) =
            InstallOutcome::from_intent(intent)
        {
            println!(
                "Version {version} hears status {}, {message} for {package_names:?}",
                status.0
            );
        } else if let Some(status) = rollback {
            println!("Version {version} hears rollback status {status}");
        } else {
            let is_bad = context.rollback_manager()?.was_rolled_back(context.package_name(), 2)?;
            println!("Version {version} hears of a rollback; version 2 is bad: {is_bad}");
        }
        Ok(())
    }
}

//! Backup agents of each kind, and a service that gives them something to back up.

use std::{fs, thread};

use bindery_app::backup::{
    BackupAgent, BackupAgentContext, BackupDataInput, BackupDataOutput, FileBackupHelper,
    FullBackupDataOutput, SharedPreferencesBackupHelper,
};
use bindery_app::prelude::*;
use bindery_app::proto::app::InstrumentationManagerProxy;
use bindery_app::proto::app::i_instrumentation_manager::Launch;
use bindery_app::proto::backup::BackupManagerProxy;

pub(crate) fn register(app: App) -> App {
    app.service::<Writer>("test.backup.Writer")
        .backup_agent::<Keys>("test.backup.Keys")
        .backup_agent::<Helped>("test.backup.Helped")
        .backup_agent::<Picky>("test.backup.Picky")
        .backup_agent::<Stillborn>("test.backup.Stillborn")
        .backup_agent::<Failing>("test.backup.Failing")
        .backup_agent::<Stuck>("test.backup.Stuck")
}

/// Its intent's action says what it does with the extras `name` and `text`.
#[derive(Default)]
struct Writer;

impl Service for Writer {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        let intent = intent.unwrap();
        let extra = |key| intent.get_extra::<&str>(key).unwrap();
        let (name, text) = (extra("name"), extra("text"));
        match intent.get_action().unwrap() {
            "file" => {
                let path = cx.data_dir()?.join(name);
                fs::create_dir_all(path.parent().unwrap())?;
                fs::write(path, text)?;
            }
            "delete" => fs::remove_file(cx.data_dir()?.join(name))?,
            "secret" => fs::write(cx.no_backup_files_dir()?.join(name), text)?,
            "count" => _ = cx.shared_preferences(name)?.update(text, |old| old.unwrap_or(0) + 1)?,
            "changed" => cx.backup_manager()?.data_changed()?,
            "overstep" => overstep(&**cx, name)?,
            other => panic!("there is no action named {other:?}"),
        }
        Ok(StartMode::NotSticky)
    }
}

/// Makes each call that is not an app's to make, and logs its refusal.
fn overstep(context: &dyn Context, other: &str) -> Result<()> {
    let service = |name| context.system_service(name).map(Option::unwrap);
    let backup = BackupManagerProxy::from_binder(service(BackupManagerProxy::SERVICE_NAME)?);
    let runs = InstrumentationManagerProxy::from_binder(service(
        InstrumentationManagerProxy::SERVICE_NAME,
    )?);
    let name = ComponentName::new(other, ".Tests");
    let launch = Launch { name, ..Launch::default() };
    for refusal in [
        backup.data_changed(other, 0).unwrap_err(),
        backup.back_up(other, true, 0).unwrap_err(),
        backup.restore(other, 0).unwrap_err(),
        backup.wipe(other, 0).unwrap_err(),
        backup.get_backed_up_packages(0).unwrap_err(),
        backup.get_changed_packages(0).unwrap_err(),
        runs.start_instrumentation(&launch, 0).unwrap_err(),
    ] {
        log::info!("Refused: {refusal}");
    }
    Ok(())
}

/// Writes two keys at first, and later replaces one of them with a third.
#[derive(Default)]
struct Keys;

impl BackupAgent for Keys {
    fn on_backup(
        &mut self,
        cx: &mut BackupAgentContext<Self>,
        old_state: &[u8],
        data: &mut BackupDataOutput<'_>,
    ) -> Result<Vec<u8>> {
        log::info!("Agent: mode {} after {:?}", cx.mode().0, String::from_utf8_lossy(old_state));
        if old_state.is_empty() {
            data.write_entity("b", b"2")?;
            data.write_entity("a", b"1")?;
        } else {
            data.delete_entity("a")?;
            data.write_entity("c", b"3")?;
        }
        Ok([old_state, b"+"].concat())
    }

    fn on_restore(
        &mut self,
        cx: &mut BackupAgentContext<Self>,
        data: BackupDataInput<'_>,
        version_code: i64,
    ) -> Result<Vec<u8>> {
        let pairs = data.map(|(key, value)| format!("{key}={}", String::from_utf8_lossy(value)));
        let pairs = pairs.collect::<Vec<_>>().join(" ");
        log::info!("Agent: mode {} of version {version_code} with {pairs}", cx.mode().0);
        Ok(b"restored".into())
    }
}

#[derive(Default)]
struct Helped;

impl BackupAgent for Helped {
    fn on_create(&mut self, cx: &mut BackupAgentContext<Self>) -> Result<()> {
        cx.add_helper("settings", SharedPreferencesBackupHelper::new(["settings"]))?;
        cx.add_helper("notes", FileBackupHelper::new(["notes"]))
    }
}

#[derive(Default)]
struct Picky;

impl BackupAgent for Picky {
    fn on_full_backup(
        &mut self,
        cx: &mut BackupAgentContext<Self>,
        data: &mut FullBackupDataOutput<'_>,
    ) -> Result<()> {
        log::info!("Agent: mode {}", cx.mode().0);
        data.add(cx.files_dir()?.join("chosen"))
    }

    fn on_restore_finished(&mut self, cx: &mut BackupAgentContext<Self>) -> Result<()> {
        log::info!("Agent: mode {}", cx.mode().0);
        Ok(())
    }
}

#[derive(Default)]
struct Stillborn;

impl BackupAgent for Stillborn {
    fn on_create(&mut self, _: &mut BackupAgentContext<Self>) -> Result<()> {
        Err(Error::other("out of luck"))
    }
}

/// Fails half-way through.
#[derive(Default)]
struct Failing;

impl BackupAgent for Failing {
    fn on_backup(
        &mut self,
        _: &mut BackupAgentContext<Self>,
        _: &[u8],
        data: &mut BackupDataOutput<'_>,
    ) -> Result<Vec<u8>> {
        data.delete_entity("a")?;
        Err(Error::other("out of luck"))
    }
}

#[derive(Default)]
struct Stuck;

impl BackupAgent for Stuck {
    fn on_backup(
        &mut self,
        _: &mut BackupAgentContext<Self>,
        _: &[u8],
        _: &mut BackupDataOutput<'_>,
    ) -> Result<Vec<u8>> {
        loop {
            thread::park();
        }
    }
}

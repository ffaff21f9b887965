//! Updates by apps, and rollbacks. The apps are in `tests/apps/updates.rs`.

mod cuts;
mod rollbacks;
mod sessions;
mod workload;

use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use bindery_app::content::ContentResolver;
use bindery_app::{PackageInstaller, RollbackManager, SessionParams, Uri};
use bindery_proto::content::pm::{
    PackageInstallerProxy, PackageManagerProxy, RollbackManagerProxy,
};
use bindery_server::internal::{Key, pack};
use ed25519_compact::{KeyPair, Seed};

use crate::harness::{System, example, manifest_with};

const LEDGER: &str = "org.ledger";

fn apps() -> &'static Path {
    static EXECUTABLE: OnceLock<PathBuf> = OnceLock::new();
    EXECUTABLE.get_or_init(|| example("sqlite-apps"))
}

/// Boots, or boots again, such that the releases can run.
fn boot(system: &mut System, settings: &[&str]) {
    let read = format!("isolation.read=*:{}", apps().display());
    let all = settings.iter().copied().chain([read.as_str()]);
    system.reboot_with(|command| command.args(all.flat_map(|setting| ["--set", setting])));
}

fn booted(settings: &[&str]) -> System {
    let mut system = System::unbooted();
    boot(&mut system, settings);
    system
}

/// One version of a package. Its executable is a line that names the real one, to be quick to pack.
#[derive(Clone, Copy)]
struct Release {
    package: &'static str,
    version: i64,
    key: u8,
    /// It migrates its database, and then crashes.
    is_broken: bool,
    is_persistent: bool,
}

impl Release {
    fn new(package: &'static str, version: i64) -> Self {
        Self { package, version, key: 1, is_broken: false, is_persistent: false }
    }

    fn program(self) -> String {
        format!("#!{}\n{} {}\n", apps().display(), self.package, self.version)
    }

    fn manifest(self) -> String {
        let Self { package, version, is_persistent, .. } = self;
        let permissions = r#"<uses-permission android:name="android.permission.INSTALL_PACKAGES"/>
            <uses-permission android:name="android.permission.DELETE_PACKAGES"/>"#;
        let components = format!(
            r#"<provider android:name="test.updates.Ledger" android:authorities="{package}"/>
            <service android:name="test.updates.Updater"/>
            <receiver android:name="test.updates.Receiver" android:exported="false"><intent-filter>
                <action android:name="android.intent.action.ROLLBACK_COMMITTED"/>
            </intent-filter></receiver>"#
        );
        manifest_with(package, permissions, &components)
            .replace("package=", &format!(r#"android:versionCode="{version}" package="#))
            .replace(
                "<application",
                &format!(r#"<application android:persistent="{is_persistent}""#),
            )
    }

    fn zip(self, system: &System) -> PathBuf {
        let folder = tempfile::tempdir_in(system.scratch()).unwrap().keep();
        let app = folder.join("app");
        fs::create_dir_all(app.join("assets")).unwrap();
        fs::write(app.join("AndroidManifest.xml"), self.manifest()).unwrap();
        fs::write(app.join("assets/version"), self.version.to_string()).unwrap();
        if self.is_broken {
            fs::write(app.join("assets/is-broken"), "").unwrap();
        }
        fs::write(app.join("program"), self.program()).unwrap();
        fs::set_permissions(app.join("program"), fs::Permissions::from_mode(0o755)).unwrap();
        let key = KeyPair::from_seed(Seed::new([self.key; 32])).sk.to_pem();
        fs::write(folder.join("key"), key).unwrap();
        pack(&app, &folder.join("zip"), &Key::read(&folder.join("key")).unwrap()).unwrap();
        folder.join("zip")
    }

    fn install(self, system: &System, params: &SessionParams) -> bindery_app::Result<String> {
        installer(system).install(File::open(self.zip(system)).unwrap(), params)
    }
}

fn installer(system: &System) -> PackageInstaller {
    PackageInstaller::new(system.service(PackageInstallerProxy::SERVICE_NAME))
}

fn rollback_manager(system: &System) -> RollbackManager {
    RollbackManager::new(system.service(RollbackManagerProxy::SERVICE_NAME))
}

fn version_of(system: &System, package: &str) -> Option<i64> {
    let manager: PackageManagerProxy = system.service(PackageManagerProxy::SERVICE_NAME);
    Some(manager.get_application_info(package, 0).unwrap()?.version_code)
}

/// Calls the ledger, and gives its version, its rows and its count.
fn ledger(resolver: &ContentResolver, method: &str) -> bindery_app::Result<[i64; 3]> {
    let reply = resolver.call(&Uri::parse("content://org.ledger"), method, None, None)?.unwrap();
    Ok(["version", "rows", "count"].map(|key| reply.get(key).unwrap()))
}

fn resolver(system: &System) -> ContentResolver {
    ContentResolver::new(&system.connect()).unwrap()
}

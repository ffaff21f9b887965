//! Resources, from an app's folder to its components. The app is `tests/apps/resources.rs`.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use bindery_proto::ComponentName;
use bindery_proto::content::pm::PackageManagerProxy;
use tempfile::TempDir;

use crate::harness::{Output, System, manifest, test_apps};

const MANIFEST: &str = r#"
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.res">
  <application android:label="@string/title" android:theme="@style/App">
    <activity android:name="test.resources.Screen"/>
    <activity android:name="test.resources.Flexible" android:theme="@style/Popup"
        android:label="As written" android:configChanges="locale|uiMode|orientation"/>
    <activity android:name="test.resources.Resizable" android:configChanges="screenSize"/>
    <activity android:name="test.resources.Fluid"
        android:configChanges="screenSize|smallestScreenSize"/>
    <activity android:name=".Glass" android:theme="@style/App.Glass"
        android:exported="@bool/see_through"/>
    <activity android:name=".Solid" android:theme="@style/App.Glass.Dialog"
        android:exported="@bool/wide"/>
    <service android:name="test.resources.Checker"/>
  </application>
</manifest>"#;

fn folder(system: &System, manifest: &str, files: &[(&str, &[u8])]) -> PathBuf {
    let folder = TempDir::new_in(system.scratch()).unwrap().keep();
    fs::write(folder.join("AndroidManifest.xml"), manifest).unwrap();
    symlink(test_apps(), folder.join("app")).unwrap();
    for (path, content) in files {
        fs::create_dir_all(folder.join(path).parent().unwrap()).unwrap();
        fs::write(folder.join(path), content).unwrap();
    }
    folder
}

fn install(system: &System, folder: &Path) -> Output {
    system.run(&["pm", "install", "-r", folder.to_str().unwrap()])
}

fn boot() -> System {
    let system = System::boot();
    system.ok(&["am", "config", "orientation=portrait"]);
    let app = folder(&system, MANIFEST, &[]);
    for name in ["res", "assets"] {
        symlink(Path::new(bindery_resources_tests::FOLDER).join(name), app.join(name)).unwrap();
    }
    let installed = install(&system, &app);
    assert_eq!((installed.status, &*installed.stderr), (0, ""));
    system
}

#[track_caller]
fn check(system: &System, name: &str) {
    system.ok(&["am", "startservice", "-n", "org.res/test.resources.Checker", "-a", name]);
    let passed = format!("Passed: {name}");
    let ends = |text: &str| text == passed || text.contains("FATAL EXCEPTION");
    assert_eq!(system.wait_for_log_entry(name, |line| ends(&line.message)).message, passed);
}

fn packages(system: &System) -> PackageManagerProxy {
    system.service(PackageManagerProxy::SERVICE_NAME)
}

#[test]
fn an_app_reads_its_values_files_and_themes_and_the_frameworks() {
    let system = boot();
    for name in ["values", "errors", "files", "themes", "framework"] {
        check(&system, name);
    }
}

#[test]
fn a_relaunched_activity_and_a_service_follow_the_configuration() {
    let system = boot();
    check(&system, "title");
    system.ok(&["am", "start", "-W", "-n", "org.res/test.resources.Screen"]);
    system.wait_for_log("Created: Notes, @style/App, accent: true");
    system.wait_for_log("Activity: Notes ffffffff 1 8 10");

    system.ok(&["am", "config", "locale=de-CH", "density=320", "fontScale=1.5"]);
    system.wait_for_log("Created: Notizen, @style/App");
    system.wait_for_log("Activity: Notizen ffffffff 1 20 30");
    system.wait_for_log("Service: Notizen ffffffff 1 20 30");
    system.wait_idle();
    assert!(system.log().iter().all(|line| !line.message.contains("leaked")));
}

#[test]
fn resources_that_an_activity_keeps_follow_the_changes_that_it_handles() {
    let system = boot();
    system.ok(&["am", "start", "-W", "-n", "org.res/test.resources.Flexible"]);
    system.wait_for_log("Created: As written, @style/Popup, accent: false");
    system.ok(&["am", "config", "uiMode=night", "orientation=landscape"]);
    assert_eq!(system.wait_for_log("Changed:").message, "Changed: Notes ff111111 2 8 10");
}

#[test]
fn a_resize_relaunches_only_if_it_crosses_a_folders_bound_that_the_activity_does_not_handle() {
    let system = boot();
    system.ok(&["am", "start", "-W", "-n", "org.res/test.resources.Resizable"]);
    system.ok(&["wm", "size", "799x1280"]);
    system.wait_for_log("Changed: Notes ffffffff 1 ");
    system.ok(&["wm", "size", "800x1280"]);
    system.wait_for_log("Activity: Notes ffffffff 3 ");

    system.ok(&["wm", "size", "700x1280"]);
    system.ok(&["am", "start", "-W", "-n", "org.res/test.resources.Fluid"]);
    system.ok(&["wm", "size", "900x1280"]);
    system.wait_for_log("Changed: Notes ffffffff 3 ");
}

#[test]
fn a_boot_compiles_again_what_the_first_release_compiled() {
    let mut system = boot();
    let code_dir = packages(&system).get_application_info("org.res", 0).unwrap().unwrap().code_dir;
    let path = Path::new(&code_dir).join("resources.table");
    let current = fs::read(&path).unwrap();
    let header = b"BRES\x01\0\0\0\x01\0\0\0\x10\0\0\0\x0c\0\0\0string/title\x01\0\0\0";
    let first = [&header[..], &[0; 14], b"\x01\x03\0\0\0Old"].concat();
    fs::write(&path, &first).unwrap();
    system.reboot();
    assert_eq!(fs::read(&path).unwrap(), current);

    fs::write(&path, &first).unwrap();
    fs::write(Path::new(&code_dir).join("res/values/broken.xml"), "<").unwrap();
    system.reboot();
    check(&system, "title");
    system.wait_for_log(r#"Title: Ok("Old")"#);
}

#[test]
fn resources_settle_flags_and_translucency_also_after_a_reboot() {
    let mut system = boot();
    for _ in 0..2 {
        let flags = |class: &str| {
            let name = ComponentName::new("org.res", class);
            let info = packages(&system).get_activity_info(&name, 0).unwrap().unwrap();
            (info.translucent, info.component.exported)
        };
        assert_eq!(flags("org.res.Glass"), (true, true));
        assert_eq!(flags("org.res.Solid"), (false, false));
        assert_eq!(flags("test.resources.Flexible"), (true, false));
        assert_eq!(flags("test.resources.Screen"), (false, false));
        system.reboot();
    }
}

#[test]
fn a_package_context_reads_the_other_packages_current_version() {
    let system = boot();
    let install_other = |version: u32| {
        let title = |text| format!("<resources><string name='title'>{text}</string></resources>");
        let (plain, german) = (title("Foreign".to_owned()), title(format!("Fremd {version}")));
        let files = [
            ("res/values/v.xml", plain.as_bytes()),
            ("res/values-de/v.xml", german.as_bytes()),
            ("assets/a.txt", b"theirs"),
        ];
        let labelled = r#"<application android:label="@string/title""#;
        let manifest = manifest("org.other", "").replace("<application", labelled);
        assert_eq!(install(&system, &folder(&system, &manifest, &files)).status, 0);
    };
    system.ok(&["am", "config", "locale=de"]);
    install_other(1);
    check(&system, "keep");
    install_other(2);
    check(&system, "other");
}

#[test]
fn faulty_resources_are_refused_with_their_places_and_the_old_version_stays() {
    let system = boot();
    let text = "\u{feff}<resources>\r\n  <color name='c'>red</color>\r\n</resources>";
    let wide: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files = [("res/values/a.xml", &wide[..]), ("res/xml/b.xml", b"<a>\n</b>")];
    let refused = install(&system, &folder(&system, MANIFEST, &files));

    let said = refused.stdout + &refused.stderr;
    assert_eq!(refused.status, 1, "{said}");
    for part in ["INSTALL_FAILED_INVALID_APK", "a.xml:2:3: \"red\" is not a colour", "b.xml:2:1: "]
    {
        assert!(said.contains(part), "{said}");
    }
    check(&system, "values");
}

#[test]
fn a_folder_may_be_a_link_to_another_both_in_an_install_and_in_a_zip() {
    let system = System::boot();
    let text = b"<resources><string name='title'>Linked</string></resources>";
    let app = folder(&system, MANIFEST, &[("res/values-he/v.xml", text)]);
    symlink("values-he", app.join("res/values-fr")).unwrap();
    let (key, zip) = (system.scratch().join("key"), system.scratch().join("app.zip"));
    let [from, key, to] = [&app, &key, &zip].map(|path| path.to_str().unwrap());
    system.ok(&["key", "new", key]);
    system.ok(&["pack", from, "--key", key, "-o", to]);

    for source in [&app, &zip] {
        assert_eq!(install(&system, source).status, 0);
        let info = packages(&system).get_application_info("org.res", 0).unwrap().unwrap();
        assert_eq!(fs::read(info.code_path().join("res/values-fr/v.xml")).unwrap(), text);
        system.ok(&["pm", "uninstall", "org.res"]);
    }
}

#[test]
fn a_manifests_reference_to_nothing_gives_a_warning() {
    let system = System::boot();
    let installed = install(&system, &folder(&system, MANIFEST, &[("res/raw/a.txt", b"")]));
    assert_eq!(installed.status, 0);
    assert!(installed.stderr.contains(":3:16: there is no @string/title"), "{installed:?}");
}

#[test]
fn the_table_is_not_read_until_a_resource_is_asked_for() {
    let system = boot();
    let code_dir = packages(&system).get_application_info("org.res", 0).unwrap().unwrap().code_dir;
    system.install_stand_in(&manifest("org.other", ""));
    check(&system, "keep");
    fs::write(Path::new(&code_dir).join("resources.table"), b"BRES\x09\0\0\0").unwrap();
    check(&system, "title");
    system.wait_for_log("the resource table has format 9, and this program reads format 1");
}

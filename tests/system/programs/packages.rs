//! What `wrap` refuses, and the files that a package carries.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use bindery_proto::content::pm::PackageManagerProxy;
use bindery_resources::internal::{Lookup, Qualifiers, Reference, Table};

use super::*;
use crate::harness::{manifest, test_apps};

fn write(path: &Path, mode: u32, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

#[test]
fn wrap_says_what_is_wrong_and_writes_nothing() {
    let system = System::unbooted();
    let (tool, data) = (system.scratch().join("tool"), system.scratch().join("data"));
    write(&tool, 0o755, "#!/bin/sh\n");
    write(&data, 0o644, "");
    fs::create_dir(system.scratch().join("out")).unwrap();
    symlink("/usr", system.scratch().join("out/usr")).unwrap();
    let long = "x".repeat(4097);
    let cases: [(&str, &[&str], &[&str], &str); 10] = [
        ("org.a", &["--label", &long], &["true"], "label has 4097 bytes; the limit is 4096"),
        ("org.a", &[], &["no-such-program"], "there is no program \"no-such-program\""),
        ("org.a", &[], &["tool"], "write ./tool"),
        ("org.a", &[], &[tool.to_str().unwrap()], "outside what an app's sandbox shows"),
        ("org.a", &[], &["./data"], "is not executable"),
        ("org.a", &[], &["echo", "\u{1b}"], "a manifest cannot hold"),
        ("org.a", &["--with", "out"], &["true"], "links that stay inside it"),
        ("org.a", &["--env", "X"], &["true"], "NAME=VALUE"),
        ("org.a", &["--icon", "data"], &["true"], "is no .png"),
        ("no name", &[], &["true"], "is not a package name"),
    ];
    for (package, options, program, words) in cases {
        let output = try_wrap(&system, package, options, program);
        assert!(output.status != 0 && output.stderr.contains(words), "{output:?}");
        assert!(!system.scratch().join(package).exists());
    }

    write(&system.scratch().join("org.a/bin/tool"), 0o755, "#!/bin/sh\n");
    let file = wrap(&system, "org.a", &[], &["org.a/bin/tool"]).join("AndroidManifest.xml");
    assert!(fs::read_to_string(&file).unwrap().contains(r#""./bin/tool""#));
    write(&file, 0o644, "by hand");
    assert!(try_wrap(&system, "org.a", &[], &["true"]).stderr.contains("was not written by"));
}

#[test]
fn an_icon_and_a_label_that_looks_like_more_than_text_become_resources() {
    let system = System::boot();
    system.ok(&["screencap", system.scratch().join("logo.PNG").to_str().unwrap()]);
    install(&system, "org.a", &["--icon", "logo.PNG", "--label", "A & B"], "true");
    let packages: PackageManagerProxy = system.service(PackageManagerProxy::SERVICE_NAME);
    let info = packages.get_application_info("org.a", 0).unwrap().unwrap();
    assert_eq!(
        (info.label.unwrap(), info.icon.unwrap()),
        ("A & B".into(), "@drawable/wrapped_png".into())
    );
    assert!(Path::new(&info.code_dir).join("res/drawable-nodpi/wrapped_png.png").is_file());

    for label in ["@string/x", "?x", r#"${applicationId}  isn't "%s%s" \n]]>"#] {
        install(&system, "org.a", &["--label", label], "true");
        let info = packages.get_application_info("org.a", 0).unwrap().unwrap();
        let table = Table::load(Path::new(&info.code_dir)).unwrap();
        let lookup = Lookup { table: &table, device: &Qualifiers::default(), theme: &[] };
        let key = Reference::parse(info.label.as_deref().unwrap()).unwrap().key();
        assert_eq!(lookup.value(&key).unwrap().to_text().unwrap(), label);
    }
}

#[test]
fn modes_and_links_outlast_a_zip_an_update_and_a_rollback_for_crashes() {
    let mut system = System::boot_with(&["rollback.failures=1"]);
    let own = |path: &str| system.scratch().join(path);
    write(&own("lib/libfoo.so.1.2"), 0o600, "library");
    symlink("libfoo.so.1.2", own("lib/libfoo.so.1")).unwrap();
    write(&own("bin/helper"), 0o4700, "#!/bin/sh\nstat -c %a bin/helper lib/libfoo.so.1.2\n");
    let run = |system: &System| {
        system.clear_logs();
        system.ok(&["am", "startservice", "-n", "org.own/.Main"]);
        said(system, "has")
    };
    let release = |version: &str, script: &str| {
        write(&own("main"), 0o755, &format!("#!/bin/sh\n{script}\n"));
        let options = ["--service", "--with", "lib", "--with", "bin", "--version-code", version];
        wrap(&system, "org.own", &options, &["./main"]).into_os_string().into_string().unwrap()
    };
    let script =
        "echo has $(helper; readlink lib/libfoo.so.1; cat ${LD_LIBRARY_PATH%%:*}/libfoo.so.1)";
    let expected = "755 644 libfoo.so.1.2 library";

    let (folder, zip) = (release("1", script), own("own.zip").display().to_string());
    system.ok(&["pm", "install", &folder]);
    assert_eq!(run(&system), expected);
    system.ok(&["pack", &folder, "-o", &zip]);
    system.ok(&["pm", "install", "-r", &zip]);
    assert_eq!(run(&system), expected);

    system.ok(&["pack", &release("2", "exit 1"), "-o", &zip]);
    system.ok(&["pm", "install", "-r", "--enable-rollback", &zip]);
    system.ok(&["am", "startservice", "-n", "org.own/.Main"]);
    system.wait_for_log("Rolled org.own back from version 2 to 1");
    system.reboot();
    assert_eq!(run(&system), expected);

    let key = format!("{folder}/release.key");
    system.ok(&["key", "new", &key]);
    let refused = system.run(&["pack", &folder, "-o", &zip, "--key", &key]);
    assert!(refused.stderr.contains("is the signing key"), "{refused:?}");
}

#[test]
fn a_package_with_code_of_its_own_hosts_its_programs_in_another_process() {
    let system = System::boot();
    let components = r#"<activity android:name="test.activities.Coded" android:exported="true"/>
        <activity android:name=".Main">
            <meta-data android:name="bindery.exec" android:value="bin/greet 'a b'"/>
        </activity>"#;
    let folder = system.scratch().join("both");
    write(&folder.join("AndroidManifest.xml"), 0o644, &manifest("org.both", components));
    write(&folder.join("bin/greet"), 0o755, "#!/bin/sh\nprintf \"hello $1\"\n");
    symlink(test_apps(), folder.join("app")).unwrap();
    let installed = system.run(&["pm", "install", folder.to_str().unwrap()]);
    assert_eq!((installed.status, installed.stderr.as_str()), (0, ""));

    system.ok(&[
        "am",
        "start",
        "-n",
        "org.both/test.activities.Coded",
        "--ecn",
        "ask",
        "org.both/.Main",
    ]);
    system.wait_for_log(r#""output":"hello a b""#);
    assert!(
        system.pid_of("org.both").is_some() && system.pid_of("org.both:bindery.exec").is_some()
    );
}

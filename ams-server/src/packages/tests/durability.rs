use super::*;

#[test]
fn a_failed_install_leaves_the_old_version_running_and_no_files() {
    let rig = Rig::new();
    rig.install(&package("a.b", ""));
    let old = rig.info("a.b");
    rig.take_events();

    for name in ["a.b", "a.new"] {
        let request = rig.app(&package(name, ""), "new");
        let assets = Path::new(&request.path).join("assets");
        fs::create_dir(&assets).unwrap();
        std::os::unix::fs::symlink(".", assets.join("circle")).unwrap();
        assert!(rig.try_install(&request).unwrap_err().detail.contains("assets/circle"));
    }
    assert_eq!((rig.info("a.b"), rig.info("a.new")), (old, None));
    assert_eq!(rig.take_events(), [""; 0]);
    assert_eq!(count_entries(rig.path("packages/.tmp")), 0);
    assert_eq!(count_entries(rig.path("packages/.executables")), 1);
}

#[test]
fn boot_finishes_what_a_dead_daemon_left() {
    let mut rig = Rig::new();
    rig.install(&package("a.kept", ""));
    rig.try_install(&rig.app(&package("a.gone", ""), "another")).unwrap();
    fs::rename(rig.path("packages/a.gone"), rig.path("packages/.removed/a.gone")).unwrap();
    fs::remove_dir(rig.path("data/0/a.kept")).unwrap();
    let leftovers = ["packages/.tmp/x", "packages/a.kept/code-x", "data/.tmp/x", "data/0/a.gone/x"];
    for leftover in leftovers {
        fs::create_dir_all(rig.path(leftover)).unwrap();
    }

    rig.reopen().unwrap();
    assert_eq!(rig.info("a.gone"), None);
    assert!(leftovers.iter().all(|leftover| !rig.path(leftover).exists()));
    assert_eq!(count_entries(rig.path("packages/.executables")), 1);
    let kept = rig.info("a.kept").unwrap();
    assert!([kept.code_dir, kept.data_dir, kept.executable].iter().all(|p| Path::new(p).exists()));
}

#[test]
fn a_damaged_or_newer_store_is_refused_and_left_alone() {
    let mut rig = Rig::new();
    rig.install(&package("a.b", ""));
    let (info, path) = (rig.info("a.b"), rig.path("packages/a.b/state.json"));
    let sound = fs::read_to_string(&path).unwrap();
    let cases = [
        (String::new(), "is damaged"),
        (sound[..sound.len() / 2].to_owned(), "is damaged"),
        (sound.replace("\"code\"", "\"c0de\""), "missing field `code`"),
        (sound.replace("10000", "1000"), "1000 is not an app id"),
        (sound.replace("code-", "../"), "outside the store"),
        (sound.replace("\"format\": 1", "\"format\": 2"), "has format 2"),
    ];
    for (content, expected) in cases {
        fs::write(&path, &content).unwrap();
        let message = rig.reopen().unwrap_err().to_string();
        assert!(message.contains(expected) && message.contains("a.b"), "{message}");
        assert_eq!(fs::read_to_string(&path).unwrap(), content);
    }
    fs::remove_file(&path).unwrap();
    assert!(matches!(rig.reopen(), Err(StoreError::Damaged { .. })));

    fs::write(&path, sound).unwrap();
    rig.reopen().unwrap();
    assert_eq!(rig.info("a.b"), info);
}

#[test]
fn the_first_stored_format_stays_readable() {
    let mut rig = Rig::new();
    let record = r#"{"format": 1, "app_id": 10007, "order": 3, "signer": "stand-in:a.b",
        "shared_user_id": null, "code": {"folder": "code-1", "executable": null, "stand_in": true},
        "users": {"0": {"enabled": false, "components": {}, "granted": []}}, "launched": [0]}"#;
    fs::create_dir_all(rig.path("packages/a.b/code-1")).unwrap();
    fs::write(rig.path("packages/a.b/state.json"), record).unwrap();
    fs::write(rig.path("packages/a.b/code-1/AndroidManifest.xml"), "<manifest/>").unwrap();

    rig.reopen().unwrap();
    let info = rig.info("a.b").unwrap();
    assert_eq!((info.uid, info.stand_in, info.enabled), (10_007, true, false));
    assert!(!rig.manager.snapshot().is_stopped("a.b", 0));
}

#[test]
fn an_installed_manifest_opens_in_every_encoding_that_was_ever_taken() {
    let mut rig = Rig::new();
    let text = package("a.b", "<application android:label='Café'/>");
    rig.install(&text);
    let path = Path::new(&rig.info("a.b").unwrap().code_dir).join(manifest::FILE_NAME);
    let text = format!("\n{}", manifest::with_namespaces(&text));
    let files: [Vec<u8>; 3] = [
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|character| u8::try_from(character).unwrap()).collect(),
    ];
    for bytes in files {
        fs::write(&path, bytes).unwrap();
        rig.reopen().unwrap();
        assert_eq!(rig.info("a.b").unwrap().label.as_deref(), Some("Café"));
    }
}

#[test]
fn a_reinstall_mends_the_stored_files_also_for_a_package_that_shares_them() {
    let damages: [fn(&Path); 6] = [
        |file| fs::write(file, "prog").unwrap(),
        |file| fs::write(file, "pr0gram").unwrap(),
        |file| fs::set_permissions(file, fs::Permissions::from_mode(0o644)).unwrap(),
        |file| fs::remove_file(file).unwrap(),
        |file| fs::rename(file, file.with_file_name("another")).unwrap(),
        |file| fs::remove_dir_all(file.parent().unwrap()).unwrap(),
    ];
    let mut rig = Rig::new();
    rig.install(&package("a.twin", ""));
    let request = rig.app(&package("a.b", ""), "program");
    let folder = Path::new(&request.path);
    fs::rename(folder.join("app"), folder.join("renamed")).unwrap();
    rig.try_install(&request).unwrap();
    for damage in damages {
        let info = rig.info("a.b").unwrap();
        damage(info.executable.as_ref());
        fs::write(Path::new(&info.code_dir).join(manifest::FILE_NAME), "<").unwrap();
        fs::write(rig.path("packages/a.b/state.json"), "{").unwrap();
        rig.try_install(&request).unwrap();

        rig.reopen().unwrap();
        for name in ["a.b", "a.twin"] {
            let executable = rig.info(name).unwrap().executable;
            assert_eq!(fs::read_to_string(&executable).unwrap(), "program");
            assert_eq!(fs::metadata(&executable).unwrap().permissions().mode() & 0o777, 0o755);
        }
    }
}

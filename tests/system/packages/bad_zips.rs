//! Zips that `pack` would never make. They are written and signed here as `docs/packages.md`
//! describes, so that a sound one also holds the product to that page.

use std::io::Write;

use ed25519_compact::KeyPair;
use flate2::Compression;
use flate2::write::DeflateEncoder;
use nix::errno::Errno;
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};
use rawzip::path::EntryPath;
use rawzip::{CompressionMethod, ZipArchiveWriter};
use sha2::{Digest, Sha256};

use super::*;

const FILE: u32 = 0o100_644;
const LINK: u32 = 0o120_777;
const PIPE: u32 = 0o010_644;

#[derive(Clone)]
struct Entry {
    path: String,
    content: Vec<u8>,
    mode: u32,
}

fn entry(path: &str, content: impl Into<Vec<u8>>) -> Entry {
    Entry { path: path.to_owned(), content: content.into(), mode: FILE }
}

fn app_and(extra: &[Entry]) -> Vec<Entry> {
    let app = [entry("AndroidManifest.xml", manifest("org.a", "")), entry("app", "program")];
    [&app, extra].concat()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().concat()
}

struct Rig {
    system: System,
    key: KeyPair,
    /// Sees whatever is made in the store, or beside the home.
    watch: Inotify,
}

impl Rig {
    fn new(settings: &[&str]) -> Self {
        let system = System::boot_with(settings);
        let key = fs::read_to_string(super::zips::new_key(&system, "key")).unwrap();
        write(system.scratch(), "app.zip", "");
        let watch = Inotify::init(InitFlags::IN_CLOEXEC | InitFlags::IN_NONBLOCK).unwrap();
        for folder in ["..", ".", "packages", "packages/.tmp", "data"] {
            watch.add_watch(&system.home().join(folder), AddWatchFlags::IN_CREATE).unwrap();
        }
        Self { system, key: KeyPair::from_pem(&key).unwrap(), watch }
    }

    fn signature(&self, entries: &[Entry]) -> Entry {
        let mut text = format!("bindery-package 1\nsigner ed25519:{}\n", hex(&self.key.pk[..]));
        for Entry { path, content, .. } in entries {
            let (digest, size) = (hex(&Sha256::digest(content)), content.len());
            let mode = if path == "app" { 755 } else { 644 };
            text += &format!("file {digest} {size} {mode} {path}\n");
        }
        let signature = hex(&self.key.sk.sign(&text, None)[..]);
        entry("META-INF/BINDERY.SIG", format!("{text}signature {signature}\n"))
    }

    fn signed(&self, extra: &[Entry]) -> Vec<Entry> {
        let mut entries = app_and(extra);
        entries.push(self.signature(&entries));
        entries
    }

    fn zip(&self, entries: &[Entry]) -> String {
        let path = self.system.scratch().join("app.zip");
        let mut zip = ZipArchiveWriter::new(fs::File::create(&path).unwrap());
        for entry in entries {
            let header = zip.new_file(EntryPath::verbatim(entry.path.as_bytes()));
            let header =
                header.unix_permissions(entry.mode).compression_method(CompressionMethod::DEFLATE);
            let (mut stored, checksum) = header.start().unwrap();
            let mut writer = checksum.wrap(DeflateEncoder::new(&mut stored, Compression::fast()));
            writer.write_all(&entry.content).unwrap();
            let (encoder, descriptor) = writer.finish().unwrap();
            encoder.finish().unwrap();
            stored.finish(descriptor).unwrap();
        }
        zip.finish().unwrap();
        path.to_str().unwrap().to_owned()
    }

    #[track_caller]
    fn assert_refused(&self, entries: &[Entry], reason: &str, words: &str) {
        let message = failure(&self.system, &["pm", "install", &self.zip(entries)]);
        assert!(message.contains(reason) && message.contains(words), "{message}");
        assert_eq!(self.watch.read_events().err(), Some(Errno::EAGAIN), "written before {message}");
    }

    /// Shows that the refusals were not for how the zips were made, and that the watch sees.
    fn assert_sound_zip_installs(&self) {
        let zip = self.zip(&self.signed(&[entry("assets/a", "a")]));
        self.system.ok(&["pm", "install", &zip]);
        assert!(self.watch.read_events().is_ok());
    }
}

#[test]
fn paths_and_links_are_refused_before_anything_is_written() {
    let rig = Rig::new(&[]);
    let outside = rig.system.scratch().to_str().unwrap();
    let link = Entry { mode: LINK, ..entry("assets/link", outside) };
    for (extra, words) in [
        (vec![entry("../../../../outside", "")], "leads out of the app's folder"),
        (vec![entry("assets/../../outside", "")], "leads out of the app's folder"),
        (vec![entry(&format!("{outside}/outside"), "")], "leads out of the app's folder"),
        (vec![entry("assets\\..\\outside", "")], "a backslash"),
        (vec![entry("assets/\u{1b}[2J", "")], "a control character"),
        (vec![link, entry("assets/link/outside", "")], "is a link"),
        (vec![Entry { mode: PIPE, ..entry("assets/pipe", "") }], "is not a regular file"),
        (vec![entry("app", "another")], "twice"),
        (vec![entry("assets/a", ""), entry("assets/a/b", "")], "both a file and a folder"),
        (vec![entry("state.json", "{}")], "is no part of an app"),
    ] {
        rig.assert_refused(&rig.signed(&extra), "INSTALL_FAILED_INVALID_APK", words);
    }
    rig.assert_sound_zip_installs();
}

#[test]
fn sizes_are_refused_before_anything_is_written() {
    let rig = Rig::new(&["package.unpacked-bytes=1MiB", "package.entries=8"]);
    let (reason, zeros) = ("INSTALL_FAILED_INVALID_APK", [entry("assets/zeros", vec![0; 2 << 20])]);
    rig.assert_refused(
        &rig.signed(&zeros),
        reason,
        "the limit is 1048576 (package.unpacked-bytes)",
    );
    let many: Vec<_> = (0..6).map(|number| entry(&format!("assets/{number}"), "")).collect();
    rig.assert_refused(&rig.signed(&many), reason, "more than 8 entries");

    let mut understated = app_and(&zeros);
    understated.push(rig.signature(&app_and(&[entry("assets/zeros", [0; 10])])));
    rig.assert_refused(&understated, "NO_CERTIFICATES", "more than the 10 bytes that were signed");
    rig.assert_sound_zip_installs();
}

#[test]
fn a_zip_must_be_just_what_was_signed() {
    let rig = Rig::new(&[]);
    let (reason, sound) = ("NO_CERTIFICATES", rig.signed(&[entry("assets/a", "a")]));
    let with = |index: usize, change: &dyn Fn(&str) -> String| {
        let mut entries = sound.clone();
        entries[index].content = change(str::from_utf8(&sound[index].content).unwrap()).into();
        entries
    };
    rig.assert_refused(&sound[..3], reason, "is not signed");
    rig.assert_refused(&with(1, &|_| "Program".into()), reason, "\"app\" was changed");
    rig.assert_refused(&[&sound[..], &[entry("assets/b", "")]].concat(), reason, "was added");
    rig.assert_refused(&[&sound[..2], &sound[3..]].concat(), reason, "was removed");
    let renamed = with(3, &|text| text.replace("assets/a", "assets/b"));
    rig.assert_refused(&renamed, reason, "its signature is not that of its signer");
    let newer = with(3, &|text| text.replace("package 1", "package 3"));
    rig.assert_refused(&newer, "INSTALL_FAILED_OLDER_SDK", "has format 3");

    let zip = rig.zip(&sound);
    fs::File::options().write(true).open(&zip).unwrap().set_len(100).unwrap();
    assert!(failure(&rig.system, &["pm", "install", &zip]).contains("is not a whole zip"));
    rig.assert_sound_zip_installs();
}

//! Zips that `pack` would never make, each written here entry by entry.

use std::os::unix::fs::FileExt;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rawzip::path::EntryPath;
use rawzip::{CompressionMethod, ZipArchiveWriter};
use tempfile::TempDir;

use super::listing::Files;
use super::*;

const FILE: u32 = libc::S_IFREG | 0o644;

#[derive(Clone)]
struct Item {
    path: Vec<u8>,
    content: Vec<u8>,
    mode: u32,
    method: CompressionMethod,
}

fn item(path: impl AsRef<[u8]>, content: impl AsRef<[u8]>) -> Item {
    let (path, content) = (path.as_ref().to_vec(), content.as_ref().to_vec());
    Item { path, content, mode: FILE, method: CompressionMethod::STORE }
}

fn app() -> Vec<Item> {
    let manifest = item("AndroidManifest.xml", "<manifest package='a.b'/>");
    vec![manifest, item("app", "program"), item("assets/a b/é", "asset")]
}

fn app_and(extra: Item) -> Vec<Item> {
    app().into_iter().chain([extra]).collect()
}

struct Rig {
    folder: TempDir,
    key: Key,
}

impl Rig {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { key: Key::create(&folder.path().join("key")).unwrap(), folder }
    }

    fn signature(&self, items: &[Item]) -> String {
        let list = |item: &Item| {
            let (size, digest) = digest::copy(&item.content[..], io::sink()).unwrap();
            let kind = if item.path.starts_with(b"app") { Kind::Executable } else { Kind::Data };
            (String::from_utf8_lossy(&item.path).into(), Listed { digest, size, kind })
        };
        listing::sign(&items.iter().map(list).collect::<Files>(), listing::Format::Plain, &self.key)
    }

    fn zip(&self, items: &[Item], signature: Option<&str>) -> PathBuf {
        let path = self.folder.path().join("app.zip");
        let mut zip = ZipArchiveWriter::new(File::create(&path).unwrap());
        for item in items.iter().chain(&signature.map(|text| item(listing::PATH, text))) {
            let header = zip.new_file(EntryPath::verbatim(&item.path[..]));
            let header = header.unix_permissions(item.mode).compression_method(item.method);
            let (mut entry, checksum) = header.start().unwrap();
            let mut writer = checksum.wrap(&mut entry);
            writer.write_all(&item.content).unwrap();
            let (_, descriptor) = writer.finish().unwrap();
            entry.finish(descriptor).unwrap();
        }
        zip.finish().unwrap();
        path
    }

    fn signed(&self, items: &[Item]) -> PathBuf {
        self.zip(items, Some(&self.signature(items)))
    }
}

fn open(path: &Path) -> Result<Archive, ArchiveError> {
    Archive::open(path, &PackageLimits::default())
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T, ArchiveError>, fault: Fault, words: &str) {
    let error = outcome.err().unwrap_or_else(|| panic!("not refused: {words}"));
    assert!(error.fault == fault && error.to_string().contains(words), "{error:?}, not {words}");
}

#[test]
fn a_sound_zip_unpacks_with_the_modes_that_were_signed() {
    let rig = Rig::new();
    let mut items = app_and(Item { mode: libc::S_IFDIR | 0o777, ..item("assets/", "") });
    items[2].mode = libc::S_IFREG | 0o6777;
    let archive = open(&rig.zip(&items, Some(&rig.signature(&app())))).unwrap();
    assert_eq!(archive.signer(), rig.key.signer());

    let target = tempfile::tempdir().unwrap();
    archive.unpack(target.path()).unwrap();
    for (path, content, mode) in [("app", "program", 0o755), ("assets/a b/é", "asset", 0o644)] {
        let path = target.path().join(path);
        assert_eq!(fs::read_to_string(&path).unwrap(), content);
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o7777, mode);
    }
}

#[test]
fn only_a_package_with_programs_has_links_and_they_stay_inside() {
    let rig = Rig::new();
    let open_with = |format, link: &str, target: &str| {
        let items = [app().remove(0), item("lib/a", "library"), item(link, target)];
        let list = |item: &Item| {
            let (size, digest) = digest::copy(&item.content[..], io::sink()).unwrap();
            let kind = if item.path == link.as_bytes() { Kind::Link } else { Kind::Data };
            (String::from_utf8_lossy(&item.path).into(), Listed { digest, size, kind })
        };
        let signature = listing::sign(&items.iter().map(list).collect::<Files>(), format, &rig.key);
        open(&rig.zip(&items, Some(&signature)))
    };
    let target = tempfile::tempdir().unwrap();
    let archive = open_with(listing::Format::WithPrograms, "bin/a", "../lib/a").unwrap();
    archive.unpack(target.path()).unwrap();
    assert_eq!(fs::read_to_string(target.path().join("bin/a")).unwrap(), "library");

    assert_refused(open_with(listing::Format::Plain, "assets/a", "b"), Fault::Invalid, "no part");
    for (link, target, words) in [
        ("bin/a", "../../state.json", "may lead out"),
        ("bin/a", "/etc/passwd", "may lead out"),
        ("lib", "bin", "both a file and a folder"),
        ("res/a", "b", "no part of an app"),
        ("resources.table", "lib/a", "no part of an app"),
        ("a", &"a".repeat(4096), "the limit is 4095"),
    ] {
        let outcome = open_with(listing::Format::WithPrograms, link, target);
        assert_refused(outcome, Fault::Invalid, words);
    }
}

#[test]
fn a_signature_excuses_no_path_link_or_duplicate() {
    let rig = Rig::new();
    let with_mode = |mode| Item { mode, ..item("assets/odd", "../..") };
    for (extra, words) in [
        (item("../outside", ""), "leads out of the app's folder"),
        (item("assets/../../outside", ""), "leads out of the app's folder"),
        (item(rig.folder.path().join("outside").to_str().unwrap(), ""), "leads out of"),
        (item("assets//x", ""), "empty or a dot"),
        (item("./app", ""), "empty or a dot"),
        (item("assets\\..\\x", ""), "a backslash"),
        (item("assets/a\nb", ""), "\"assets/a\\nb\" has a backslash or a control character"),
        (item(b"assets/\xff", ""), "is not UTF-8"),
        (item(format!("assets/{}", "x".repeat(256)), ""), "256 bytes; the limit is 255"),
        (item(format!("assets{}", "/x".repeat(32)), ""), "33 parts; the limit is 32"),
        (item("assets/long".repeat(100), ""), "1100 bytes; the limit is 1024"),
        (with_mode(libc::S_IFLNK | 0o777), "is a link"),
        (with_mode(libc::S_IFIFO | 0o644), "is not a regular file"),
        (item("app", "another"), "holds \"app\" twice"),
        (item("assets/a b", ""), "both a file and a folder"),
        (item("lib/x.so", ""), "is no part of an app"),
        (item("app2", ""), "has 2 executables"),
        (Item { method: CompressionMethod::new(93), ..item("assets/z", "") }, "only deflate"),
    ] {
        assert_refused(open(&rig.signed(&app_and(extra))), Fault::Invalid, words);
    }
    assert_refused(open(&rig.signed(&app()[1..])), Fault::Invalid, "has no AndroidManifest.xml");
    assert_eq!(fs::read_dir(rig.folder.path()).unwrap().count(), 2, "only the key and the zip");
}

#[test]
fn a_path_that_is_only_in_the_signed_list_is_not_written() {
    let rig = Rig::new();
    let signature = rig.signature(&app_and(item("assets/../../outside", "")));
    assert_refused(open(&rig.zip(&app(), Some(&signature))), Fault::Signature, "was removed");
}

#[test]
fn every_entry_is_covered_by_the_signature() {
    let rig = Rig::new();
    let signature = rig.signature(&app());
    let refused = |items: &[Item], signature: Option<&str>, words| {
        assert_refused(open(&rig.zip(items, signature)), Fault::Signature, words);
    };
    refused(&app(), None, "is not signed");
    refused(&app_and(item("assets/new", "")), Some(&signature), "\"assets/new\" was added");
    refused(&app()[..2], Some(&signature), "was removed");
    for index in 0..app().len() {
        let mut items = app();
        items[index].content[0] ^= 1;
        refused(&items, Some(&signature), "was changed");
    }
    let stolen = signature.replace(&rig.key.signer(), &Rig::new().key.signer());
    refused(&app(), Some(&stolen), "is not that of its signer");
    refused(&app(), Some(&signature.replace(" 644 ", " 755 ")), "is not that of its signer");
    refused(&app(), Some(""), "is damaged");

    let newer = signature.replace("bindery-package 1", "bindery-package 3");
    assert_refused(open(&rig.zip(&app(), Some(&newer))), Fault::Newer, "has format 3");
}

#[test]
fn the_real_size_and_count_are_held_to_their_limits() {
    let rig = Rig::new();
    let limits = PackageLimits { entries: 3, ..PackageLimits::default() };
    assert_refused(Archive::open(&rig.signed(&app()), &limits), Fault::Invalid, "more than 3");
    let limits = PackageLimits { unpacked_bytes: 36, ..PackageLimits::default() };
    let words = "unpacks to 37 bytes; the limit is 36";
    assert_refused(Archive::open(&rig.signed(&app()), &limits), Fault::Invalid, words);

    // The zip's header and the signed list both understate what this inflates to.
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(&vec![0; 4 << 20]).unwrap();
    let deflated = item("assets/zeros", encoder.finish().unwrap());
    let items = app_and(Item { method: CompressionMethod::DEFLATE, ..deflated });
    let signature = rig.signature(&app_and(item("assets/zeros", [0; 10])));
    let words = "more than the 10 bytes that were signed";
    assert_refused(open(&rig.zip(&items, Some(&signature))), Fault::Signature, words);
}

#[test]
fn a_zip_that_changes_after_its_check_is_not_unpacked() {
    let rig = Rig::new();
    let path = rig.signed(&app());
    let archive = open(&path).unwrap();
    let offset = fs::read(&path).unwrap().windows(7).position(|it| it == b"program").unwrap();
    File::options().write(true).open(&path).unwrap().write_all_at(b"P", offset as u64).unwrap();
    let target = tempfile::tempdir().unwrap();
    assert_refused(archive.unpack(target.path()), Fault::Signature, "\"app\" was changed");
}

#[test]
fn a_zip_that_is_cut_short_is_refused() {
    let rig = Rig::new();
    let path = rig.signed(&app());
    let whole = fs::read(&path).unwrap();
    for length in (0..whole.len()).step_by(7) {
        fs::write(&path, &whole[..length]).unwrap();
        assert_refused(open(&path), Fault::NotZip, "is not a whole zip");
    }
}

#[test]
fn damage_anywhere_is_refused_or_changes_no_file() {
    let rig = Rig::new();
    let path = rig.signed(&app());
    let (whole, files) = (fs::read(&path).unwrap(), open(&path).unwrap().listing.files);
    let config = Config {
        cases: 300,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..Config::default()
    };
    proptest!(config, |(offset in 0..whole.len(), byte: u8)| {
        let mut damaged = whole.clone();
        damaged[offset] = byte;
        fs::write(&path, damaged).unwrap();
        if let Ok(archive) = open(&path) {
            prop_assert_eq!(&archive.listing.files, &files);
            prop_assert_eq!(archive.signer(), rig.key.signer());
        }
    });
}

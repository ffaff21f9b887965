//! Makes the zip of an app's folder.
//!
//! The same files and key give the same bytes: entries are sorted, and no time, owner or mode of
//! the originals gets in.

use std::collections::BTreeMap;
use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::DeflateEncoder;
use rawzip::path::EntryPath;
use rawzip::time::UtcDateTime;
use rawzip::{CompressionMethod, ZipArchiveWriter};

use super::listing::{self, Files, Format, Kind, Listed};
use super::{ArchiveError, Key, Problem, Result, directory};
use crate::durable;
use crate::packages::source::{AppFiles, COPYABLE, Source, is_folder_to_enter};
use crate::packages::{CarriedKind, digest, manifest};
use crate::settings::PackageLimits;

/// 1980-02-01, since a zip's dates begin with that year, in any time zone.
const TIME_OF_EVERY_ENTRY: i64 = 318_211_200;

/// What [`pack`] has put in a zip.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Packed {
    /// The package's name.
    pub package: String,
    /// What its manifest and resources gave cause to say.
    pub warnings: Vec<String>,
}

/// Checks an app's folder as an install does, and writes its signed zip. `output` is replaced only
/// by a whole zip.
pub fn pack(folder: &Path, output: &Path, key: &Key) -> Result<Packed, ArchiveError> {
    let source = Source::of_folder(folder, None);
    let source = source.map_err(|failure| Problem::invalid(failure.detail).of(folder))?;
    let Some(app) = &source.app else { return Err(Problem::invalid("it is no app").of(folder)) };
    let originals = gather(app, output, key).map_err(|problem| problem.of(folder))?;
    let format = if app.carried.is_some() { Format::WithPrograms } else { Format::Plain };
    write(&originals, format, output, key).map_err(|problem| problem.of(output))?;
    Ok(Packed { package: source.manifest.package().to_owned(), warnings: source.warnings })
}

/// The app's files, by their paths in the zip.
type Originals = BTreeMap<String, (PathBuf, Kind)>;

fn gather(app: &AppFiles, output: &Path, key: &Key) -> Result<Originals> {
    let folder = &app.folder;
    let mut pending = vec![(folder.join(manifest::FILE_NAME), Kind::Data)];
    pending.extend(app.executable.clone().map(|path| (path, Kind::Executable)));
    let earlier_zip = output.canonicalize().ok();
    for file in app.carried.iter().flatten() {
        let path = folder.join(&file.path);
        let kind = match file.kind {
            CarriedKind::Link(_) => Kind::Link,
            _ if earlier_zip.is_some() && path.canonicalize().ok() == earlier_zip => continue,
            _ if is_file_of(key, &path) => {
                let cause = "is the signing key, which the zip would publish; move it away";
                return Err(Problem::invalid(format!("{path:?} {cause}")));
            }
            CarriedKind::Program => Kind::Executable,
            CarriedKind::Data => Kind::Data,
        };
        pending.push((path, kind));
    }
    let mut folders: Vec<_> = app.plain_folders().map(|name| folder.join(name)).collect();
    let unreadable = |path: &Path, error| Problem::io(format!("read {path:?}"), &error);

    let mut originals = BTreeMap::new();
    while let Some(parent) = folders.pop() {
        for entry in fs::read_dir(&parent).map_err(|error| unreadable(&parent, error))? {
            let entry = entry.map_err(|error| unreadable(&parent, error))?;
            if is_folder_to_enter(&entry.path()) {
                folders.push(entry.path())
            } else {
                pending.push((entry.path(), Kind::Data))
            }
        }
    }
    for (path, kind) in pending {
        if kind != Kind::Link && !path.is_file() {
            return Err(Problem::invalid(format!("{path:?}: only {COPYABLE} can be packed")));
        }
        let inner = path.strip_prefix(folder).unwrap_or(&path).as_os_str().as_bytes();
        originals.insert(directory::check_path(inner)?.to_owned(), (path, kind));
    }
    directory::check_count(originals.len() + 1, &PackageLimits::default())?;
    Ok(originals)
}

fn is_file_of(key: &Key, path: &Path) -> bool {
    let is_small = fs::metadata(path).is_ok_and(|file| file.len() < 1024);
    is_small && Key::read(path).is_ok_and(|found| found.signer() == key.signer())
}

fn write(originals: &Originals, format: Format, output: &Path, key: &Key) -> Result<()> {
    let unwritable = |error| Problem::io("write it", &error);
    let folder = durable::parent(output);
    let mut draft = tempfile::Builder::new();
    let draft = draft.permissions(Permissions::from_mode(0o666)).tempfile_in(folder);
    let draft = draft.map_err(unwritable)?;

    let mut zip = ZipArchiveWriter::new(BufWriter::new(draft.as_file()));
    let mut files = Files::new();
    for (name, (path, kind)) in originals {
        let added = match kind {
            Kind::Link => fs::read_link(path)
                .and_then(|target| add(&mut zip, name, target.as_os_str().as_bytes(), *kind)),
            _ => File::open(path).and_then(|file| add(&mut zip, name, file, *kind)),
        };
        let listed = added.map_err(|error| Problem::io(format!("add {path:?}"), &error))?;
        files.insert(name.clone(), listed);
    }
    listing::check_app(&files, format, &PackageLimits::default())?;
    let signed = listing::sign(&files, format, key);
    listing::check_size(signed.as_bytes())?;
    add(&mut zip, listing::PATH, signed.as_bytes(), Kind::Data).map_err(unwritable)?;
    zip.finish().map_err(io::Error::other).and_then(|mut it| it.flush()).map_err(unwritable)?;

    draft.as_file().sync_all().map_err(unwritable)?;
    draft.persist(output).map_err(|error| unwritable(error.error))?;
    File::open(folder).and_then(|folder| folder.sync_all()).map_err(unwritable)
}

fn add(
    zip: &mut ZipArchiveWriter<impl Write>,
    name: &str,
    content: impl Read,
    kind: Kind,
) -> io::Result<Listed> {
    let mut listed = Listed { digest: String::new(), size: 0, kind };
    // Only the library's own way marks a name as UTF-8, but that takes a colon for a drive's.
    let path = if name.contains(':') { EntryPath::verbatim(name.as_bytes()) } else { name.into() };
    let header = zip
        .new_file(path)
        .compression_method(CompressionMethod::DEFLATE)
        .last_modified(UtcDateTime::from_unix(TIME_OF_EVERY_ENTRY))
        .unix_permissions(libc::S_IFREG | kind.mode());
    let (mut entry, checksum) = header.start().map_err(io::Error::other)?;
    let mut writer = checksum.wrap(DeflateEncoder::new(&mut entry, Compression::default()));
    (listed.size, listed.digest) = digest::copy(content, &mut writer)?;
    let (encoder, descriptor) = writer.finish().map_err(io::Error::other)?;
    encoder.finish()?;
    entry.finish(descriptor).map_err(io::Error::other)?;
    Ok(listed)
}

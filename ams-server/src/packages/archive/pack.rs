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

use super::listing::{self, Files, Listed};
use super::{ArchiveError, Key, Problem, Result, directory};
use crate::durable;
use crate::packages::source::Source;
use crate::packages::{digest, manifest};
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
    let executable = source.app.iter().map(|app| app.executable.as_path());
    let originals = gather(folder, executable).map_err(|problem| problem.of(folder))?;
    write(&originals, output, key).map_err(|problem| problem.of(output))?;
    Ok(Packed { package: source.manifest.package().to_owned(), warnings: source.warnings })
}

/// The app's files, by their paths in the zip.
fn gather<'a>(
    folder: &Path,
    executable: impl Iterator<Item = &'a Path>,
) -> Result<BTreeMap<String, PathBuf>> {
    let mut pending: Vec<_> = executable.map(Path::to_owned).collect();
    pending.push(folder.join(manifest::FILE_NAME));
    let mut folders = Vec::from(["res", "assets"].map(|name| folder.join(name)));
    folders.retain(|path| path.is_dir());
    let unreadable = |path: &Path, error| Problem::io(format!("read {path:?}"), &error);

    let mut originals = BTreeMap::new();
    while let Some(parent) = folders.pop() {
        for entry in fs::read_dir(&parent).map_err(|error| unreadable(&parent, error))? {
            let entry = entry.map_err(|error| unreadable(&parent, error))?;
            // A link to a folder could lead in a circle.
            let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
            if is_folder { folders.push(entry.path()) } else { pending.push(entry.path()) }
        }
    }
    for path in pending {
        if !path.is_file() {
            let cause = "only folders, files and links to files can be packed";
            return Err(Problem::invalid(format!("{path:?}: {cause}")));
        }
        let inner = path.strip_prefix(folder).unwrap_or(&path).as_os_str().as_bytes();
        originals.insert(directory::check_path(inner)?.to_owned(), path);
    }
    directory::check_count(originals.len() + 1, &PackageLimits::default())?;
    Ok(originals)
}

fn write(originals: &BTreeMap<String, PathBuf>, output: &Path, key: &Key) -> Result<()> {
    let unwritable = |error| Problem::io("write it", &error);
    let folder = durable::parent(output);
    let mut draft = tempfile::Builder::new();
    let draft = draft.permissions(Permissions::from_mode(0o666)).tempfile_in(folder);
    let draft = draft.map_err(unwritable)?;

    let mut zip = ZipArchiveWriter::new(BufWriter::new(draft.as_file()));
    let mut files = Files::new();
    for (name, path) in originals {
        let is_executable = !name.contains('/') && name != manifest::FILE_NAME;
        let added = File::open(path).and_then(|file| add(&mut zip, name, file, is_executable));
        let listed = added.map_err(|error| Problem::io(format!("add {path:?}"), &error))?;
        files.insert(name.clone(), listed);
    }
    listing::check_app(&files, &PackageLimits::default())?;
    let signed = listing::sign(&files, key);
    listing::check_size(signed.as_bytes())?;
    add(&mut zip, listing::PATH, signed.as_bytes(), false).map_err(unwritable)?;
    zip.finish().map_err(io::Error::other).and_then(|mut it| it.flush()).map_err(unwritable)?;

    draft.as_file().sync_all().map_err(unwritable)?;
    draft.persist(output).map_err(|error| unwritable(error.error))?;
    File::open(folder).and_then(|folder| folder.sync_all()).map_err(unwritable)
}

fn add(
    zip: &mut ZipArchiveWriter<impl Write>,
    name: &str,
    content: impl Read,
    is_executable: bool,
) -> io::Result<Listed> {
    let mut listed = Listed { digest: String::new(), size: 0, is_executable };
    // Only the library's own way marks a name as UTF-8, but that takes a colon for a drive's.
    let path = if name.contains(':') { EntryPath::verbatim(name.as_bytes()) } else { name.into() };
    let header = zip
        .new_file(path)
        .compression_method(CompressionMethod::DEFLATE)
        .last_modified(UtcDateTime::from_unix(TIME_OF_EVERY_ENTRY))
        .unix_permissions(libc::S_IFREG | listed.mode());
    let (mut entry, checksum) = header.start().map_err(io::Error::other)?;
    let mut writer = checksum.wrap(DeflateEncoder::new(&mut entry, Compression::default()));
    (listed.size, listed.digest) = digest::copy(content, &mut writer)?;
    let (encoder, descriptor) = writer.finish().map_err(io::Error::other)?;
    encoder.finish()?;
    entry.finish(descriptor).map_err(io::Error::other)?;
    Ok(listed)
}

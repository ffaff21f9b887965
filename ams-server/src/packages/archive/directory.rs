//! Reads a zip's central directory, and refuses what no app's zip may hold.
//!
//! A path is taken as it is written or not at all. Nothing is normalised, since two names that
//! became one could differ in what was checked and what is used.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::Path;

use bindery_proto::host::truncate;
use rawzip::{
    CompressionMethod, FileReader, ZipArchive, ZipArchiveEntryWayfinder, ZipFileHeaderRecord,
};

use super::{Fault, Problem, Result};
use crate::settings::PackageLimits;

const MAX_PATH_BYTES: usize = 1024;
const MAX_NAME_BYTES: usize = 255;
const MAX_DEPTH: usize = 32;
/// Holds the longest header: a name, extra fields and a comment of 64 KiB each.
const HEADER_BYTES: usize = 4 << 16;

/// A file of the zip.
pub(super) struct Entry {
    pub(super) place: ZipArchiveEntryWayfinder,
    pub(super) is_deflated: bool,
}

/// The open zip, and its files by path. Entries for folders are checked and dropped.
pub(super) fn read(
    path: &Path,
    limits: &PackageLimits,
) -> Result<(ZipArchive<FileReader>, BTreeMap<String, Entry>)> {
    let unreadable = |error| Problem::io("read it", &error);
    let not_zip = |error| Problem(Fault::NotZip, format!("it is not a whole zip: {error}"));
    let length = fs::metadata(path).map_err(unreadable)?.len();
    let mut buffer = vec![0; HEADER_BYTES];
    let zip = ZipArchive::from_file(File::open(path).map_err(unreadable)?, &mut buffer);
    let zip = zip.map_err(not_zip)?;

    let (mut files, mut count, mut stored_bytes) = (BTreeMap::new(), 0, 0_u64);
    let mut headers = zip.entries(&mut buffer);
    while let Some(header) = headers.next_entry().map_err(not_zip)? {
        count += 1;
        check_count(count, limits)?;
        // Entries that share their bytes would have them inflated again and again.
        stored_bytes = stored_bytes.saturating_add(header.compressed_size_hint());
        if stored_bytes > length {
            return Err(Problem::invalid("its entries overlap, or reach past its end"));
        }
        let Some((name, entry)) = check_entry(&header)? else { continue };
        if files.insert(name.to_owned(), entry).is_some() {
            return Err(Problem::invalid(format!("it holds {name:?} twice")));
        }
    }
    let folders: BTreeSet<&str> = files.keys().flat_map(|name| folders_of(name)).collect();
    if let Some(name) = files.keys().find(|name| folders.contains(name.as_str())) {
        return Err(Problem::invalid(format!("{name:?} is both a file and a folder")));
    }
    Ok((zip, files))
}

pub(super) fn check_count(count: usize, limits: &PackageLimits) -> Result<()> {
    if count <= limits.entries {
        return Ok(());
    }
    let limit = limits.entries;
    Err(Problem::invalid(format!("it has more than {limit} entries, the limit (package.entries)")))
}

/// None for a folder.
fn check_entry<'a>(header: &ZipFileHeaderRecord<'a>) -> Result<Option<(&'a str, Entry)>> {
    let bytes = header.file_path().as_bytes();
    let name = check_path(bytes.strip_suffix(b"/").unwrap_or(bytes))?;
    let refuse = |cause: &str| Err(Problem::invalid(format!("{name:?} {cause}")));
    match header.mode().value() & libc::S_IFMT {
        libc::S_IFLNK => return refuse("is a link; a zip may hold only files and folders"),
        libc::S_IFDIR if header.is_dir() => return Ok(None),
        _ if header.is_dir() => return refuse("is both a file and a folder"),
        0 | libc::S_IFREG => {}
        _ => return refuse("is not a regular file; a zip may hold only files and folders"),
    }
    if header.flags().is_encrypted() {
        return refuse("is encrypted");
    }
    let method = header.compression_method();
    if ![CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&method) {
        return refuse(&format!("is compressed by {method}; only deflate can be read"));
    }
    let is_deflated = method == CompressionMethod::DEFLATE;
    Ok(Some((name, Entry { place: header.wayfinder(), is_deflated })))
}

/// A path that passes stays inside the folder that it is joined to, and fits on one line.
pub(super) fn check_path(bytes: &[u8]) -> Result<&str> {
    let refuse = |cause: &str| {
        let shown = String::from_utf8_lossy(bytes);
        Err(Problem::invalid(format!("the path {:?} {cause}", truncate(&shown, 200))))
    };
    let Ok(path) = str::from_utf8(bytes) else { return refuse("is not UTF-8") };
    let parts = || path.split('/');
    if path.len() > MAX_PATH_BYTES {
        refuse(&format!("has {} bytes; the limit is {MAX_PATH_BYTES}", path.len()))
    } else if path.starts_with('/') || parts().any(|part| part == "..") {
        refuse("leads out of the app's folder")
    } else if parts().any(|part| matches!(part, "" | ".")) {
        refuse("has a part that is empty or a dot")
    } else if path.chars().any(|it| it == '\\' || it.is_control()) {
        refuse("has a backslash or a control character")
    } else if let Some(part) = parts().find(|part| part.len() > MAX_NAME_BYTES) {
        refuse(&format!("has a part of {} bytes; the limit is {MAX_NAME_BYTES}", part.len()))
    } else if parts().count() > MAX_DEPTH {
        refuse(&format!("has {} parts; the limit is {MAX_DEPTH}", parts().count()))
    } else {
        Ok(path)
    }
}

fn folders_of(path: &str) -> impl Iterator<Item = &str> {
    path.match_indices('/').map(|(end, _)| &path[..end])
}

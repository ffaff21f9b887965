//! The signed list of a zip's files.
//!
//! ```text
//! bindery-package 1
//! signer ed25519:<the public key>
//! file <SHA-256> <size> <644 or 755> <path>
//! signature <Ed25519, of all the lines above>
//! ```
//!
//! Format 2 is for packages with foreign programs alone, so that earlier releases read all others.
//! It may list any file, and a link: a file that holds its target, with `link` for its mode.
//!
//! It is about the files and not about the zip's bytes, so a zip may be compressed anew.

use std::collections::BTreeMap;

use super::key::{self, Key};
use super::{Fault, Problem, Result};
use crate::packages::{can_be_carried, manifest};
use crate::settings::PackageLimits;

pub(super) const PATH: &str = "META-INF/BINDERY.SIG";
pub(super) const MAX_BYTES: u64 = 16 << 20;
/// What the kernel takes as the target of a link.
const MAX_LINK_BYTES: u64 = 4095;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Plain = 1,
    WithPrograms = 2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Data,
    Executable,
    Link,
}

/// What is signed of one file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Listed {
    pub(super) digest: String,
    pub(super) size: u64,
    pub(super) kind: Kind,
}

pub(super) type Files = BTreeMap<String, Listed>;

#[derive(Debug)]
pub(super) struct Listing {
    pub(super) format: Format,
    pub(super) signer: String,
    pub(super) files: Files,
}

impl Kind {
    pub(super) fn mode(self) -> u32 {
        if self == Self::Executable { 0o755 } else { 0o644 }
    }

    fn word(self) -> &'static str {
        match self {
            Self::Data => "644",
            Self::Executable => "755",
            Self::Link => "link",
        }
    }
}

pub(super) fn sign(files: &Files, format: Format, key: &Key) -> String {
    let mut text = format!("bindery-package {}\nsigner {}\n", format as u8, key.signer());
    for (path, file) in files {
        text += &format!("file {} {} {} {path}\n", file.digest, file.size, file.kind.word());
    }
    let signature = key.sign(text.as_bytes());
    format!("{text}signature {signature}\n")
}

impl Listing {
    pub(super) fn verify(bytes: &[u8]) -> Result<Self> {
        check_size(bytes)?;
        let malformed = || Problem::signature(format!("its {PATH} is damaged"));
        let text = str::from_utf8(bytes).map_err(|_| malformed())?;
        let format = text.lines().next().and_then(|line| line.strip_prefix("bindery-package "));
        let format = match format.and_then(|number| number.parse().ok()).ok_or_else(malformed)? {
            0_u64 | 1 => Format::Plain,
            2 => Format::WithPrograms,
            later => {
                let cause = format!("it has format {later} and this release reads up to 2");
                return Err(Problem(Fault::Newer, format!("{cause}; use a newer one")));
            }
        };

        let (signed, signature) = text.rsplit_once("signature ").ok_or_else(malformed)?;
        let mut lines = signed.lines().skip(1);
        let signer = lines.next().and_then(|line| line.strip_prefix("signer "));
        let signer = signer.ok_or_else(malformed)?;
        if !key::has_signed(signer, signed.as_bytes(), signature.trim_end()) {
            return Err(Problem::signature("its signature is not that of its signer"));
        }
        let mut files = Files::new();
        for line in lines {
            let (path, listed) = parse_file(line).ok_or_else(malformed)?;
            if files.insert(path.to_owned(), listed).is_some() {
                return Err(malformed());
            }
        }
        Ok(Self { format, signer: signer.to_owned(), files })
    }
}

fn parse_file(line: &str) -> Option<(&str, Listed)> {
    let fields: Vec<_> = line.splitn(5, ' ').collect();
    let ["file", digest, size, mode, path] = fields[..] else { return None };
    let kind =
        [Kind::Data, Kind::Executable, Kind::Link].into_iter().find(|it| it.word() == mode)?;
    Some((path, Listed { digest: digest.to_owned(), size: size.parse().ok()?, kind }))
}

pub(super) fn check_size(listing: &[u8]) -> Result<()> {
    if listing.len() as u64 <= MAX_BYTES {
        return Ok(());
    }
    Err(Problem::invalid(format!("its list of files has more than {MAX_BYTES} bytes, the limit")))
}

/// Checks that the files are those of one app, and not too large together.
pub(super) fn check_app(files: &Files, format: Format, limits: &PackageLimits) -> Result<()> {
    let size = files.values().fold(0_u64, |sum, file| sum.saturating_add(file.size));
    let limit = limits.unpacked_bytes;
    if size > limit as u64 {
        let cause = format!("it unpacks to {size} bytes; the limit is {limit}");
        return Err(Problem::invalid(format!("{cause} (package.unpacked-bytes)")));
    }
    if !files.contains_key(manifest::FILE_NAME) {
        return Err(Problem::invalid(format!("it has no {}", manifest::FILE_NAME)));
    }
    let mut executables = 0;
    for (path, file) in files {
        let is_carried = format == Format::WithPrograms && can_be_carried(path.as_ref());
        match (path.split_once('/'), file.kind) {
            (_, Kind::Link) if file.size > MAX_LINK_BYTES => {
                let cause = format!("has {} bytes; the limit is {MAX_LINK_BYTES}", file.size);
                return Err(Problem::invalid(format!("the link {path:?} {cause}")));
            }
            _ if is_carried => {}
            (Some(("res" | "assets", _)), Kind::Data) => {}
            (None, Kind::Data) if path == manifest::FILE_NAME => {}
            (None, Kind::Executable) if path != manifest::FILE_NAME => executables += 1,
            _ => return Err(Problem::invalid(format!("{path:?} is no part of an app"))),
        }
    }
    if format == Format::Plain && executables != 1 {
        return Err(Problem::invalid(format!("it has {executables} executables; an app has one")));
    }
    Ok(())
}

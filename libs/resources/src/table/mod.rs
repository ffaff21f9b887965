//! The compiled form of a `res` folder. It is searched as it lies: only what is asked for is decoded.
//!
//! ```text
//! "BRES"  version  count  offset of each entry, in the order of their keys  the entries
//! entry:  key  count  (qualifiers  value) for each folder that has it
//! ```
//!
//! Numbers are 32 bits and little-endian, and a text is its length and its UTF-8. Apps are built
//! apart from the system that writes their table, so any change needs a new `VERSION`, or keys of its
//! own that earlier apps never ask for.
//!
//! Such keys end in `+`, and their qualifiers include a [`Screen`]. `string/a+` has the values of
//! `string/a` whose folders ask something of the screen, and `+` alone lists what those folders ask.

mod codec;

use std::collections::BTreeMap;
use std::path::Path;
use std::{fmt, fs, io};

use self::codec::{Reader, Writer};
use crate::qualifiers::Qualifiers;
use crate::screen::Screen;
use crate::value::Value;

const MAGIC: &[u8] = b"BRES";
const VERSION: u32 = 1;
const HEADER_BYTES: usize = 12;
const WITH_SCREENS: &str = "+";

/// A resource's value in each folder that has one.
pub(crate) type Variants = Vec<(Qualifiers, Value)>;

/// Why a table cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum TableError {
    /// The file system refused.
    #[error("the resource table cannot be read: {0}")]
    Io(#[from] io::Error),
    /// It makes no sense.
    #[error("the resource table is damaged; install the package again")]
    Damaged,
    /// Another release wrote it.
    #[error("the resource table has format {0}, and this program reads format {VERSION}")]
    Version(u32),
}

/// The resources of one package. The default has none.
#[derive(Default)]
pub struct Table {
    bytes: Vec<u8>,
    count: usize,
}

impl Table {
    /// Its name in the folder of an installed package. One without a `res` has no such file.
    pub const FILE_NAME: &str = "resources.table";

    #[cfg(feature = "compile")]
    pub(crate) fn new(resources: BTreeMap<String, Variants>) -> Self {
        let (mut entries, mut screens) = (BTreeMap::new(), std::collections::BTreeSet::new());
        for (key, variants) in resources {
            let (plain, with_screens): (Variants, Variants) =
                variants.into_iter().partition(|(it, _)| it.screen == Screen::default());
            screens.extend(with_screens.iter().map(|(qualifiers, _)| qualifiers.screen));
            if !with_screens.is_empty() {
                entries.insert(key.clone() + WITH_SCREENS, with_screens);
            }
            entries.insert(key, plain);
        }
        if !entries.is_empty() {
            let listed = |screen| (Qualifiers { screen, ..Qualifiers::default() }, Value::Null);
            entries.insert(WITH_SCREENS.to_owned(), screens.into_iter().map(listed).collect());
        }
        Self::of_entries(&entries)
    }

    pub(crate) fn of_entries(entries: &BTreeMap<String, Variants>) -> Self {
        let (mut head, mut body) = (Writer(MAGIC.to_vec()), Writer(Vec::new()));
        head.number(VERSION);
        head.length(entries.len());
        for (key, variants) in entries {
            head.length(HEADER_BYTES + 4 * entries.len() + body.0.len());
            body.text(key);
            body.variants(variants, key.ends_with(WITH_SCREENS));
        }
        head.0.append(&mut body.0);
        Self { bytes: head.0, count: entries.len() }
    }

    /// Reads the table in an installed package's folder.
    pub fn load(code_dir: &Path) -> Result<Self, TableError> {
        match fs::read(code_dir.join(Self::FILE_NAME)) {
            Err(_) if !code_dir.join("res").exists() && code_dir.is_dir() => Ok(Self::default()),
            bytes => Self::from_bytes(bytes?),
        }
    }

    /// Checks only the header.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, TableError> {
        let mut header = Reader(bytes.strip_prefix(MAGIC).ok_or(TableError::Damaged)?);
        match header.number()? {
            VERSION => Ok(Self { count: header.length()?, bytes }),
            other => Err(TableError::Version(other)),
        }
    }

    /// What is stored.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Whether it has no resource.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// What its folders ask of the screen. `None` if release 0.1.0 compiled it, which left those
    /// folders out, and the variants of languages too.
    pub fn screens(&self) -> Result<Option<Vec<Screen>>, TableError> {
        let listed = if self.is_empty() { Some(Vec::new()) } else { self.entry(WITH_SCREENS)? };
        Ok(listed.map(|all| all.into_iter().map(|(qualifiers, _)| qualifiers.screen).collect()))
    }

    pub(crate) fn find(&self, key: &str) -> Result<Option<Variants>, TableError> {
        let Some(mut variants) = self.entry(key)? else { return Ok(None) };
        variants.append(&mut self.entry(&[key, WITH_SCREENS].concat())?.unwrap_or_default());
        Ok(Some(variants))
    }

    fn entry(&self, key: &str) -> Result<Option<Variants>, TableError> {
        let (mut low, mut high) = (0, self.count);
        while low < high {
            let middle = low + (high - low) / 2;
            let mut entry = self.at(self.at(HEADER_BYTES + 4 * middle)?.length()?)?;
            match entry.text()?.cmp(key) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Greater => high = middle,
                std::cmp::Ordering::Equal => {
                    return entry.variants(key.ends_with(WITH_SCREENS)).map(Some);
                }
            }
        }
        Ok(None)
    }

    fn at(&self, offset: usize) -> Result<Reader<'_>, TableError> {
        self.bytes.get(offset..).map(Reader).ok_or(TableError::Damaged)
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("count", &self.count).finish_non_exhaustive()
    }
}

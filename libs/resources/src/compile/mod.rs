//! Checks a `res` folder and compiles it to a table.
//!
//! Every file is read before any fault is given, so that one run names them all. What Android's
//! build refuses is an error. What a library or a fuller framework could supply is a warning.

mod folders;
mod links;
mod names;
mod plain;
mod text;
mod values;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use self::folders::Folder;
use self::links::Link;
use crate::qualifiers::Qualifiers;
use crate::table::{Table, Variants};
use crate::value::Value;
use crate::xml::{self, Decoded, Report, XmlError};

/// For the files of values together, and for the table.
const MAX_BYTES: usize = 64 << 20;
/// An install sends them all to its caller.
const MAX_WARNINGS: usize = 100;

/// A folder without faults.
#[derive(Debug, Default)]
pub struct Compiled {
    /// Its resources.
    pub table: Table,
    /// Their keys, sorted.
    pub keys: Vec<String>,
    /// What was ignored, each with its place.
    pub warnings: Vec<String>,
}

/// A place in a file of values.
#[derive(Clone, Copy)]
struct Place<'a> {
    report: &'a Report<'a>,
    offset: usize,
}

impl Place<'_> {
    fn error(self, message: impl ToString) {
        self.report.error(self.offset, message.to_string());
    }

    fn warn(self, message: impl ToString) {
        self.report.warn(self.offset, message.to_string());
    }
}

struct Definition<'a> {
    folder: &'a Folder,
    value: Value,
    path: &'a Path,
    /// `None` for a resource that is a whole file.
    place: Option<Place<'a>>,
}

/// What has been read so far.
#[derive(Default)]
struct Resources<'a> {
    definitions: BTreeMap<String, Vec<Definition<'a>>>,
    links: Vec<Link<'a>>,
}

impl<'a> Resources<'a> {
    fn define(&mut self, key: String, new: Definition<'a>) -> Result<(), String> {
        let known = self.definitions.entry(key.clone()).or_default();
        if let Some(earlier) = known.iter().find(|it| it.folder.has_qualifiers_of(new.folder)) {
            return Err(format!("@{key} is already defined in {}", earlier.path.display()));
        }
        known.push(new);
        Ok(())
    }

    fn table(&self) -> Table {
        let variants = |definitions: &[Definition<'_>]| -> Variants {
            let usable = definitions.iter().filter(|it| it.folder.unsupported.is_empty());
            usable.map(|it| (it.folder.qualifiers.clone(), it.value.clone())).collect()
        };
        let entries = self.definitions.iter().map(|(key, all)| (key.clone(), variants(all)));
        let mut entries: BTreeMap<_, _> = entries.collect();
        for name in self.links.iter().filter_map(Link::declared_attribute) {
            entries.insert(format!("attr/{name}"), vec![(Qualifiers::default(), Value::Null)]);
        }
        Table::new(entries)
    }
}

/// A folder that is not there has no resources.
pub fn compile(res: &Path) -> Result<Compiled, XmlError> {
    if !res.is_dir() {
        return Ok(Compiled::default());
    }
    let (mut faults, mut warnings) = (Vec::new(), Vec::new());
    let folders = list_folders(res, &mut faults, &mut warnings)?;
    let mut resources = Resources::default();
    let (mut sources, mut bytes) = (Vec::new(), 0);
    for (folder, files) in &folders {
        for path in files {
            match read_file(folder, path, &mut resources) {
                Ok(Some(decoded)) => {
                    bytes += decoded.text.len();
                    check_size(res, "its values have", bytes)?;
                    sources.push((folder, path, decoded));
                }
                Ok(None) => {}
                Err(fault) => faults.push(fault),
            }
        }
    }

    let reports: Vec<_> = sources.iter().map(|(_, path, text)| text.report(path)).collect();
    for ((folder, path, _), report) in sources.iter().zip(&reports) {
        faults.extend(values::read(folder, path, report, &mut resources).err());
    }
    let table = resources.table();
    check_size(res, "its table has", table.as_bytes().len())?;
    // What a file that could not be read defines would all seem to be missing.
    if faults.is_empty() {
        links::check(&resources, &table);
    }
    for report in &reports {
        match report.finish() {
            Ok(more) => warnings.extend(more),
            Err(fault) => faults.push(fault),
        }
    }
    if !faults.is_empty() {
        return Err(XmlError::join(faults));
    }
    if warnings.len() > MAX_WARNINGS {
        let more = format!("there are more warnings; only {MAX_WARNINGS} are shown");
        warnings.splice(MAX_WARNINGS.., [XmlError::of_file(res, more).to_string()]);
    }
    let attributes = resources.links.iter().filter_map(Link::declared_attribute);
    let mut keys: Vec<_> = attributes.map(|name| format!("attr/{name}")).collect();
    keys.extend(resources.definitions.keys().cloned());
    keys.sort();
    keys.dedup();
    Ok(Compiled { table, keys, warnings })
}

/// An attribute of an XML resource, such as a drawable, as whatever it looks like.
pub fn parse_value(text: &str) -> Result<Value, String> {
    plain::parse(&text::Content::of_text(text), None, plain::Format::Any)
}

/// The dots per inch that a folder's images are made for. `None` if they are never scaled.
pub fn folder_density(name: &str) -> Option<u32> {
    let density = Folder::parse(name).ok()?.qualifiers.density.unwrap_or(160);
    Some(density).filter(|density| *density < crate::qualifiers::ANY_DENSITY)
}

fn check_size(res: &Path, what: &str, bytes: usize) -> Result<(), XmlError> {
    if bytes > MAX_BYTES {
        let cause = format!("{what} {bytes} bytes or more; the limit is {MAX_BYTES} (64 MiB)");
        return Err(XmlError::of_file(res, cause));
    }
    Ok(())
}

fn list_folders(
    res: &Path,
    faults: &mut Vec<XmlError>,
    warnings: &mut Vec<String>,
) -> Result<Vec<(Folder, Vec<PathBuf>)>, XmlError> {
    let mut folders = Vec::new();
    for path in list(res)? {
        let remark = |text: &str| XmlError::of_file(&path, text);
        if !path.is_dir() {
            warnings.push(remark("only folders count here; ignored").to_string());
            continue;
        }
        match Folder::parse(&name_of(&path)) {
            Ok(folder) => {
                if let Some(word) = folder.unsupported.first() {
                    let text =
                        format!("no configuration here is {word:?}, so this is never chosen");
                    warnings.push(remark(&text).to_string());
                }
                folders.push((folder, list(&path)?));
            }
            Err(cause) => faults.push(remark(&cause)),
        }
    }
    Ok(folders)
}

/// Gives the text of a file of values. Any other file is a resource itself.
fn read_file<'a>(
    folder: &'a Folder,
    path: &'a Path,
    resources: &mut Resources<'a>,
) -> Result<Option<Decoded>, XmlError> {
    let refuse = |cause: &str| Err(XmlError::of_file(path, cause));
    let file_name = name_of(path);
    let is_xml = file_name.to_ascii_lowercase().ends_with(".xml");
    // Opening a pipe would wait for ever.
    if !path.is_file() {
        return refuse("a folder of resources holds only files; assets/ can hold a tree");
    }
    if folder.type_name == "values" {
        if !is_xml {
            return refuse("a file of values must end in .xml");
        }
        return xml::decode(path, &xml::read_file(path)?).map(Some);
    }
    let name = file_name.split('.').next().unwrap_or_default();
    if names::check(name).is_err() || path.file_name().is_some_and(|it| it.to_str().is_none()) {
        return refuse(&names::not_a_name(name));
    }
    let value = Value::File(format!("{}/{file_name}", folder.name));
    let key = format!("{}/{name}", folder.type_name);
    if let Err(cause) = resources.define(key, Definition { folder, value, path, place: None }) {
        return refuse(&cause);
    }
    if is_xml && folder.type_name != "raw" {
        xml::parse(&xml::decode(path, &xml::read_file(path)?)?.report(path))?;
    }
    Ok(None)
}

/// Sorted, and without what editors and file managers leave behind.
fn list(folder: &Path) -> Result<Vec<PathBuf>, XmlError> {
    let unreadable = |cause| XmlError::of_file(folder, cause);
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        let name = name_of(&path).to_ascii_lowercase();
        let is_litter = name.starts_with(['.', '#']) || name.ends_with('~');
        if !is_litter && name != "thumbs.db" && name != "desktop.ini" {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

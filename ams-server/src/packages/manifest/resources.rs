//! The plain values of an app's `res/values`, for the attributes that an install must settle.
//!
//! Only the default configuration counts: whether a component is exported must not change with
//! the locale.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use super::report::{ManifestError, Report};
use super::xml;

const MAX_REFERENCE_CHAIN: usize = 16;

/// Values by their reference, such as `@bool/has_sync`.
#[derive(Debug, Default)]
pub(in crate::packages) struct ResourceValues(HashMap<String, String>);

impl ResourceValues {
    /// Reads the `res/values` of an app's folder, if it has any.
    pub(in crate::packages) fn load(folder: &Path) -> Result<Self, ManifestError> {
        let (mut values, folder) = (Self::default(), folder.join("res/values"));
        if !folder.is_dir() {
            return Ok(values);
        }
        let unreadable = |cause| ManifestError::of_file(&folder, cause);
        let mut files = Vec::new();
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            files.push(entry.map_err(unreadable)?.path());
        }
        files.retain(|file| file.is_file() && file.extension().is_some_and(|end| end == "xml"));
        files.sort();
        for file in files {
            values.add_file(&file)?;
        }
        Ok(values)
    }

    fn add_file(&mut self, path: &Path) -> Result<(), ManifestError> {
        let decoded = xml::decode(path, &xml::read_file(path)?)?;
        let document = xml::parse(&Report::new(path, &decoded.text))?;
        for node in document.root_element().children() {
            let kind = node.attribute("type").unwrap_or(node.tag_name().name());
            if let ("bool" | "integer" | "string", Some(name)) = (kind, node.attribute("name")) {
                let value = node.text().unwrap_or_default().trim().trim_matches('"');
                self.0.insert(format!("@{kind}/{name}"), value.to_owned());
            }
        }
        Ok(())
    }

    /// The value behind a reference. Any other text, and a reference to nothing, stays as it is.
    pub(super) fn resolve<'a>(&'a self, text: &'a str) -> &'a str {
        let chain = std::iter::successors(Some(text), |text| Some(self.0.get(*text)?.as_str()));
        chain.take(MAX_REFERENCE_CHAIN).last().unwrap_or(text)
    }
}

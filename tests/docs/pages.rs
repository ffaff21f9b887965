//! Reads the README and the manual. `build.rs` and `tests/system/docs` share it.

use std::fs;
use std::path::Path;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

/// A fenced block of code.
pub(crate) struct Sample {
    /// From the repository's root, as `docs/apps.md`.
    pub(crate) page: String,
    pub(crate) line: usize,
    /// Without what follows a comma, so that `rust,ignore` is compiled like any other.
    pub(crate) language: String,
    pub(crate) code: String,
}

/// The paths of all pages, from `root`.
pub(crate) fn pages(root: &Path) -> Vec<String> {
    let mut pages = vec!["README.md".to_owned(), "examples/README.md".to_owned()];
    for entry in fs::read_dir(root.join("docs")).expect("the folder docs") {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if name.ends_with(".md") {
            pages.push(format!("docs/{name}"));
        }
    }
    pages.sort();
    pages
}

/// The samples of all pages, in order.
pub(crate) fn samples(root: &Path) -> Vec<Sample> {
    let of_page = |page: &String| samples_in(page, &fs::read_to_string(root.join(page)).unwrap());
    pages(root).iter().flat_map(of_page).collect()
}

fn samples_in(page: &str, markdown: &str) -> Vec<Sample> {
    let mut samples = Vec::new();
    let mut open = None;
    for (event, range) in Parser::new(markdown).into_offset_iter() {
        match event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => {
                open = Some(Sample {
                    page: page.to_owned(),
                    line: markdown[..range.start].matches('\n').count() + 1,
                    language: info.split([',', ' ']).next().unwrap_or_default().to_owned(),
                    code: String::new(),
                });
            }
            Event::Text(text) => {
                if let Some(sample) = &mut open {
                    sample.code += &text;
                }
            }
            Event::End(TagEnd::CodeBlock) => samples.extend(open.take()),
            _ => {}
        }
    }
    samples
}

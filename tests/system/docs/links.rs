//! Every link within the repository leads to a file, and to a heading if it names one.

use std::fs;
use std::path::Path;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use super::{pages, root};

#[test]
fn every_link_resolves() {
    let (mut checked, mut broken) = (0, Vec::new());
    for page in pages::pages(root()) {
        let path = root().join(&page);
        for link in links(&fs::read_to_string(&path).unwrap()) {
            checked += 1;
            if !resolves(&path, &link) {
                broken.push(format!("{page}: {link}"));
            }
        }
    }
    assert!(checked > 0 && broken.is_empty(), "of {checked} links, these are broken: {broken:#?}");
}

#[test]
fn a_wrong_file_or_anchor_does_not_resolve() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("a.md");
    fs::write(&page, "# The `am` tool, again\n## Use\n## Use\n```sh\n# comment\n```\n").unwrap();
    for link in ["a.md", "#the-am-tool-again", "a.md#use", "#use-1"] {
        assert!(resolves(&page, link), "{link}");
    }
    for link in ["b.md", "a.md#comment", "#use-2", "#Use"] {
        assert!(!resolves(&page, link), "{link}");
    }
}

fn links(markdown: &str) -> Vec<String> {
    let targets = Parser::new_ext(markdown, Options::ENABLE_TABLES).filter_map(|it| match it {
        Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => Some(dest_url),
        _ => None,
    });
    targets.filter(|target| !target.contains("://")).map(|target| target.to_string()).collect()
}

fn resolves(page: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
    if anchor.is_empty() {
        return target.exists();
    }
    fs::read_to_string(target).is_ok_and(|text| anchors(&text).iter().any(|it| it == anchor))
}

/// As GitHub makes them of headings: one that repeats gets a number.
fn anchors(markdown: &str) -> Vec<String> {
    let (mut anchors, mut text) = (Vec::new(), String::new());
    for event in Parser::new(markdown) {
        match event {
            Event::Start(Tag::Heading { .. }) => text.clear(),
            Event::Text(part) | Event::Code(part) => text += &part,
            Event::End(TagEnd::Heading(_)) => {
                let mut name = text.to_lowercase().replace(' ', "-");
                name.retain(|it| it.is_alphanumeric() || it == '-' || it == '_');
                let (mut anchor, mut repeats) = (name.clone(), 0);
                while anchors.contains(&anchor) {
                    repeats += 1;
                    anchor = format!("{name}-{repeats}");
                }
                anchors.push(anchor);
            }
            _ => {}
        }
    }
    anchors
}

//! Reads a file of `res/values`.
//!
//! A faulty value is reported and then counts as `@null`, so that what refers to it has no fault.

use std::collections::HashSet;
use std::path::Path;

use roxmltree::Node;

use super::folders::{self, Folder};
use super::links::{Link, Target};
use super::plain::{self, Format};
use super::{Definition, Place, Resources, text};
use crate::plurals::Quantity;
use crate::value::{FRAMEWORK_PREFIX, Reference, Value, is_name};
use crate::xml::{self, Report, XmlError};

/// Elements that only Android's own build has a use for.
const WITHOUT_MEANING: [&str; 7] =
    ["add-resource", "eat-comment", "id", "java-symbol", "overlayable", "public", "skip"];

pub(super) fn read<'a>(
    folder: &'a Folder,
    path: &'a Path,
    report: &'a Report<'a>,
    resources: &mut Resources<'a>,
) -> Result<(), XmlError> {
    let document = xml::parse(report)?;
    let root = document.root_element();
    if tag(root) != "resources" {
        let cause = format!("the root element is <{}>, not <resources>", tag(root));
        return Err(report.fatal(root.range().start, cause));
    }
    let mut reader = Reader { folder, path, report, resources };
    for element in root.children().filter(Node::is_element) {
        reader.resource(element);
    }
    Ok(())
}

pub(super) fn not_a_name(name: &str) -> String {
    format!("{name:?} is not a name: a letter or _, and then letters, digits, _, . and -")
}

struct Reader<'a, 'r> {
    folder: &'a Folder,
    path: &'a Path,
    report: &'a Report<'a>,
    resources: &'r mut Resources<'a>,
}

impl<'a> Reader<'a, '_> {
    fn resource(&mut self, element: Node<'_, '_>) {
        let kind = match tag(element) {
            "item" => self.required(element, "type"),
            other => Some(other),
        };
        let Some(kind) = kind.filter(|kind| !WITHOUT_MEANING.contains(kind)) else { return };
        let (type_name, value) = match kind {
            "string" => (kind, self.string(element)),
            "bool" => (kind, self.plain(element, Format::Bool)),
            "integer" => (kind, self.plain(element, Format::Integer)),
            "color" => (kind, self.plain(element, Format::Color)),
            "dimen" if element.has_attribute("format") => (kind, self.plain(element, Format::Any)),
            "dimen" => (kind, self.plain(element, Format::Dimension)),
            "array" | "plurals" | "style" if tag(element) == "item" => {
                (kind, self.plain(element, Format::Any))
            }
            "array" => (kind, self.array(element, Format::Any)),
            "string-array" => ("array", self.array(element, Format::Text)),
            "integer-array" => ("array", self.array(element, Format::Integer)),
            "plurals" => (kind, self.plurals(element)),
            "style" => (kind, self.style(element)),
            "attr" | "declare-styleable" => return self.attributes(element),
            _ if kind == "fraction" || folders::TYPES.contains(&kind) => {
                (kind, self.plain(element, Format::Any))
            }
            _ => return self.place(element).error(format!("{kind:?} is not a type of resource")),
        };
        let Some(name) = self.required(element, "name") else { return };
        let place = self.place(element);
        if !is_name(name) {
            return place.error(not_a_name(name));
        }
        if let Some(product) = element.attribute("product").filter(|it| *it != "default") {
            return place.warn(format!("what is for the product {product:?} is ignored"));
        }
        let (folder, path) = (self.folder, self.path);
        let definition = Definition { folder, value, path, place: Some(place) };
        if let Err(cause) = self.resources.define(format!("{type_name}/{name}"), definition) {
            place.error(cause);
        }
    }

    fn string(&mut self, element: Node<'_, '_>) -> Value {
        let value = self.plain(element, Format::Text);
        if element.attribute("formatted") != Some("false")
            && matches!(&value, Value::Text(text) if text::has_unnumbered_arguments(text))
        {
            self.place(element)
                .warn("number the arguments, as in %1$s, or say formatted=\"false\"");
        }
        value
    }

    /// Markup such as `<b>` or `<xliff:g>` leaves its text.
    fn plain(&mut self, element: Node<'_, '_>, format: Format) -> Value {
        let texts = element.descendants().filter(Node::is_text).filter_map(|node| node.text());
        let value = plain::parse(&texts.collect::<String>(), format).unwrap_or_else(|cause| {
            self.place(element).error(cause);
            Value::Null
        });
        if let Value::Reference(key) = &value {
            self.link(element, Target::Value(key.clone()));
        }
        value
    }

    fn array(&mut self, element: Node<'_, '_>, format: Format) -> Value {
        Value::Array(self.items(element).into_iter().map(|item| self.plain(item, format)).collect())
    }

    fn plurals(&mut self, element: Node<'_, '_>) -> Value {
        let mut forms = Vec::new();
        for item in self.items(element) {
            let Some(word) = self.required(item, "quantity") else { continue };
            let place = self.place(item);
            match Quantity::ALL.into_iter().find(|(_, name)| *name == word) {
                None => place.error(format!("{word:?} is not zero, one, two, few, many or other")),
                Some((new, _)) if forms.iter().any(|(known, _)| *known == new) => {
                    place.error(format!("the quantity {word:?} is there twice"));
                }
                Some((new, _)) => forms.push((new, self.plain(item, Format::Text))),
            }
        }
        if forms.iter().all(|(quantity, _)| *quantity != Quantity::Other) {
            self.place(element).warn("plurals without the quantity \"other\" fail for some counts");
        }
        Value::Plurals(forms)
    }

    fn style(&mut self, element: Node<'_, '_>) -> Value {
        let parent = match element.attribute("parent").map(str::trim) {
            Some("" | "@null") => None,
            Some(written) => self.parent(element, written),
            // `Big.Red` inherits from `Big`, if there is such a style.
            None => (element.attribute("name").and_then(|name| name.rsplit_once('.')))
                .map(|(parent, _)| format!("style/{parent}")),
        };
        let (mut items, mut names) = (Vec::new(), HashSet::new());
        for item in self.items(element) {
            let Some(name) = self.attribute(item) else { continue };
            if !names.insert(name.clone()) {
                self.place(item).error(format!("{name} is in this style twice"));
            }
            items.push((name, self.plain(item, Format::Any)));
        }
        Value::Style(parent, items)
    }

    /// `Big`, `@style/Big`, `android:Theme` or `@android:style/Theme`.
    fn parent(&mut self, element: Node<'_, '_>, written: &str) -> Option<String> {
        let text = written.trim_start_matches(['@', '*']);
        let own = text.strip_prefix(FRAMEWORK_PREFIX);
        let name = own.unwrap_or(text).trim_start_matches("style/");
        if !is_name(name) {
            self.place(element).error(format!("the parent {written:?} is not a style"));
            return None;
        }
        let key = Reference { in_framework: own.is_some(), type_name: "style", name }.key();
        self.link(element, Target::Parent(key.clone()));
        Some(key)
    }

    fn attributes(&mut self, element: Node<'_, '_>) {
        for each in element.descendants().filter(|each| tag(*each) == "attr") {
            self.attribute(each);
        }
    }

    /// Naming an attribute of the app's own declares it.
    fn attribute(&mut self, element: Node<'_, '_>) -> Option<String> {
        let written = self.required(element, "name")?;
        let name = plain::attribute_name(written);
        match &name {
            None => self.place(element).error(not_a_name(written)),
            Some(name) if name.starts_with(FRAMEWORK_PREFIX) => {}
            Some(name) => self.link(element, Target::Attribute(name.clone())),
        }
        name
    }

    fn items<'n, 't>(&self, element: Node<'n, 't>) -> Vec<Node<'n, 't>> {
        let children = element.children().filter(Node::is_element);
        let (items, others): (Vec<_>, Vec<_>) = children.partition(|child| tag(*child) == "item");
        for other in others.into_iter().filter(|other| !WITHOUT_MEANING.contains(&tag(*other))) {
            let message = format!("<{}> holds only <item>, not <{}>", tag(element), tag(other));
            self.place(other).error(message);
        }
        items
    }

    fn required<'n>(&self, element: Node<'n, '_>, name: &str) -> Option<&'n str> {
        let value = element.attribute(name).map(str::trim);
        if value.is_none() {
            self.place(element).error(format!("<{}> needs a {name}", tag(element)));
        }
        value
    }

    fn link(&mut self, element: Node<'_, '_>, target: Target) {
        let place = self.place(element);
        self.resources.links.push(Link { place, target });
    }

    fn place(&self, element: Node<'_, '_>) -> Place<'a> {
        Place { report: self.report, offset: element.range().start }
    }
}

fn tag<'t>(element: Node<'_, 't>) -> &'t str {
    element.tag_name().name()
}

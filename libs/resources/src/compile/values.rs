//! Reads a file of `res/values`.
//!
//! A faulty value is reported and then counts as `@null`, so that what refers to it has no fault.

use std::collections::BTreeMap;
use std::path::Path;

use roxmltree::Node;

use super::folders::Folder;
use super::links::{Link, Target};
use super::plain::{self, Format};
use super::{Definition, Place, Resources, names, text};
use crate::plurals::Quantity;
use crate::value::{FRAMEWORK_PREFIX, Value, is_type};
use crate::xml::{self, Report, XmlError};

/// Elements that only Android's own build has a use for.
const WITHOUT_MEANING: [&str; 11] = [
    "add-resource",
    "eat-comment",
    "id",
    "java-symbol",
    "overlayable",
    "public",
    "public-group",
    "skip",
    "staging-public-group",
    "staging-public-group-final",
    "symbol",
];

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
    // What is in another namespace is for some other tool.
    let is_resource =
        |node: &Node<'_, '_>| node.tag_name().namespace() == root.tag_name().namespace();
    for element in root.children().filter(Node::is_element).filter(is_resource) {
        reader.resource(element);
    }
    Ok(())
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
            "item" | "bag" => self.required(element, "type"),
            other => Some(other),
        };
        let Some(kind) = kind.filter(|kind| !WITHOUT_MEANING.contains(kind)) else { return };
        let (type_name, value) = match kind {
            "attr" if tag(element) == "item" => return drop(self.attribute(element)),
            _ if tag(element) == "item" && is_type(kind) => (kind, self.item(element, kind)),
            "string" => (kind, self.string(element)),
            "bool" => (kind, self.plain(element, Format::Bool)),
            "integer" => (kind, self.plain(element, Format::Integer)),
            "color" => (kind, self.plain(element, Format::Color)),
            "dimen" if !element.has_attribute("format") => {
                (kind, self.plain(element, Format::Dimension))
            }
            "array" => {
                (kind, self.array(element, Format::stated_by(element).unwrap_or(Format::Any)))
            }
            "string-array" => ("array", self.array(element, Format::Text)),
            "integer-array" => ("array", self.array(element, Format::Integer)),
            "plurals" => (kind, self.plurals(element)),
            "style" => (kind, self.style(element)),
            "attr" | "declare-styleable" => return self.attributes(element),
            "configVarying" if tag(element) == "bag" => (kind, self.style(element)),
            _ if is_type(kind) => (kind, self.plain(element, Format::Any)),
            _ => return self.place(element).error(format!("{kind:?} is not a type of resource")),
        };
        let Some(name) = self.required(element, "name") else { return };
        let place = self.place(element);
        if let Err(cause) = names::check(name) {
            return place.error(cause);
        }
        if let Some(product) =
            element.attribute("product").filter(|it| !matches!(*it, "" | "default"))
        {
            return place.warn(format!("what is for the product {product:?} is ignored"));
        }
        let (folder, path) = (self.folder, self.path);
        let definition = Definition { folder, value, path, place: Some(place) };
        if let Err(cause) = self.resources.define(format!("{type_name}/{name}"), definition) {
            place.error(cause);
        }
    }

    /// An `<item>` can hold any value, whatever its type.
    fn item(&mut self, element: Node<'_, '_>, type_name: &str) -> Value {
        match (type_name, Format::stated_by(element)) {
            ("string", _) => self.string(element),
            (_, Some(Format::Text)) => self.plain(element, Format::Text),
            _ => match self.plain(element, Format::Any) {
                Value::Text(text) if text.is_empty() => Value::Null,
                value => value,
            },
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
        let content = text::Content::of(element);
        let value = plain::parse(&content, Some(element), format).unwrap_or_else(|cause| {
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
            match Quantity::named(word) {
                None => place.error(format!("{word:?} is not zero, one, two, few, many or other")),
                Some(new) if forms.iter().any(|(known, _)| *known == new) => {
                    place.error(format!("the quantity {word:?} is there twice"));
                }
                Some(new) => forms.push((new, self.plain(item, Format::Text))),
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
        let mut items = BTreeMap::new();
        for item in self.items(element) {
            let Some(name) = self.attribute(item) else { continue };
            if items.insert(name.clone(), self.plain(item, Format::Any)).is_some() {
                self.place(item)
                    .warn(format!("{name} is in this style twice; the last one counts"));
            }
        }
        Value::Style(parent, items.into_iter().collect())
    }

    fn parent(&mut self, element: Node<'_, '_>, written: &str) -> Option<String> {
        let key = names::parent(written, Some(element));
        match &key {
            Some(key) => self.link(element, Target::Parent(key.clone())),
            None => self.place(element).error(format!("the parent {written:?} is not a style")),
        }
        key
    }

    fn attributes(&mut self, element: Node<'_, '_>) {
        for each in element.descendants().filter(|each| tag(*each) == "attr") {
            self.attribute(each);
        }
    }

    /// Naming an attribute of the app's own declares it.
    fn attribute(&mut self, element: Node<'_, '_>) -> Option<String> {
        let written = self.required(element, "name")?;
        let name = names::attribute(written, Some(element));
        match &name {
            None => self.place(element).error(names::not_a_name(written)),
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

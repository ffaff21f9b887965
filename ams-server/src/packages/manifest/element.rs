//! Reads an element's `android:` attributes as the types that they have.
//!
//! A faulty attribute is reported and then counts as absent, so that one pass finds every fault.

use std::cell::Cell;
use std::fmt::Display;

use bindery_proto::{Bundle, ComponentName, Value};
use roxmltree::Node;

use super::Report;
use super::resources::ResourceValues;

pub(super) const ANDROID: &str = "http://schemas.android.com/apk/res/android";
pub(super) const TOOLS: &str = "http://schemas.android.com/tools";
/// An application's attributes are copied to each of its components.
const MAX_VALUE_BYTES: usize = 4096;

/// Whether the text is, or holds, something that only the app's build could fill in.
pub(in crate::packages) fn is_unresolved(text: &str) -> bool {
    text.starts_with(['@', '?']) || text.contains("${")
}

/// What all elements of a manifest are read against.
pub(super) struct Scope<'a> {
    pub(super) package: &'a str,
    pub(super) resources: &'a ResourceValues,
    pub(super) report: &'a Report<'a>,
    pub(super) max_expanded_bytes: usize,
    /// Of all values so far. Past the limit, no further element is read.
    pub(super) expanded_bytes: Cell<usize>,
}

impl<'a> Scope<'a> {
    pub(super) fn element(&'a self, node: Node<'a, 'a>) -> Element<'a> {
        Element { node, scope: self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    node: Node<'a, 'a>,
    scope: &'a Scope<'a>,
}

impl<'a> Element<'a> {
    /// Empty for an element of another namespace, which is never one of ours.
    pub(super) fn tag(self) -> &'a str {
        let name = self.node.tag_name();
        let is_foreign = name.namespace() != self.node.default_namespace();
        if is_foreign { "" } else { name.name() }
    }

    pub(super) fn package(self) -> &'a str {
        self.scope.package
    }

    /// Without those that tell the build to remove an element.
    pub(super) fn children(self) -> impl Iterator<Item = Element<'a>> {
        let is_kept = |node: &Node<'_, '_>| {
            node.is_element()
                && !matches!(node.attribute((TOOLS, "node")), Some("remove" | "removeAll"))
        };
        let nodes = self.node.children().take_while(move |_| !self.is_over_the_limit());
        nodes.filter(is_kept).map(|node| self.scope.element(node))
    }

    /// Counts bytes that the manifest expands to. False once they are too many.
    pub(super) fn expand_by(self, bytes: usize) -> bool {
        let (was_over, total) = (self.is_over_the_limit(), &self.scope.expanded_bytes);
        total.set(total.get().saturating_add(bytes));
        if self.is_over_the_limit() && !was_over {
            self.error(format_args!(
                "with references, placeholders and inherited attributes filled in, the manifest \
                 has more than the limit of {} bytes",
                self.scope.max_expanded_bytes
            ));
        }
        !self.is_over_the_limit()
    }

    fn is_over_the_limit(self) -> bool {
        self.scope.expanded_bytes.get() > self.scope.max_expanded_bytes
    }

    pub(super) fn children_named(self, tag: &'static str) -> impl Iterator<Item = Element<'a>> {
        self.children().filter(move |child| child.tag() == tag)
    }

    /// Warns of the children that are none of these.
    pub(super) fn ignore_children_but(self, known: &[&str]) {
        for child in self.children().filter(|child| !known.contains(&child.tag())) {
            child.warn(format_args!("<{}> is ignored", child.node.tag_name().name()));
        }
    }

    pub(super) fn warn(self, message: impl Display) {
        self.scope.report.warn(self.node.range().start, message.to_string());
    }

    pub(super) fn error(self, message: impl Display) {
        self.scope.report.error(self.node.range().start, message.to_string());
    }

    /// Reports a lack: an error, unless the element only amends one from a library's manifest.
    pub(super) fn lacks(self, what: &str) {
        let message = format!("<{}> needs {what}", self.tag());
        if ["node", "replace", "remove"].iter().any(|name| self.node.has_attribute((TOOLS, *name)))
        {
            self.warn(format_args!("{message}, which a merged manifest may have"));
        } else {
            self.error(message);
        }
    }

    /// Reports a value that is not what the attribute takes. If a build would have filled it in,
    /// that is only a warning.
    pub(super) fn bad_value(self, name: &str, value: &str, expected: &str) {
        let (offset, report) = (self.offset_of(name), self.scope.report);
        if is_unresolved(value) {
            report.warn(offset, format!("android:{name}={value:?} has no value here; ignored"));
        } else {
            report.error(offset, format!("android:{name}={value:?} is not {expected}"));
        }
    }

    fn offset_of(self, name: &str) -> usize {
        let attribute = self.node.attribute_node((ANDROID, name));
        attribute.map_or(self.node.range().start, |attribute| attribute.range().start)
    }

    pub(super) fn has(self, name: &str) -> bool {
        self.node.has_attribute((ANDROID, name))
    }

    /// The attribute with a reference to a resource left for the app to look up.
    pub(super) fn reference(self, name: &str) -> Option<String> {
        let value = self.bounded(name, self.node.attribute((ANDROID, name))?)?;
        if self.resources().lacks(&value) {
            self.scope.report.warn(self.offset_of(name), format!("there is no {value}"));
        }
        Some(value)
    }

    pub(super) fn resources(self) -> &'a ResourceValues {
        self.scope.resources
    }

    /// The attribute, or the resource that it refers to if that is there.
    pub(super) fn text(self, name: &str) -> Option<String> {
        self.bounded(name, &self.resources().resolve(self.node.attribute((ANDROID, name))?))
    }

    fn bounded(self, name: &str, value: &str) -> Option<String> {
        if value.len() > MAX_VALUE_BYTES {
            let size = value.len();
            let message =
                format!("android:{name} has {size} bytes; the limit is {MAX_VALUE_BYTES}");
            self.scope.report.error(self.offset_of(name), message);
            return None;
        }
        Some(self.fill_in(value))
    }

    fn fill_in(self, value: &str) -> String {
        const PLACEHOLDER: &str = "${applicationId}";
        if !self.expand_by(value.len() + value.matches(PLACEHOLDER).count() * self.package().len())
        {
            return value.to_owned();
        }
        value.replace(PLACEHOLDER, self.package())
    }

    /// A name of something, which is kept as written if it cannot be resolved.
    pub(super) fn name(self, name: &str) -> Option<String> {
        let value = self.text(name).filter(|value| !value.is_empty())?;
        if is_unresolved(&value) {
            let message = format!("android:{name}={value:?} has no value here; kept as written");
            self.scope.report.warn(self.offset_of(name), message);
        }
        Some(value)
    }

    pub(super) fn required_name(self) -> Option<String> {
        let name = self.name("name");
        if name.is_none() {
            self.lacks("android:name");
        }
        name
    }

    /// The attribute's own value if it is written, even as "" for none; else the inherited one.
    pub(super) fn name_or(self, name: &str, inherited: Option<&String>) -> Option<String> {
        if self.has(name) { self.name(name) } else { inherited.cloned() }
    }

    pub(super) fn class(self, name: &str) -> Option<String> {
        Some(self.expand_class(self.name(name)?))
    }

    pub(super) fn component_name(self) -> Option<ComponentName> {
        Some(ComponentName::new(self.package(), self.expand_class(self.required_name()?)))
    }

    fn expand_class(self, class: String) -> String {
        if class.starts_with('.') {
            format!("{}{class}", self.package())
        } else if class.contains('.') || class.starts_with("${") || class.starts_with('@') {
            class
        } else {
            format!("{}.{class}", self.package())
        }
    }

    /// Gives `:name` the package in front.
    pub(super) fn expand_private(self, name: String) -> String {
        if name.starts_with(':') { format!("{}{name}", self.package()) } else { name }
    }

    pub(super) fn process(self) -> Option<String> {
        let name = self.name("process")?;
        let is_private = name.len() > 1 && name.starts_with(':');
        let is_named = is_private || name.contains('.') || name == "system" || is_unresolved(&name);
        if !is_named || name.contains(char::is_control) {
            self.bad_value("process", &name, "a process name: write \":name\", or one with a dot");
        }
        Some(self.expand_private(name))
    }

    pub(super) fn flag(self, name: &str) -> Option<bool> {
        let value = self.text(name)?;
        let flag = value.trim().to_ascii_lowercase().parse().ok();
        if flag.is_none() {
            self.bad_value(name, &value, "true or false");
        }
        flag
    }

    /// A flag that is off unless it is set.
    pub(super) fn is(self, name: &str) -> bool {
        self.flag(name).unwrap_or(false)
    }

    pub(super) fn integer(self, name: &str) -> Option<i32> {
        let value = self.text(name)?;
        let number = parse_integer(&value);
        if number.is_none() {
            self.bad_value(name, &value, "a whole number of 32 bits");
        }
        number
    }

    /// The words of a value such as `orientation|screenSize`.
    pub(super) fn words(self, name: &str) -> Vec<String> {
        let value = self.text(name).unwrap_or_default();
        value.split('|').map(str::trim).filter(|word| !word.is_empty()).map(str::to_owned).collect()
    }

    /// The `<meta-data>` among the children. References stay as text.
    pub(super) fn meta_data(self) -> Bundle {
        let mut bundle = Bundle::new();
        for child in self.children_named("meta-data") {
            let Some(name) = child.required_name() else { continue };
            let written = |name| child.node.attribute((ANDROID, name));
            match written("resource").or(written("value")) {
                Some(value) => bundle.put(name, typed_value(&self.fill_in(value))),
                None => child.warn(format_args!("<meta-data> {name} has no value; ignored")),
            }
        }
        bundle
    }
}

/// Decimal, or hexadecimal for any pattern of 32 bits.
pub(super) fn parse_integer(text: &str) -> Option<i32> {
    match text.trim().strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok().map(u32::cast_signed),
        None => text.trim().parse().ok(),
    }
}

/// Android's build takes one level of backslashes off a text, so `\\.` in a pattern means `\.`.
pub(super) fn unescape(text: &str) -> String {
    let mut characters = text.chars();
    let mut plain = String::with_capacity(text.len());
    while let Some(character) = characters.next() {
        if character != '\\' {
            plain.push(character);
            continue;
        }
        plain.extend(characters.next().map(|escaped| match escaped {
            'n' => '\n',
            't' => '\t',
            other => other,
        }));
    }
    plain
}

fn typed_value(text: &str) -> Value {
    if let Ok(flag) = text.parse() {
        Value::Bool(flag)
    } else if let Some(number) = parse_integer(text) {
        Value::Int(number)
    } else if let Some(number) = text.parse().ok().filter(|_| text.contains('.')) {
        Value::Float(number)
    } else {
        Value::String(unescape(text))
    }
}

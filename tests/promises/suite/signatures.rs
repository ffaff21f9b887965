//! The types in the crates' public items, from rustdoc's JSON.
//!
//! cargo-semver-checks looks at no type of an argument, a result or a field, and follows no
//! re-export into another crate. Here any change to those fails, even one that most callers survive.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::assert_none;
use crate::builds::release_folder;

/// Hidden items that a release's manual named, or that a documented crate re-exported.
const HIDDEN_BUT_PROMISED: [&str; 2] =
    ["bindery_proto::host::Home", "bindery_proto::host::HomeError"];

/// Keys of rustdoc's JSON that are no part of a signature, or that cargo-semver-checks judges.
const IGNORED_KEYS: [&str; 13] = [
    "const",
    "default_unstable",
    "discriminant",
    "expr",
    "has_body",
    "has_stripped_variants",
    "implementations",
    "impls",
    "is_const",
    "items",
    "kind",
    "value",
    "variants",
];

/// One crate's public items, by each path that leads to them.
struct Api<'a> {
    rustdoc: &'a Value,
    signatures: BTreeMap<String, Value>,
    /// The ids of those items.
    public: BTreeSet<String>,
    trait_impls: Vec<&'a Value>,
}

impl<'a> Api<'a> {
    fn read(rustdoc: &'a Value) -> BTreeMap<String, Value> {
        let (signatures, public) = Default::default();
        let mut api = Self { rustdoc, signatures, public, trait_impls: Vec::new() };
        let root = api.item(&rustdoc["root"]);
        api.visit(root, root["name"].as_str().unwrap(), false);
        for block in std::mem::take(&mut api.trait_impls) {
            api.add_trait_impl(block);
        }
        api.signatures
    }

    /// Null for an item of another crate.
    fn item(&self, id: &Value) -> &'a Value {
        &self.rustdoc["index"][id.to_string()]
    }

    fn items(&self, ids: &Value) -> Vec<&'a Value> {
        ids.as_array().into_iter().flatten().map(|id| self.item(id)).collect()
    }

    fn visit(&mut self, item: &'a Value, path: &str, in_hidden: bool) {
        let Some((kind, inner)) = item["inner"].as_object().and_then(|it| it.iter().next()) else {
            return;
        };
        let is_hidden = (in_hidden || is_hidden(item)) && !HIDDEN_BUT_PROMISED.contains(&path);
        if kind == "module" {
            return self.visit_module(inner, path, is_hidden);
        }
        if is_hidden {
            return;
        }
        self.public.insert(item["id"].to_string());
        self.signatures.insert(format!("{kind} {path}"), self.simplify(inner));

        let layout = &inner["kind"];
        let fields = [&layout["plain"]["fields"], &layout["struct"]["fields"], &layout["tuple"]];
        let mut members: Vec<_> = fields.into_iter().flat_map(|ids| self.items(ids)).collect();
        members.extend(self.items(&inner["variants"]));
        members.extend(self.items(&inner["items"]));
        // Only a struct's members have a visibility of their own.
        members.retain(|member| kind != "struct" || is_public(member));
        for block in [&inner["impls"], &inner["implementations"]].map(|it| self.items(it)).concat()
        {
            let block = &block["inner"]["impl"];
            if block["trait"].is_null() {
                let methods = self.items(&block["items"]).into_iter().filter(|it| is_public(it));
                let owner = format!("{path}{}", self.arguments_of(block));
                methods.for_each(|method| self.visit_member(method, &owner));
            } else if block["blanket_impl"].is_null() && block["is_synthetic"] == false {
                self.trait_impls.push(block);
            }
        }
        members.into_iter().for_each(|member| self.visit_member(member, path));
    }

    fn visit_member(&mut self, member: &'a Value, owner: &str) {
        let name = member["name"].as_str().unwrap_or_default();
        self.visit(member, &format!("{owner}::{name}"), false);
    }

    fn visit_module(&mut self, module: &Value, path: &str, in_hidden: bool) {
        for item in self.items(&module["items"]).into_iter().filter(|item| is_public(item)) {
            let export = &item["inner"]["use"];
            let Some(name) = item["name"].as_str().or(export["name"].as_str()) else { continue };
            let (target, in_hidden) = (self.item(&export["id"]), in_hidden || is_hidden(item));
            let inner_path = format!("{path}::{name}");
            if export.is_null() {
                self.visit(item, &inner_path, in_hidden);
            } else if target.is_null() || target["crate_id"] != 0 {
                let origin = self.name_of(&export["id"]);
                self.signatures.extend((!in_hidden).then(|| (format!("use {inner_path}"), origin)));
            } else if export["is_glob"] == true {
                self.visit_module(&target["inner"]["module"], path, in_hidden);
            } else {
                self.visit(target, &inner_path, in_hidden);
            }
        }
    }

    /// Tells `impl Context<Activity>` from `impl Context<Service>`, and from one with other bounds.
    fn arguments_of(&self, block: &Value) -> String {
        let arguments = self.simplify(&block["for"]["resolved_path"]["args"]);
        let generics = self.simplify(&block["generics"]);
        if arguments.is_null() { String::new() } else { format!("<{arguments} {generics}>") }
    }

    fn add_trait_impl(&mut self, block: &Value) {
        let head = json!({ "trait": block["trait"], "for": block["for"] });
        if self.names_a_private_item(&head) {
            return;
        }
        let mut signature = json!({ "generics": block["generics"] });
        for item in self.items(&block["items"]) {
            signature[item["name"].as_str().unwrap()] = item["inner"]["assoc_type"].clone();
        }
        let [name, owner] = ["trait", "for"].map(|key| self.simplify(&block[key]));
        self.signatures.insert(format!("impl {name} for {owner}"), self.simplify(&signature));
    }

    fn names_a_private_item(&self, value: &Value) -> bool {
        match value {
            Value::Array(elements) => elements.iter().any(|it| self.names_a_private_item(it)),
            Value::Object(fields) => {
                let id = &value["id"];
                let is_private =
                    self.item(id)["crate_id"] == 0 && !self.public.contains(&id.to_string());
                is_private || fields.values().any(|it| self.names_a_private_item(it))
            }
            _ => false,
        }
    }

    /// Without its modules if it is ours, since it may move between the private ones.
    fn name_of(&self, id: &Value) -> Value {
        let path = self.rustdoc["paths"][id.to_string()]["path"].as_array();
        let parts: Vec<_> = path.into_iter().flatten().filter_map(Value::as_str).collect();
        match parts[..] {
            [first, .., last] if first.starts_with("bindery") => format!("{first}::{last}").into(),
            _ => parts.join("::").into(),
        }
    }

    /// Leaves out ids, the names of arguments and all that is empty.
    fn simplify(&self, value: &Value) -> Value {
        match value {
            Value::Array(elements) if elements.is_empty() => Value::Null,
            // An `impl Trait` argument is among the generic parameters too, named as it was written.
            Value::Array(elements) => {
                let is_written = |it: &&Value| it["kind"]["type"]["is_synthetic"] != true;
                elements.iter().filter(is_written).map(|it| self.simplify(it)).collect()
            }
            Value::Object(fields) => {
                let fields = fields.iter().filter_map(|(key, field)| {
                    let field = match key.as_str() {
                        "path" => self.name_of(&value["id"]),
                        "inputs" if value.get("is_c_variadic").is_some() => {
                            let inputs = field.as_array()?.iter();
                            inputs.map(|input| self.simplify(&input[1])).collect()
                        }
                        // A generic parameter's kind has its bounds.
                        "kind" if value.get("name").is_some() => self.simplify(field),
                        key if key == "id" || IGNORED_KEYS.contains(&key) => return None,
                        _ => self.simplify(field),
                    };
                    (!field.is_null()).then(|| (key.clone(), field))
                });
                let fields: serde_json::Map<_, _> = fields.collect();
                if fields.is_empty() { Value::Null } else { fields.into() }
            }
            plain => plain.clone(),
        }
    }
}

fn is_public(item: &Value) -> bool {
    item["visibility"] == "public"
}

fn is_hidden(item: &Value) -> bool {
    item["attrs"].to_string().contains("#[doc(hidden)]")
}

fn signatures_in(file: &Path) -> BTreeMap<String, Value> {
    let json = fs::read(file).unwrap_or_else(|error| panic!("{file:?}: {error}"));
    Api::read(&serde_json::from_slice(&json).unwrap())
}

#[test]
#[ignore = "needs a release, which .ci/promises builds"]
fn every_public_item_keeps_its_signature() {
    let (folder, mut broken) = (release_folder().join("api"), Vec::new());
    let mut compared = BTreeSet::new();
    for file in fs::read_dir(folder.join("released")).unwrap().map(Result::unwrap) {
        let today = signatures_in(&folder.join("mixed").join(file.file_name()));
        for (item, before) in signatures_in(&file.path()) {
            match today.get(&item) {
                Some(now) if *now == before => {}
                Some(now) => broken.push(format!("{item}\n    was {before}\n    is  {now}")),
                None => broken.push(format!("{item} is gone")),
            }
            compared.insert(item);
        }
    }
    // Rustdoc's format changes with the compiler, and must not be misread as empty.
    for item in [
        "function bindery_proto::host::Home::socket",
        "function bindery_app::Activity::on_create",
        "struct_field bindery_proto::app::Notification::title",
        "struct_field bindery_binder::Error::Transport::0",
        "use bindery_server::Home",
    ] {
        assert!(compared.contains(item), "{item} was not read");
    }
    assert!(!compared.iter().any(|item| item.contains("::internal::")));
    assert_none(&broken);
}

//! Annotations: which are known, and what those that matter here say.

use std::collections::{BTreeMap, HashMap};

use super::Checker;
use crate::diagnostic::closest;
use crate::model::{Annotations, ItemId, Permissions, Type, Value};
use crate::syntax::{Annotation, Expression, find_annotation};

/// Those that change the generated code or the checks.
const EFFECTIVE: &str = "nullable utf8InCpp Backing Descriptor EnforcePermission RustDerive \
    RustDefault RustNonExhaustive JavaOnlyImmutable VersionSupport Deprecated";

/// Those that are meant for other back ends or for Android's build.
const IGNORED: &str = "FixedSize Hide JavaDefault JavaDelegator JavaDerive \
    JavaOnlyStableParcelable JavaPassthrough JavaSuppressLint NdkOnlyStableParcelable \
    PermissionManuallyEnforced PropagateAllowBlocking RequiresNoPermission \
    RustOnlyStableParcelable SensitiveData SuppressWarnings SystemApi UnsupportedAppUsage \
    VintfStability";

/// The boolean parameters that a back end reads, each behind its annotation.
const SWITCHES: [(&str, &str); 3] =
    [("RustDerive", "Copy"), ("RustDerive", "PartialOrd"), ("RustDerive", "Ord")];

/// The doc comment, with the tag that `@Deprecated` stands for.
pub(super) fn doc(comment: &str, annotations: &[Annotation]) -> String {
    if find_annotation(annotations, "Deprecated").is_some() && !comment.contains("@deprecated") {
        return format!("{comment}\n@deprecated");
    }
    comment.to_owned()
}

impl Checker<'_> {
    pub(super) fn check_annotations(&mut self, annotations: &[Annotation]) {
        let known = || EFFECTIVE.split_whitespace().chain(IGNORED.split_whitespace());
        let mut seen = HashMap::new();
        for Annotation { name, .. } in annotations {
            let text = name.text.as_str();
            if !known().any(|known| known == text) {
                let help = match closest(text, known()) {
                    Some(similar) => format!("did you mean `@{similar}`?"),
                    None => "it has no effect on the generated code".to_owned(),
                };
                self.problems
                    .warning(name.span, format!("unknown annotation `@{text}`"))
                    .help(help);
            } else if let Some(first) = seen.insert(text, name.span)
                && text != "JavaPassthrough"
            {
                self.problems
                    .error(name.span, format!("`@{text}` is repeated"))
                    .related(first, "first given here")
                    .help("keep one");
            }
        }
    }

    /// Reports an annotation that would have no effect where it stands.
    pub(super) fn forbid_annotation(&mut self, list: &[Annotation], name: &str, place: &str) {
        if let Some(annotation) = find_annotation(list, name) {
            let message = format!("`@{name}` belongs on {place}");
            self.problems.error(annotation.name.span, message).help("move or remove it");
        }
    }

    pub(super) fn flag(&mut self, scope: ItemId, annotation: &Annotation, key: &str) -> bool {
        let value = annotation.parameter(key);
        value.and_then(|it| self.evaluate_as(scope, it, &Type::Boolean))
            == Some(Value::Boolean(true))
    }

    pub(super) fn required<'n>(
        &mut self,
        annotation: &'n Annotation,
        key: &str,
    ) -> Option<&'n Expression> {
        let name = &annotation.name;
        annotation.parameter(key).or_else(|| {
            let message = format!("`@{}` needs `{key}`", name.text);
            self.refuse(name.span, &message, &format!("write `@{}({key}=...)`", name.text))
        })
    }

    pub(super) fn annotations(&mut self, scope: ItemId, list: &[Annotation]) -> Annotations {
        let mut switches = BTreeMap::new();
        for annotation in list {
            let name = &annotation.name.text;
            let known = SWITCHES.iter().filter(|(owner, _)| owner == name).map(|(_, key)| *key);
            let on = known.filter(|key| self.flag(scope, annotation, key)).collect();
            switches.insert(name.clone(), on);
        }
        Annotations { switches }
    }

    pub(super) fn is_vintf(&self, id: ItemId) -> bool {
        let mut enclosing = std::iter::successors(Some(id), |id| self.symbol(*id).parent);
        enclosing.any(|id| self.symbol(id).declaration.annotation("VintfStability").is_some())
    }

    pub(super) fn permissions(
        &mut self,
        scope: ItemId,
        list: &[Annotation],
    ) -> Option<Permissions> {
        let annotation = find_annotation(list, "EnforcePermission")?;
        let help = r#"write `("NAME")`, `(allOf={"A", "B"})` or `(anyOf={"A", "B"})`"#;
        let span = annotation.name.span;
        let (values, any) = match annotation.parameters.as_slice() {
            [(key, value)] if key == "value" => {
                (vec![self.evaluate_as(scope, value, &Type::String)?], false)
            }
            [(key, value)] if key == "allOf" || key == "anyOf" => {
                let strings = Type::Array(Box::new(Type::String));
                let Value::Array(values) = self.evaluate_as(scope, value, &strings)? else {
                    return None;
                };
                (values, key == "anyOf")
            }
            _ => return self.refuse(span, "`@EnforcePermission` takes one parameter", help),
        };
        let mut names = Vec::new();
        for value in values {
            match value {
                Value::String(name) if name.contains('.') => names.push(name.to_string()),
                Value::String(name) if !name.is_empty() => {
                    names.push(format!("android.permission.{name}"));
                }
                _ => return self.refuse(span, "a permission's name is empty", help),
            }
        }
        if names.is_empty() {
            return self.refuse(span, "`@EnforcePermission` names no permission", help);
        }
        Some(Permissions { names, any })
    }
}

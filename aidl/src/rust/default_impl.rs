//! Writes what lets a caller answer for the methods that an older service lacks.
//!
//! Oneway methods have no part in it, since their caller never learns what the service lacks.

use super::docs::RustDocs;
use super::interface::{Call, open_trait, see_blocking_method};
use super::layout::DefaultNames;
use super::types::Scope;
use crate::generate::Writer;

/// The trait, the static that holds its implementation, and the function `setter` of the proxy.
pub(super) fn items(out: &mut Writer, scope: &Scope<'_>, calls: &[Call<'_>], setter: &str) {
    let Some(DefaultNames { service, current }) = &scope.placed.interface.default else { return };
    let proxy = &scope.placed.name;
    out.gap();
    out.line(format!("/// Answers where a service lacks a method. See [`{proxy}::{setter}`]."));
    out.deprecation(&scope.item.doc);
    out.line("#[allow(unused_variables)]");
    open_trait(out, scope, service);
    for call in calls.iter().filter(|call| !call.method.oneway) {
        out.gap();
        see_blocking_method(out, scope, call);
        let (head, tail) =
            (format!("fn {}(", call.name), format!(") -> {} {{", call.result(scope)));
        out.open_list(&head, &call.parameters(scope, false), &tail);
        out.line(format!("{}(bindery_binder::Error::Unimplemented)", scope.std("Err")));
        out.end(1);
    }
    out.end(1);

    let cell = "bindery_binder::internal::DefaultImpl";
    out.gap();
    out.line(format!("static {current}: {cell}<dyn {service}> = {cell}::new();"));

    let optional = format!("{}<std::sync::Arc<dyn {service}>>", scope.std("Option"));
    out.gap();
    out.open(format!("impl {proxy} {{"));
    out.line("/// Sets what answers, for all of this process, where a service lacks a method.");
    out.line("/// Gives what was set before.");
    let (head, tail) = (format!("pub fn {setter}("), format!(") -> {optional} {{"));
    out.open_list(&head, &[format!("implementation: {optional}")], &tail);
    out.line(format!("{current}.replace(implementation)"));
    out.end(2);
}

/// The statement of a proxy's method that follows the call, whose result is `returned`.
pub(super) fn fall_back(
    out: &mut Writer,
    scope: &Scope<'_>,
    names: &DefaultNames,
    call: &Call<'_>,
) {
    let DefaultNames { service, current } = names;
    let fallback = &call.fallback;
    let arguments: String = call.arguments.iter().map(|(name, _)| format!(", {name}")).collect();
    let mut method = format!("{service}::{}", call.name);
    if !arguments.is_empty() {
        method = format!("|{fallback}| {method}({fallback}{arguments})");
    }
    let some = scope.std("Some");
    out.open(format!("if let {some}(returned) = {current}.answer(&returned, {method}) {{"));
    out.line("return returned;");
    out.end(1);
}

//! Writes an interface's four classes: a service and a proxy, each blocking and async.
//!
//! What an `out` or `inout` argument brings back is returned, behind the result.

use super::data::{inner_declarations, open_class};
use super::names::Names;
use super::text::docstring;
use super::types::Scope;
use crate::generate::Writer;
use crate::model::{Direction, Interface, Method, Type};

pub(super) fn interface(out: &mut Writer, scope: Scope<'_>, interface: &Interface) {
    let (service, classes) = (&scope.placed().class, &scope.placed().interface);
    let methods = || scope.placed().names.members.iter().zip(&interface.methods);

    open_class(out, scope, service, "Service", &scope.item().doc);
    inner_declarations(out, scope);
    methods().for_each(|(name, method)| handler(out, scope, "def", name, method));
    out.outdent();

    out.gap();
    let doc = format!("Like `{service}`, with methods that are coroutines.");
    open_class(out, scope, &classes.async_service, "AsyncService", &doc);
    methods().for_each(|(name, method)| handler(out, scope, "async def", name, method));
    out.outdent();

    out.gap();
    let doc = format!("A reference to any process's `{service}`.");
    open_class(out, scope, &classes.proxy, "Proxy", &doc);
    conversion(out, scope, "to_async", &classes.async_proxy);
    methods().for_each(|(name, method)| call(out, scope, false, name, method));
    out.outdent();

    out.gap();
    let doc = format!("Like `{}`, with methods that are coroutines.", classes.proxy);
    open_class(out, scope, &classes.async_proxy, "Proxy", &doc);
    conversion(out, scope, "to_blocking", &classes.proxy);
    methods().for_each(|(name, method)| call(out, scope, true, name, method));
    out.outdent();
}

fn conversion(out: &mut Writer, scope: Scope<'_>, name: &str, class: &str) {
    let class = scope.class_beside(scope.id, class);
    out.gap();
    out.open(format!("def {name}(self) -> {class}:"));
    out.line(format!("return {class}(self)"));
    out.outdent();
}

fn handler(out: &mut Writer, scope: Scope<'_>, keyword: &str, name: &str, method: &Method) {
    let is_optional = method.annotations.has("RustDefault");
    out.gap();
    if !is_optional {
        out.line(format!("@{}", scope.library("abc", "abstractmethod")));
    }
    let parameters = parameters(scope, method, |ty| scope.exact(ty));
    let result = result(scope, method, |ty| scope.accepted(ty));
    out.open_list(&format!("{keyword} {name}("), &parameters, &format!(") -> {result}:"));
    let has_docstring = docstring(out, &method.doc);
    if is_optional {
        let error = scope.bindery("UnsupportedOperationError");
        out.line(format!("raise {error}(\"{} is not implemented\")", method.name));
    } else if !has_docstring {
        out.line("...");
    }
    out.outdent();
}

fn call(out: &mut Writer, scope: Scope<'_>, is_async: bool, name: &str, method: &Method) {
    let [keyword, wait, suffix] = if is_async { ["async ", "await ", "_async"] } else { [""; 3] };
    let parameters = parameters(scope, method, |ty| scope.accepted(ty));
    let result = result(scope, method, |ty| scope.exact(ty));
    out.gap();
    out.open_list(&format!("{keyword}def {name}("), &parameters, &format!(") -> {result}:"));
    docstring(out, &method.doc);
    let named = Names::of_arguments(method).into_iter().zip(&method.arguments);
    let sent = named.filter(|(_, argument)| argument.is_sent()).map(|(name, _)| name);
    let arguments: Vec<_> = std::iter::once(method.code.to_string()).chain(sent).collect();
    let returning = if result == "None" { "" } else { "return " };
    out.list(&format!("{returning}{wait}self._remote.call{suffix}("), &arguments, ")");
    out.outdent();
}

fn parameters(scope: Scope<'_>, method: &Method, spell: impl Fn(&Type) -> String) -> Vec<String> {
    let mut parameters = vec!["self".to_owned()];
    for (name, argument) in Names::of_arguments(method).iter().zip(&method.arguments) {
        let ty = match (argument.direction, &argument.ty) {
            _ if !argument.is_sent() => continue,
            // Of an `out` array, only the length is sent.
            (Direction::Out, Type::Nullable(_)) => format!("{} | None", scope.builtin("int")),
            (Direction::Out, _) => scope.builtin("int"),
            (_, ty) => spell(ty),
        };
        parameters.push(format!("{name}: {ty}"));
    }
    parameters
}

fn result(scope: Scope<'_>, method: &Method, spell: impl Fn(&Type) -> String) -> String {
    let outputs = method.arguments.iter().filter(|it| it.direction != Direction::In);
    let types: Vec<_> = method.result.iter().chain(outputs.map(|it| &it.ty)).map(spell).collect();
    match types.as_slice() {
        [] => "None".to_owned(),
        [only] => only.clone(),
        _ => format!("{}[{}]", scope.builtin("tuple"), types.join(", ")),
    }
}

//! Writes the serving side of an interface, blocking and async.

use super::interface::Call;
use super::layout::InterfaceNames;
use super::names::Namespace;
use super::types::{Scope, string_literal};
use crate::generate::Writer;
use crate::model::{Argument, Direction, Type};

pub(super) fn stubs(out: &mut Writer, scope: &Scope<'_>, calls: &[Call<'_>]) {
    blocking_stub(out, scope, calls);
    async_stub(out, scope, calls);
}

fn info_method(out: &mut Writer, scope: &Scope<'_>) {
    out.open("fn info(&self) -> &'static bindery_binder::internal::InterfaceInfo {");
    out.line(format!("&{}", scope.placed.interface.info));
    out.end(1);
    out.gap();
}

fn service_method(out: &mut Writer, scope: &Scope<'_>, service: &str) {
    out.open(format!("fn service(&self) -> {}<&dyn std::any::Any> {{", scope.std("Option")));
    out.line(format!("{}({service})", scope.std("Some")));
    out.end(1);
    out.gap();
}

/// The parameters for the code and the arguments, marked where no method needs them.
fn request_parameters(calls: &[Call<'_>]) -> [String; 2] {
    let is_sent = |argument: &Argument| {
        argument.direction != Direction::Out || matches!(argument.ty.non_null(), Type::Array(_))
    };
    let reads = calls.iter().any(|call| call.method.arguments.iter().any(is_sent));
    [
        parameter("code: u32", !calls.is_empty()),
        parameter("reader: &mut bindery_binder::ParcelReader<'_>", reads),
    ]
}

fn parameter(text: &str, is_used: bool) -> String {
    format!("{}{text}", if is_used { "" } else { "_" })
}

fn has_reply(call: &Call<'_>) -> bool {
    call.method.result.is_some() || call.outputs().next().is_some()
}

fn blocking_stub(out: &mut Writer, scope: &Scope<'_>, calls: &[Call<'_>]) {
    let InterfaceNames { service, stub, .. } = &scope.placed.interface;
    let ok = scope.std("Ok");
    out.gap();
    // The same service twice, since a supertrait `Any` would make users' own `type_id` ambiguous.
    let (option, send, sync) = (scope.std("Option"), scope.std("Send"), scope.std("Sync"));
    let concrete = format!("{option}<std::sync::Arc<dyn std::any::Any + {send} + {sync}>>");
    out.line(format!("struct {stub}(std::sync::Arc<dyn {service}>, {concrete});"));
    out.gap();
    out.open(format!("impl bindery_binder::internal::Stub for {stub} {{"));
    info_method(out, scope);
    service_method(out, scope, "self.1.as_deref()?");
    let [code, reader] = request_parameters(calls);
    let parcel = parameter("parcel: &mut bindery_binder::Parcel", calls.iter().any(has_reply));
    let parameters = ["&self".to_owned(), code, reader, parcel];
    out.open_list("fn on_transact(", &parameters, ") -> bindery_binder::Result<bool> {");
    if calls.is_empty() {
        out.line(format!("{ok}(false)"));
        return out.end(2);
    }
    out.open("match code {");
    for call in calls {
        out.open(format!("{} => {{", call.method.code));
        read_request(out, scope, call, true);
        let arguments = call.arguments.iter().map(|(name, argument)| lend(scope, name, argument));
        let arguments: Vec<_> = std::iter::once("&*self.0".to_owned()).chain(arguments).collect();
        out.list(&format!("{}{service}::{}(", binding(call), call.name), &arguments, ")?;");
        write_reply(out, scope, call);
        out.end(1);
    }
    out.line(format!("_ => return {ok}(false),"));
    out.end(1);
    out.line(format!("{ok}(true)"));
    out.end(2);
}

fn async_stub(out: &mut Writer, scope: &Scope<'_>, calls: &[Call<'_>]) {
    let InterfaceNames { async_service, async_stub, .. } = &scope.placed.interface;
    let [ok, some, none] = ["Ok", "Some", "None"].map(|name| scope.std(name));
    let generic = scope.parameter_name("S", &mut Namespace::default());
    out.gap();
    out.line(format!("struct {async_stub}<{generic}>({generic});"));
    out.gap();
    out.open(format!(
        "impl<{generic}: {async_service}> bindery_binder::internal::AsyncStub for {async_stub}<{generic}> {{"
    ));
    info_method(out, scope);
    service_method(out, scope, "&self.0");
    let [code, reader] = request_parameters(calls);
    let future = "bindery_binder::BoxFuture<bindery_binder::Result<bindery_binder::Parcel>>";
    let result = format!(") -> bindery_binder::Result<{}<{future}>> {{", scope.std("Option"));
    out.open_list(
        "fn on_transact(",
        &["self: std::sync::Arc<Self>".to_owned(), code, reader],
        &result,
    );
    if calls.is_empty() {
        out.line(format!("{ok}({none})"));
        return out.end(2);
    }
    out.open("match code {");
    for call in calls {
        out.open(format!("{} => {{", call.method.code));
        read_request(out, scope, call, false);
        out.open(format!("{ok}({some}({}::pin(async move {{", scope.std("Box")));
        let arguments = call.arguments.iter().map(|(name, argument)| match argument.direction {
            Direction::In => name.clone(),
            _ => format!("&mut {name}"),
        });
        let arguments: Vec<_> = std::iter::once("&self.0".to_owned()).chain(arguments).collect();
        out.list(
            &format!("{}{async_service}::{}(", binding(call), call.name),
            &arguments,
            ").await?;",
        );
        if has_reply(call) {
            out.line("let mut parcel = bindery_binder::Parcel::new();");
            write_reply(out, scope, call);
            out.line(format!("{ok}(parcel)"));
        } else {
            out.line(format!("{ok}(bindery_binder::Parcel::new())"));
        }
        out.close("})))");
        out.end(1);
    }
    out.line(format!("_ => {ok}({none}),"));
    out.end(3);
}

fn binding(call: &Call<'_>) -> &'static str {
    if call.method.result.is_some() { "let returned = " } else { "" }
}

/// Checks the caller's permissions, and then reads the arguments into variables.
fn read_request(out: &mut Writer, scope: &Scope<'_>, call: &Call<'_>, borrows: bool) {
    for permissions in &call.permissions {
        let which = if permissions.any { "any_permission" } else { "all_permissions" };
        let names: Vec<_> = permissions.names.iter().map(|name| string_literal(name)).collect();
        out.list(&format!("bindery_binder::internal::enforce_{which}(&["), &names, "])?;");
    }
    for (name, argument) in &call.arguments {
        let ty = &argument.ty;
        let or_null = |read: &str| match ty {
            Type::Nullable(_) => {
                let (some, none) = (scope.std("Some"), scope.std("None"));
                format!("if reader.read_null()? {{ {none} }} else {{ {some}({read}) }}")
            }
            _ => read.to_owned(),
        };
        out.line(match (argument.direction, ty.non_null()) {
            (Direction::In, Type::String) if borrows => {
                format!("let {name} = {};", or_null("reader.read_str()?"))
            }
            (Direction::In, Type::Array(element)) if borrows && **element == Type::Byte => {
                format!("let {name} = {};", or_null("reader.read_bytes()?"))
            }
            (Direction::In, _) => format!("let {name}: {} = {};", scope.owned(ty), scope.read(ty)),
            (direction, inner) => {
                let value = match (direction, inner) {
                    (Direction::Out, Type::Array(_)) => or_null("reader.read_out_array()?"),
                    (Direction::Out, _) => scope.default_value(ty),
                    _ => scope.read(ty),
                };
                format!("let mut {name}: {} = {value};", scope.owned(ty))
            }
        });
    }
}

/// Hands a variable to a method of the blocking trait.
fn lend(scope: &Scope<'_>, name: &str, argument: &Argument) -> String {
    match (argument.direction, &argument.ty, argument.ty.non_null()) {
        (Direction::Out | Direction::InOut, ..) => format!("&mut {name}"),
        (_, ty, _) if scope.is_passed_by_value(ty) => name.to_owned(),
        (_, Type::Nullable(_), Type::String | Type::Array(_) | Type::List(_)) => {
            format!("{name}.as_deref()")
        }
        (_, Type::Nullable(_), _) => format!("{name}.as_ref()"),
        _ => format!("&{name}"),
    }
}

fn write_reply(out: &mut Writer, scope: &Scope<'_>, call: &Call<'_>) {
    if let Some(ty) = &call.method.result {
        out.line(scope.write(ty, "returned", false));
    }
    for (name, argument) in call.outputs() {
        out.line(scope.write(&argument.ty, name, false));
    }
}

//! Writes the calling side of an interface, blocking and async.

use super::docs::RustDocs;
use super::interface::{Call, see_blocking_method};
use super::layout::InterfaceNames;
use super::names::Namespace;
use super::types::Scope;
use super::{data, default_impl};
use crate::generate::Writer;
use crate::model::{Argument, Direction, Type};

pub(super) fn proxies(out: &mut Writer, scope: &Scope<'_>, calls: &[Call<'_>]) {
    let proxy = &scope.placed.name;
    let InterfaceNames { service, async_proxy, .. } = &scope.placed.interface;

    open_proxy(out, scope, proxy, &format!("A reference to an [`{service}`] in any process."));
    data::constants(out, scope, &mut Namespace::default());
    constructors(out, scope);
    out.gap();
    out.line("/// The same object, with methods that are `async fn`.");
    out.open(format!("pub fn to_async(&self) -> {async_proxy} {{"));
    out.line(format!("{async_proxy}(self.0.clone())"));
    out.end(1);
    for call in calls {
        out.gap();
        out.doc(&call.method.doc);
        method(out, scope, call, false);
    }
    out.end(1);
    interface_trait(out, scope, proxy);
    data::open_encode(out, scope);
    out.line("parcel.write(self.0.binder());");
    out.end(2);
    data::open_decode(out, scope);
    out.line("reader.read().map(bindery_binder::internal::Remote::new).map(Self)");
    out.end(2);
    data::nullable(out, scope);

    open_proxy(out, scope, async_proxy, &format!("A [`{proxy}`] whose methods are `async fn`."));
    out.line("/// The same object, with methods that block.");
    out.open(format!("pub fn to_blocking(&self) -> {proxy} {{"));
    out.line(format!("{proxy}(self.0.clone())"));
    out.end(1);
    for call in calls {
        out.gap();
        see_blocking_method(out, scope, call);
        method(out, scope, call, true);
    }
    out.end(1);
    interface_trait(out, scope, async_proxy);
}

fn open_proxy(out: &mut Writer, scope: &Scope<'_>, name: &str, doc: &str) {
    out.gap();
    out.line(format!("/// {doc}"));
    out.deprecation(&scope.item.doc);
    out.line("#[derive(Clone, Debug, PartialEq, Eq, Hash)]");
    out.line(format!("pub struct {name}(bindery_binder::internal::Remote);"));
    out.gap();
    out.open(format!("impl {name} {{"));
}

fn constructors(out: &mut Writer, scope: &Scope<'_>) {
    let InterfaceNames { service, async_service, stub, async_stub, .. } = &scope.placed.interface;
    out.gap();
    out.line("/// Makes `service` an object that can be called and sent to other processes.");
    out.open(format!("pub fn new(service: impl {service}) -> Self {{"));
    out.line("let service = std::sync::Arc::new(service);");
    out.line(format!("let stub = {stub}(service.clone(), {}(service));", scope.std("Some")));
    out.line("Self(bindery_binder::internal::Remote::new(bindery_binder::Binder::new(stub)))");
    out.end(1);

    out.gap();
    out.line("/// Like [`Self::new`], for a service that others hold too.");
    out.open(format!("pub fn from_arc(service: std::sync::Arc<dyn {service}>) -> Self {{"));
    let none = scope.std("None");
    out.line(format!("let binder = bindery_binder::Binder::new({stub}(service, {none}));"));
    out.line("Self(bindery_binder::internal::Remote::new(binder))");
    out.end(1);

    out.gap();
    out.line("/// Like [`Self::new`], for a service whose calls run as futures on `executor`.");
    let parameters = [
        format!("service: impl {async_service}"),
        "executor: impl bindery_binder::Executor".to_owned(),
    ];
    out.open_list("pub fn new_async(", &parameters, ") -> Self {");
    out.line(format!(
        "let binder = bindery_binder::Binder::new_async({async_stub}(service), executor);"
    ));
    out.line("Self(bindery_binder::internal::Remote::new(binder))");
    out.end(1);
}

fn interface_trait(out: &mut Writer, scope: &Scope<'_>, name: &str) {
    out.gap();
    out.open(format!("impl bindery_binder::Interface for {name} {{"));
    out.open("fn info() -> &'static bindery_binder::internal::InterfaceInfo {");
    out.line(format!("&{}", scope.placed.interface.info));
    out.end(1);
    out.gap();
    out.open("fn from_remote(remote: bindery_binder::internal::Remote) -> Self {");
    out.line("Self(remote)");
    out.end(1);
    out.gap();
    out.open("fn remote(&self) -> &bindery_binder::internal::Remote {");
    out.line("&self.0");
    out.end(2);
}

fn method(out: &mut Writer, scope: &Scope<'_>, call: &Call<'_>, is_async: bool) {
    let [keyword, suffix, wait] = if is_async { ["async ", "_async", ".await"] } else { [""; 3] };
    let (start, end) =
        (format!("pub {keyword}fn {}(", call.name), format!(") -> {} {{", call.result(scope)));
    out.open_list(&start, &call.parameters(scope, false), &end);

    // The arguments change only once the whole reply has been read.
    let has_outputs = call.outputs().next().is_some();
    let default = scope.placed.interface.default.as_ref().filter(|_| !call.method.oneway);
    let binding = if has_outputs || default.is_some() { "let returned = " } else { "" };
    let oneway = if call.method.oneway { "_oneway" } else { "" };
    out.open(format!("{binding}self.0.call{oneway}{suffix}("));
    out.line(format!("&{},", scope.placed.interface.info));
    out.line(format!("{},", call.method.code));
    let writes: Vec<_> =
        call.arguments.iter().filter_map(|(name, it)| write(scope, name, it)).collect();
    if writes.is_empty() {
        out.line("|_| {},");
    } else {
        out.open("|parcel| {");
        writes.iter().for_each(|line| out.line(line));
        out.close("},");
    }
    if !call.method.oneway {
        read_reply(out, scope, call);
    }
    if let Some(names) = default {
        out.close(format!("){wait};"));
        default_impl::fall_back(out, scope, names, call);
        out.line(if has_outputs { "let returned = returned?;" } else { "returned" });
    } else {
        out.close(format!("){wait}{}", if has_outputs { "?;" } else { "" }));
    }
    if !has_outputs {
        return out.end(1);
    }
    for (position, (name, _)) in (1..).zip(call.outputs()) {
        out.line(format!("*{name} = returned.{position};"));
    }
    let value = if call.method.result.is_some() { "returned.0" } else { "()" };
    out.line(format!("{}({value})", scope.std("Ok")));
    out.end(1);
}

fn write(scope: &Scope<'_>, name: &str, argument: &Argument) -> Option<String> {
    let ty = &argument.ty;
    match (argument.direction, ty, ty.non_null()) {
        (Direction::Out, Type::Array(_), _) => Some(format!("parcel.write_len({name}.len());")),
        (Direction::Out, _, Type::Array(_)) => {
            let (some, none) = (scope.std("Some"), scope.std("None"));
            let length = format!("{some}(array) => parcel.write_len(array.len())");
            Some(format!("match &*{name} {{ {length}, {none} => parcel.write_null() }}"))
        }
        (Direction::Out, ..) => None,
        (Direction::InOut, ..) => Some(scope.write(ty, name, true)),
        (Direction::In, Type::Nullable(_), _) => Some(scope.write(ty, name, false)),
        (Direction::In, ..) => Some(scope.write(ty, name, !scope.is_passed_by_value(ty))),
    }
}

fn read_reply(out: &mut Writer, scope: &Scope<'_>, call: &Call<'_>) {
    let ok = scope.std("Ok");
    let result = call.method.result.as_ref().map(|ty| scope.read(ty));
    let outputs: Vec<_> = call.outputs().map(|(_, argument)| scope.read(&argument.ty)).collect();
    match result {
        None if outputs.is_empty() => out.line(format!("|_| {ok}(()),")),
        Some(read) if outputs.is_empty() => match read.strip_suffix('?') {
            Some(fallible) => out.line(format!("|reader| {fallible},")),
            None => out.line(format!("|reader| {ok}({read}),")),
        },
        result => {
            let values = [vec![result.unwrap_or("()".to_owned())], outputs].concat();
            out.list(&format!("|reader| {ok}(("), &values, ")),");
        }
    }
}

//! Writes an interface: its abstract class, and later its proxy and its dispatch.

use super::data::nested_types_and_constants;
use super::names::Names;
use super::text::{CppText, deprecation, string_literal};
use super::types::Scope;
use crate::generate::{Identity, Writer};
use crate::model::{Direction, Interface, Method, Type};

const STATUS: &str = "::bindery::Status";
const RESULT: &str = "_aidl_return";

/// An argument or the result, with its C++ name.
struct Parameter<'a> {
    name: String,
    direction: Direction,
    ty: &'a Type,
}

impl Parameter<'_> {
    fn declared_type(&self, scope: &Scope<'_>) -> String {
        let ty = scope.spell(self.ty);
        match self.direction {
            Direction::In if scope.is_scalar(self.ty) => ty,
            Direction::In => format!("const {ty}&"),
            Direction::Out | Direction::InOut => format!("{ty}*"),
        }
    }

    /// A `bindery::detail::Argument`. In a proxy, only an `in` argument is no pointer yet. In a
    /// service, each is a `bindery::detail::Local`.
    fn travelling(&self, scope: &Scope<'_>, is_proxy: bool) -> String {
        let is_array = matches!(self.ty.non_null(), Type::Array(_));
        let is_counted = self.direction == Direction::Out && is_array && self.name != RESULT;
        let way = if is_counted { "outArray" } else { self.direction.keyword() };
        let address = match (is_proxy, self.direction) {
            (false, _) => "&*",
            (true, Direction::In) => "&",
            (true, _) => "",
        };
        let or_null = if scope.allows_null_pointers(self.ty) { ", true" } else { "" };
        format!("::bindery::detail::{way}({address}{}{or_null})", self.name)
    }
}

struct Call<'a> {
    method: &'a Method,
    name: &'a str,
    /// The arguments, and then the result.
    parameters: Vec<Parameter<'a>>,
}

impl<'a> Call<'a> {
    fn all(scope: &Scope<'a>, interface: &'a Interface) -> Vec<Call<'a>> {
        let named = interface.methods.iter().zip(&scope.placed.members);
        named.map(|(method, name)| Call::new(scope, method, name)).collect()
    }

    fn new(scope: &Scope<'_>, method: &'a Method, name: &'a str) -> Call<'a> {
        let mut names = Names::default();
        let mut parameters = Vec::new();
        for argument in &method.arguments {
            let prefix = if argument.direction == Direction::Out { "out" } else { "in" };
            let wanted = format!("{prefix}_{}", argument.name);
            let mut candidates = std::iter::repeat_with(|| names.claim(&wanted));
            let name = candidates.find(|it| !scope.placed.taken.contains(it)).unwrap_or_default();
            parameters.push(Parameter { name, direction: argument.direction, ty: &argument.ty });
        }
        let result = method.result.as_ref();
        parameters.extend(result.map(|ty| Parameter {
            name: RESULT.to_owned(),
            direction: Direction::Out,
            ty,
        }));
        Call { method, name, parameters }
    }

    fn declarations(&self, scope: &Scope<'_>, attribute: &str) -> Vec<String> {
        let declare =
            |it: &Parameter<'_>| format!("{attribute}{} {}", it.declared_type(scope), it.name);
        self.parameters.iter().map(declare).collect()
    }

    /// The result comes first in a reply.
    fn travelling(&self, scope: &Scope<'_>, is_proxy: bool) -> Vec<String> {
        let mut list =
            Vec::from_iter(self.parameters.iter().map(|it| it.travelling(scope, is_proxy)));
        list.rotate_right(usize::from(self.method.result.is_some()));
        list
    }
}

pub(super) fn class(
    out: &mut Writer,
    scope: &Scope<'_>,
    interface: &Interface,
    identity: &Identity,
) {
    let name = &scope.placed.name;
    let descriptor = string_literal(&interface.descriptor);
    out.doc(&scope.item.doc);
    out.line(format!("class {name} : public ::bindery::Interface {{"));
    out.open("public:");
    nested_types_and_constants(out, scope);
    let mut names = scope.placed.taken.clone();
    let [descriptor_name, version, hash] =
        ["descriptor", "version", "hash"].map(|it| names.claim(it));
    out.line(format!("static constexpr const char* {descriptor_name} = {descriptor};"));
    out.line(format!(
        "static constexpr ::std::int32_t {version} = {};",
        identity.version.unwrap_or(0)
    ));
    out.line(format!("static constexpr const char* {hash} = {};", string_literal(&identity.hash)));
    out.gap();
    out.line("/// A proxy, or the service itself if that is in this process and the interface has");
    out.line("/// no `@EnforcePermission`. Null gives null.");
    out.line(format!("inline static ::std::shared_ptr<{name}> fromBinder(::bindery::Binder);"));
    for call in Call::all(scope, interface) {
        out.gap();
        abstract_method(out, scope, &call);
    }
    out.gap();
    out.line(format!("static constexpr const char* _aidl_name = {descriptor};"));
    out.line("inline static const ::bindery_interface* _aidl_interface();");
    out.commas(
        &format!("inline static {STATUS} _aidl_serve("),
        &serve_parameters(name, false),
        ");",
    );
    out.line("class _aidl_Proxy;");
    out.close("};");
    out.gap();
    out.line(format!("/// What a service of `{name}` derives from."));
    out.line(format!("using {} = ::bindery::BnInterface<{name}>;", scope.placed.service));
}

fn abstract_method(out: &mut Writer, scope: &Scope<'_>, call: &Call<'_>) {
    let head = format!("{}virtual {STATUS} {}(", deprecation(&call.method.doc), call.name);
    out.doc(&call.method.doc);
    if !call.method.annotations.has("RustDefault") {
        return out.commas(&head, &call.declarations(scope, ""), ") = 0;");
    }
    let message = string_literal(format!("{} is not implemented", call.method.name));
    out.commas(&head, &call.declarations(scope, "[[maybe_unused]] "), ") {");
    out.indent();
    let arguments = ["::bindery::EX_UNSUPPORTED_OPERATION".to_owned(), message];
    out.commas(&format!("return {STATUS}::fromExceptionCodeWithMessage("), &arguments, ");");
    out.end(1);
}

fn serve_parameters(class: &str, are_named: bool) -> Vec<String> {
    let parameters = [
        (&*format!("{class}&"), "self"),
        ("::std::uint32_t", "code"),
        ("::bindery_reader*", "reader"),
        ("::bindery_parcel*", "reply"),
    ];
    let declare = |(ty, name): &(&str, _)| {
        if are_named { format!("{ty} _aidl_{name}") } else { (*ty).to_owned() }
    };
    parameters.iter().map(declare).collect()
}

/// What needs all types of the arguments to be defined. `shared` is the function that gives the
/// description, if the interface has none of its own.
pub(super) fn bodies(
    out: &mut Writer,
    scope: &Scope<'_>,
    interface: &Interface,
    identity: &Identity,
    shared: &str,
) {
    let calls = Call::all(scope, interface);
    proxy(out, scope, interface, &calls);
    out.gap();
    dispatch(out, scope, interface, &calls);
    out.gap();
    out.open(format!(
        "inline const ::bindery_interface* {}::_aidl_interface() {{",
        scope.placed.name
    ));
    out.open("static const auto* const _aidl_defined = ::bindery::detail::defineInterface(");
    out.line(format!(
        "_aidl_name, {}, {},",
        identity.version.unwrap_or(0),
        string_literal(&identity.hash)
    ));
    let methods = interface.methods.iter().map(|it| format!("{{{}, \"{}\"}}", it.code, it.name));
    out.list("{", &Vec::from_iter(methods), "},");
    match &identity.description {
        Some(description) => out.long_text("", description, ");"),
        None => out.line(format!("::aidl::{shared}());")),
    }
    out.outdent();
    out.line("return _aidl_defined;");
    out.end(1);
}

fn proxy(out: &mut Writer, scope: &Scope<'_>, interface: &Interface, calls: &[Call<'_>]) {
    let (name, class) = (&scope.placed.name, scope.declared_name(scope.id));
    let base = format!("::bindery::detail::Proxy<{class}>");
    out.line(format!("class {name}::_aidl_Proxy final : public {base} {{"));
    out.open("public:");
    out.line("explicit _aidl_Proxy(::bindery::Binder _aidl_object)");
    out.line(format!("    : {base}(::std::move(_aidl_object)) {{}}"));
    for call in calls {
        out.gap();
        out.commas(
            &format!("{STATUS} {}(", call.name),
            &call.declarations(scope, ""),
            ") override {",
        );
        out.indent();
        let arguments = [vec![call.method.code.to_string()], call.travelling(scope, true)].concat();
        let oneway = if call.method.oneway { "Oneway" } else { "" };
        out.commas(&format!("return _aidl_call{oneway}("), &arguments, ");");
        out.end(1);
    }
    out.close("};");
    out.gap();
    out.open(format!(
        "inline ::std::shared_ptr<{name}> {name}::fromBinder(::bindery::Binder _aidl_object) {{"
    ));
    let enforces = calls.iter().flat_map(|call| interface.demands(call.method)).next().is_some();
    out.commas(
        &format!("return ::bindery::detail::fromBinder<{name}, _aidl_Proxy>("),
        &["::std::move(_aidl_object)".to_owned(), enforces.to_string()],
        ");",
    );
    out.end(1);
}

fn dispatch(out: &mut Writer, scope: &Scope<'_>, interface: &Interface, calls: &[Call<'_>]) {
    let name = &scope.placed.name;
    out.commas(
        &format!("inline {STATUS} {name}::_aidl_serve("),
        &serve_parameters(name, !calls.is_empty()),
        ") {",
    );
    out.indent();
    if !calls.is_empty() {
        out.open("switch (_aidl_code) {");
        for call in calls {
            out.open(format!("case {}: {{", call.method.code));
            serve(out, scope, interface, call);
            out.end(1);
        }
        out.line("default: break;");
        out.end(1);
    }
    out.line(format!("return {STATUS}::fromStatus(::bindery::STATUS_UNKNOWN_TRANSACTION);"));
    out.end(1);
}

fn serve(out: &mut Writer, scope: &Scope<'_>, interface: &Interface, call: &Call<'_>) {
    for permissions in interface.demands(call.method) {
        let names = Vec::from_iter(permissions.names.iter().map(string_literal)).join(", ");
        let check =
            format!("::bindery::detail::enforce({}, {{{names}, nullptr}})", permissions.any);
        out.line(format!(
            "if (auto _aidl_status = {check}; !_aidl_status.isOk()) return _aidl_status;"
        ));
    }
    for Parameter { name, ty, .. } in &call.parameters {
        out.line(format!("::bindery::detail::Local<{}> {name};", scope.spell(ty)));
    }
    let lend = |it: &Parameter<'_>| {
        format!("{}{}", if it.direction == Direction::In { "*" } else { "&*" }, it.name)
    };
    let lent = Vec::from_iter(call.parameters.iter().map(lend)).join(", ");
    let method = format!("[&] {{ return _aidl_self.{}({lent}); }}", call.name);
    let start = vec!["_aidl_reader, _aidl_reply".to_owned(), method];
    out.commas(
        "return ::bindery::detail::serve(",
        &[start, call.travelling(scope, false)].concat(),
        ");",
    );
}

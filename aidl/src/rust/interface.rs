//! Writes an interface: its two traits and what Binder knows of it. Proxies and stubs follow.

use super::docs::RustDocs;
use super::names::Namespace;
use super::types::{Scope, string_literal};
use super::{Generator, SHARED_DESCRIPTION, default_impl, proxy, stub, text_block};
use crate::generate::Writer;
use crate::model::{Argument, Direction, Interface, Method, Permissions};

/// What a proxy has besides its methods, and what a call on it would not reach.
const RESERVED_METHODS: &[&str] = &[
    "new",
    "new_async",
    "from_arc",
    "to_async",
    "to_blocking",
    "as_binder",
    "from_binder",
    "with_options",
    "clone",
    "into",
    "try_into",
];

const RESERVED_ARGUMENTS: &[&str] = &["parcel", "reader", "returned"];

/// A method with its Rust names.
#[derive(Debug)]
pub(super) struct Call<'a> {
    pub(super) method: &'a Method,
    pub(super) name: String,
    pub(super) arguments: Vec<(String, &'a Argument)>,
    pub(super) permissions: Vec<&'a Permissions>,
    /// A variable for the default implementation, which hides no argument.
    pub(super) fallback: String,
}

impl<'a> Call<'a> {
    fn new(interface: &'a Interface, method: &'a Method, methods: &mut Namespace) -> Call<'a> {
        let mut names = Namespace::reserving(RESERVED_ARGUMENTS);
        let arguments = method.arguments.iter().map(|it| (names.snake(&it.name), it)).collect();
        let permissions = interface.demands(method);
        Call {
            method,
            name: methods.snake(&method.name),
            arguments,
            permissions,
            fallback: names.snake("fallback"),
        }
    }

    /// The arguments that the reply holds, behind the result.
    pub(super) fn outputs(&self) -> impl Iterator<Item = &(String, &'a Argument)> {
        self.arguments.iter().filter(|(_, argument)| argument.direction != Direction::In)
    }

    pub(super) fn parameters(&self, scope: &Scope<'_>, owned: bool) -> Vec<String> {
        let parameters = self.arguments.iter().map(|(name, argument)| match argument.direction {
            Direction::In if owned => format!("{name}: {}", scope.owned(&argument.ty)),
            Direction::In => format!("{name}: {}", scope.borrowed(&argument.ty)),
            _ => format!("{name}: &mut {}", scope.owned(&argument.ty)),
        });
        std::iter::once("&self".to_owned()).chain(parameters).collect()
    }

    pub(super) fn result(&self, scope: &Scope<'_>) -> String {
        let value = self.method.result.as_ref().map_or("()".to_owned(), |ty| scope.owned(ty));
        format!("bindery_binder::Result<{value}>")
    }
}

impl Generator<'_> {
    pub(super) fn interface(&self, out: &mut Writer, scope: &Scope<'_>, interface: &Interface) {
        let mut names = Namespace::reserving(RESERVED_METHODS);
        let calls: Vec<_> =
            interface.methods.iter().map(|it| Call::new(interface, it, &mut names)).collect();
        service_trait(out, scope, &calls);
        async_service_trait(out, scope, &calls);
        proxy::proxies(out, scope, &calls);
        stub::stubs(out, scope, &calls);
        default_impl::items(out, scope, &calls, &names.snake("set_default_impl"));
        self.versioned(out, scope, interface);
        self.info(out, scope, interface);
    }

    /// A trait's constants cannot collide with those of the AIDL.
    fn versioned(&self, out: &mut Writer, scope: &Scope<'_>, interface: &Interface) {
        let identity = &self.identities[scope.id];
        let descriptor = string_literal(&interface.descriptor);
        out.gap();
        out.open(format!("impl bindery_binder::Versioned for {} {{", scope.placed.name));
        out.line(format!("const DESCRIPTOR: &'static str = {descriptor};"));
        out.line(format!("const VERSION: i32 = {};", identity.version.unwrap_or(0)));
        out.line(format!("const HASH: &'static str = {};", string_literal(&identity.hash)));
        out.end(1);
    }

    fn info(&self, out: &mut Writer, scope: &Scope<'_>, interface: &Interface) {
        let identity = &self.identities[scope.id];
        let description = match &identity.description {
            Some(description) => text_block(description),
            None => {
                let depth = self.layout.modules[scope.placed.module].path.len();
                "super::".repeat(depth) + SHARED_DESCRIPTION
            }
        };
        let methods = interface.methods.iter().map(|it| format!("({}, \"{}\")", it.code, it.name));
        out.gap();
        out.open(format!(
            "static {}: bindery_binder::internal::InterfaceInfo =",
            scope.placed.interface.info
        ));
        out.open(format!(
            "bindery_binder::internal::InterfaceInfo::new({})",
            string_literal(&interface.descriptor)
        ));
        out.list(".methods(&[", &methods.collect::<Vec<_>>(), "])");
        if let Some(version) = identity.version {
            out.line(format!(".version({version})"));
        }
        out.line(format!(".hash({})", string_literal(&identity.hash)));
        out.line(format!(".description({description});"));
        out.outdent();
        out.outdent();
    }
}

pub(super) fn open_trait(out: &mut Writer, scope: &Scope<'_>, name: &str) {
    let (send, sync) = (scope.std("Send"), scope.std("Sync"));
    out.open(format!("pub trait {name}: {send} + {sync} + 'static {{"));
}

fn service_trait(out: &mut Writer, scope: &Scope<'_>, calls: &[Call<'_>]) {
    out.doc(&scope.item.doc);
    open_trait(out, scope, &scope.placed.interface.service);
    for call in calls {
        out.gap();
        out.doc(&call.method.doc);
        declare(out, scope, call, false);
    }
    out.end(1);
}

fn async_service_trait(out: &mut Writer, scope: &Scope<'_>, calls: &[Call<'_>]) {
    let names = &scope.placed.interface;
    out.gap();
    out.line(format!("/// [`{}`] for a service whose methods are `async fn`.", names.service));
    out.deprecation(&scope.item.doc);
    open_trait(out, scope, &names.async_service);
    for call in calls {
        out.gap();
        see_blocking_method(out, scope, call);
        declare(out, scope, call, true);
    }
    out.end(1);
}

/// A method of a service's trait.
fn declare(out: &mut Writer, scope: &Scope<'_>, call: &Call<'_>, is_async: bool) {
    let (head, parameters) = (format!("fn {}(", call.name), call.parameters(scope, is_async));
    let mut result = call.result(scope);
    if is_async {
        result = format!("impl std::future::Future<Output = {result}> + {}", scope.std("Send"));
    }
    if !call.method.annotations.has("RustDefault") {
        return out.list(&head, &parameters, &format!(") -> {result};"));
    }
    out.line("#[allow(unused_variables)]");
    out.open_list(&head, &parameters, &format!(") -> {result} {{"));
    let message = string_literal(&format!("{} is not implemented", call.method.name));
    out.line(format!(
        "let exception = bindery_binder::Exception::unsupported_operation({message});"
    ));
    let error = format!("{}(exception.into())", scope.std("Err"));
    out.line(if is_async { format!("std::future::ready({error})") } else { error });
    out.end(1);
}

pub(super) fn see_blocking_method(out: &mut Writer, scope: &Scope<'_>, call: &Call<'_>) {
    let name = call.name.trim_start_matches("r#");
    out.line(format!("/// See [`{}::{name}`].", scope.placed.interface.service));
    out.deprecation(&call.method.doc);
}

//! Marshals Python's values by the types of a [`Schema`].
//!
//! A schema may be a peer's, so nothing about it bounds the work: a type can nest without end, and
//! a few lines can give a default of any size. The codec counts its own depth and its defaults.

pub(crate) mod android;
mod bundle;
mod decode;
mod defaults;
mod encode;
mod fault;
mod scalars;

use bindery_aidl::internal::{ItemId, Model, Type};
use bindery_binder::ParcelReader;
use pyo3::prelude::*;
use pyo3::types::PyType;

pub(crate) use fault::Fault;
pub(crate) use scalars::{bytes_of, integer};

use crate::schema::{Schema, ValueType};
use crate::{interpreter, support};

/// Arrays, maps and nulls count too, so 128 nested parcelables fit.
const MAX_DEPTH: usize = 512;
/// The most parts of the type of a stream's items.
const MAX_TYPE_PARTS: usize = 256;
/// About what a small object takes, with the pointer to it.
const OBJECT_BYTES: usize = 48;
/// About what an object takes that has a dict of its own.
const INSTANCE_BYTES: usize = 10 * OBJECT_BYTES;

pub(crate) type Result<T> = std::result::Result<T, Fault>;

/// The type arguments of the parcelable that is being marshalled.
pub(crate) struct Generics<'a> {
    arguments: &'a [Type],
    /// What those mean by their own type parameters.
    outer: Scope<'a>,
}

pub(crate) type Scope<'a> = Option<&'a Generics<'a>>;

/// Follows type parameters to what they stand for.
fn resolve<'a>(mut ty: &'a Type, mut scope: Scope<'a>) -> (&'a Type, Scope<'a>) {
    while let (Type::Parameter(index), Some(generics)) = (ty, scope) {
        (ty, scope) = (&generics.arguments[*index], generics.outer);
    }
    (ty, scope)
}

/// Marshals the values of one parcel.
pub(crate) struct Codec<'a, 'py> {
    py: Python<'py>,
    schema: &'a Bound<'py, Schema>,
    model: &'a Model,
    depth: usize,
    /// What the defaults made so far take.
    default_bytes: usize,
}

impl<'a, 'py> Codec<'a, 'py> {
    pub(crate) fn new(schema: &'a Bound<'py, Schema>) -> Self {
        interpreter::guard_thread();
        Self { py: schema.py(), schema, model: &schema.get().model, depth: 0, default_bytes: 0 }
    }

    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(Fault::too_deep(MAX_DEPTH));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// The type of a stream's items, which outlives the parcel.
    fn item_type(&self, ty: &Type, scope: Scope<'_>) -> Result<ValueType> {
        fn substitute(ty: &Type, scope: Scope<'_>, parts: &mut usize) -> Result<Type> {
            *parts += 1;
            if *parts > MAX_TYPE_PARTS {
                return Err(Fault::invalid(format!("a type has over {MAX_TYPE_PARTS} parts")));
            }
            let (ty, scope) = resolve(ty, scope);
            let mut ty = ty.clone();
            for part in ty.parts_mut() {
                *part = substitute(part, scope, parts)?;
            }
            Ok(ty)
        }
        Ok(ValueType::of(self.schema, substitute(ty, scope, &mut 0)?))
    }
}

/// An instance whose `__init__` has not run.
fn blank<'py>(class: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    static NEW: pyo3::sync::PyOnceLock<Py<PyAny>> = pyo3::sync::PyOnceLock::new();
    let py = class.py();
    let find = || py.get_type::<PyAny>().getattr("__new__").map(Bound::unbind);
    NEW.get_or_try_init(py, find)?.bind(py).call1((class,))
}

/// An instance of one of the package's classes that only holds `native`.
pub(crate) fn wrap<'py>(
    py: Python<'py>,
    class: &str,
    native: impl IntoPyObject<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    let wrapper = blank(&support(py, class)?)?;
    wrapper.setattr(pyo3::intern!(py, "_native"), native)?;
    Ok(wrapper)
}

/// Undoes [`wrap`].
fn unwrap<'py, T: pyo3::PyTypeCheck>(
    value: &Bound<'py, PyAny>,
    class: &str,
) -> Result<Bound<'py, T>> {
    let native = value.getattr_opt(pyo3::intern!(value.py(), "_native"))?;
    native.and_then(|native| native.cast_into().ok()).ok_or_else(|| Fault::expected(class, value))
}

/// The AIDL type that a class stands for.
fn declaration<'py>(class: &Bound<'py, PyType>) -> PyResult<Option<(Bound<'py, Schema>, ItemId)>> {
    let Some(declared) = class.getattr_opt(pyo3::intern!(class.py(), "__aidl__"))? else {
        return Ok(None);
    };
    let schema = declared.getattr("schema")?.cast_into::<Schema>()?;
    let id = schema.get().id(declared.getattr("name")?.extract()?)?;
    Ok(Some((schema, id)))
}

/// Python gives each character of a str as many bytes as the widest one needs.
fn text_bytes(text: &str) -> usize {
    if text.is_ascii() {
        return text.len();
    }
    let width = if text.chars().any(|it| it.len_utf16() > 1) { 4 } else { 2 };
    width * text.chars().count()
}

/// Charges for a str of each of these.
fn charge_texts(
    reader: &mut ParcelReader<'_>,
    texts: impl IntoIterator<Item = impl AsRef<str>>,
) -> Result<()> {
    let bytes = texts.into_iter().map(|text| OBJECT_BYTES + text_bytes(text.as_ref()));
    Ok(reader.charge(bytes.sum())?)
}

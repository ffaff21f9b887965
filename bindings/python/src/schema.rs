//! Types that are declared in AIDL, with the Python classes of their values.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::OnceLock;

use bindery_aidl::internal::{ItemId, Kind, Model, PythonNames, Type, parse_description};
use bindery_aidl::{Builder, Diagnostics, Language};
use bindery_binder::{OpaqueParcelable, Parcel, ParcelReader};
use pyo3::exceptions::{PyLookupError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyString;
use pyo3::{PyTraverseError, PyVisit};

use crate::codec::{Codec, Fault};
use crate::errors::{exception, raise};
use crate::fork::Owned;
use crate::interpreter;

#[pyclass(frozen)]
pub(crate) struct Schema {
    pub(crate) model: Model,
    ids: HashMap<String, ItemId>,
    /// Takes a type's name, kind and members, and gives its class.
    find_class: Py<PyAny>,
    /// Each is made when its type is first used.
    plans: Vec<OnceLock<Plan>>,
}

/// What marshalling needs of one declared type, beside the model.
pub(crate) struct Plan {
    /// For an interface, what makes a proxy of a binder.
    pub(crate) class: Py<PyAny>,
    /// The attributes of a parcelable or a union.
    pub(crate) fields: Vec<Py<PyString>>,
    field_names: HashSet<String>,
    pub(crate) enumerators: HashMap<i64, Py<PyAny>>,
}

impl Plan {
    pub(crate) fn has_field(&self, name: &Bound<'_, PyString>) -> PyResult<bool> {
        Ok(self.field_names.contains(name.to_str()?))
    }
}

impl Schema {
    pub(crate) fn id(&self, name: &str) -> PyResult<ItemId> {
        let missing = || PyLookupError::new_err(format!("there is no type {name}"));
        self.ids.get(name).copied().ok_or_else(missing)
    }

    pub(crate) fn plan(&self, py: Python<'_>, id: ItemId) -> PyResult<&Plan> {
        let slot = &self.plans[id.index()];
        if let Some(plan) = slot.get() {
            return Ok(plan);
        }
        // Python runs outside the slot's lock. Of two threads, the first one's plan stays.
        let plan = self.make_plan(py, id)?;
        Ok(slot.get_or_init(|| plan))
    }

    fn make_plan(&self, py: Python<'_>, id: ItemId) -> PyResult<Plan> {
        let item = &self.model[id];
        let (kind, names) = match item.kind {
            Kind::Parcelable(_) => ("parcelable", PythonNames::of(item).members),
            Kind::Union(_) => ("union", PythonNames::of(item).members),
            Kind::Enum { .. } => ("enum", PythonNames::of(item).members),
            _ => ("interface", Vec::new()),
        };
        let values: Vec<_> = item.enumerators().iter().map(|it| it.value).collect();
        let class = self.find_class.bind(py).call1((&item.qualified, kind, &names, &values))?;
        let member = |(value, name): (&i64, &String)| Ok((*value, class.getattr(name)?.unbind()));
        let enumerators = values.iter().zip(&names).map(member).collect::<PyResult<_>>()?;
        let fields = names.iter().take(item.fields().len());
        let field_names = fields.clone().cloned().collect();
        let fields = fields.map(|name| PyString::intern(py, name).unbind()).collect();
        Ok(Plan { class: class.unbind(), fields, field_names, enumerators })
    }
}

#[pymethods]
impl Schema {
    #[new]
    fn new(py: Python<'_>, description: &str, find_class: Py<PyAny>) -> PyResult<Self> {
        let parsed = interpreter::detach(py, || parse_description(description).map_err(shorten))?;
        let model = parsed.map_err(|errors| exception("AidlError", errors))?;
        let ids = model.iter().map(|(id, item)| (item.qualified.clone(), id)).collect();
        let plans = model.iter().map(|_| OnceLock::new()).collect();
        Ok(Self { model, ids, find_class, plans })
    }

    /// The name of the interface that has this descriptor.
    fn find_interface(&self, descriptor: &str) -> Option<&str> {
        let matches =
            |kind: &Kind| matches!(kind, Kind::Interface(it) if it.descriptor == descriptor);
        self.model.items.iter().find(|item| matches(&item.kind)).map(|item| &*item.qualified)
    }

    /// A class that was made from a description holds its schema.
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.find_class)?;
        for plan in self.plans.iter().filter_map(OnceLock::get) {
            visit.call(&plan.class)?;
            plan.enumerators.values().try_for_each(|member| visit.call(member))?;
        }
        Ok(())
    }
}

/// A peer's description can have any number of errors.
fn shorten(errors: Diagnostics) -> String {
    errors.iter().take(3).map(|error| error.message()).collect::<Vec<_>>().join("; ")
}

/// A type whose arguments are all known.
#[pyclass(frozen)]
pub(crate) struct ValueType {
    pub(crate) schema: Py<Schema>,
    pub(crate) ty: Type,
    /// In AIDL.
    pub(crate) name: String,
}

impl ValueType {
    pub(crate) fn of(schema: &Bound<'_, Schema>, ty: Type) -> Self {
        let model = &schema.get().model;
        // The owner only names type parameters, and there are none.
        let name = model.iter().next().map(|(owner, _)| model.type_name(owner, &ty));
        Self { schema: schema.clone().unbind(), ty, name: name.unwrap_or_default() }
    }

    pub(crate) fn write(&self, value: &Bound<'_, PyAny>, parcel: &mut Parcel) -> PyResult<()> {
        let mut codec = Codec::new(self.schema.bind(value.py()));
        codec.encode(parcel, &self.ty, None, value).map_err(|fault| fault.raise(&self.name))
    }

    pub(crate) fn read(
        &self,
        py: Python<'_>,
        reader: &mut ParcelReader<'_>,
    ) -> PyResult<Py<PyAny>> {
        let value = Codec::new(self.schema.bind(py)).decode(reader, &self.ty, None);
        value.map(Bound::unbind).map_err(Fault::raise_for_peer)
    }
}

#[pymethods]
impl ValueType {
    /// The declared type of this name.
    #[new]
    fn new(schema: &Bound<'_, Schema>, name: &str) -> PyResult<Self> {
        let id = schema.get().id(name)?;
        if !schema.get().model[id].parameters.is_empty() {
            let message = format!("{name} is generic, and its type arguments are not known here");
            return Err(PyTypeError::new_err(message));
        }
        Ok(Self::of(schema, Type::Item(id, Vec::new())))
    }

    /// The type of the one field of this parcelable.
    #[staticmethod]
    fn of_field(schema: &Bound<'_, Schema>, name: &str) -> PyResult<Self> {
        match schema.get().model[schema.get().id(name)?].fields() {
            [only] => Ok(Self::of(schema, only.ty.clone())),
            _ => Err(PyTypeError::new_err("expected one AIDL type")),
        }
    }

    /// The value that a union's first field starts with.
    #[staticmethod]
    fn first_default(schema: &Bound<'_, Schema>, name: &str) -> PyResult<Py<PyAny>> {
        let first = schema.get().model[schema.get().id(name)?].fields().first();
        let first = first.ok_or_else(|| PyTypeError::new_err("expected a union"))?;
        let default = Codec::new(schema).field_default(first);
        default.map(Bound::unbind).map_err(|fault| fault.at(&first.name).raise(name))
    }

    /// For a parcelable or a union.
    fn pack(&self, value: &Bound<'_, PyAny>) -> PyResult<Opaque> {
        let mut parcel = Parcel::new();
        self.write(value, &mut parcel)?;
        let packed = parcel.reader().and_then(|mut reader| reader.read::<OpaqueParcelable>());
        packed.map(Opaque::from).map_err(raise)
    }

    fn unpack(&self, py: Python<'_>, packed: &Opaque) -> PyResult<Py<PyAny>> {
        let mut parcel = Parcel::new();
        parcel.write(packed.0.get()?);
        self.read(py, &mut parcel.reader().map_err(raise)?)
    }
}

/// A parcelable that has not been decoded.
#[pyclass(frozen)]
pub(crate) struct Opaque(pub(crate) Owned<OpaqueParcelable>);

impl From<OpaqueParcelable> for Opaque {
    fn from(parcelable: OpaqueParcelable) -> Self {
        Self(Owned::new(parcelable))
    }
}

#[pymethods]
impl Opaque {
    #[new]
    fn new() -> Self {
        OpaqueParcelable::default().into()
    }

    fn equals(&self, other: &Self) -> PyResult<bool> {
        Ok(self.0.get()? == other.0.get()?)
    }
}

/// Compiles AIDL into packages inside `root`, and gives each file's path and text.
#[pyfunction]
pub(crate) fn generate(
    py: Python<'_>,
    root: &str,
    sources: Vec<PathBuf>,
    includes: Vec<PathBuf>,
    text: Option<&str>,
) -> PyResult<Vec<(String, String)>> {
    let builder = Builder::new().language(Language::Python).python_root(root);
    let builder = sources.iter().fold(builder, Builder::source);
    let builder = includes.iter().fold(builder, Builder::include);
    let builder = text.into_iter().fold(builder, |builder, text| builder.text("<text>", text));
    let compile = || {
        let output = builder.compile().map_err(|errors| errors.to_string())?;
        Ok(output.files().map(|(path, text)| (path.display().to_string(), text.into())).collect())
    };
    interpreter::detach(py, compile)?.map_err(|errors| exception("AidlError", errors))
}

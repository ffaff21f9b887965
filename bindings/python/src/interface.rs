//! An interface, and the order in which its methods' values travel.
//!
//! Python is given the arguments that are sent, and returns the result and then the `out` and
//! `inout` arguments: as a tuple if there are several.

use bindery_aidl::internal::{Direction, ItemId, Kind, Method, Permissions, PythonNames, Type};
use bindery_binder::internal::{
    InterfaceInfo, InterfaceParts, enforce_all_permissions, enforce_any_permission,
};
use bindery_binder::{Parcel, ParcelReader};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};

use crate::codec::{self, Codec, Fault, integer};
use crate::errors::raise;
use crate::schema::Schema;

#[pyclass(frozen)]
pub(crate) struct Interface {
    schema: Py<Schema>,
    id: ItemId,
    pub(crate) info: &'static InterfaceInfo,
    /// In the order of their codes.
    methods: Vec<MethodPlan>,
}

pub(crate) struct MethodPlan {
    code: u32,
    /// Its place in the model.
    index: usize,
    pub(crate) is_oneway: bool,
    pub(crate) name: Py<PyString>,
    /// For errors.
    pub(crate) title: String,
    /// What is sent: each argument's name, and its type or that of which only a length is sent.
    inputs: Vec<(String, Input)>,
    outputs: Vec<(String, Type)>,
    permissions: Vec<Permissions>,
}

enum Input {
    Value(Type),
    Length(Type),
}

impl MethodPlan {
    fn new(py: Python<'_>, index: usize, method: &Method, name: &str, title: String) -> Self {
        let mut inputs = Vec::new();
        let mut outputs = Vec::from_iter(method.result.clone().map(|ty| ("result".to_owned(), ty)));
        for (name, argument) in PythonNames::of_arguments(method).into_iter().zip(&method.arguments)
        {
            let ty = argument.ty.clone();
            if argument.direction != Direction::In {
                outputs.push((name.clone(), ty.clone()));
            }
            match argument.direction {
                _ if !argument.is_sent() => {}
                Direction::Out => inputs.push((name, Input::Length(ty))),
                _ => inputs.push((name, Input::Value(ty))),
            }
        }
        let (code, is_oneway, name) =
            (method.code, method.oneway, PyString::intern(py, name).unbind());
        let permissions = Vec::from_iter(method.permissions.clone());
        Self { code, index, is_oneway, name, title, inputs, outputs, permissions }
    }
}

impl Interface {
    fn with_info(
        schema: &Bound<'_, Schema>,
        name: &str,
        info: impl FnOnce(&bindery_aidl::internal::Interface) -> PyResult<&'static InterfaceInfo>,
    ) -> PyResult<Self> {
        let id = schema.get().id(name)?;
        let no_interface = || PyTypeError::new_err(format!("{name} is no interface"));
        let interface = declared(schema.get(), id).ok_or_else(no_interface)?;
        let item = &schema.get().model[id];
        let named = interface.methods.iter().zip(PythonNames::of(item).members).enumerate();
        let mut methods = Vec::from_iter(named.map(|(index, (method, name))| {
            MethodPlan::new(schema.py(), index, method, &name, format!("{}.{name}", item.name()))
        }));
        methods.sort_by_key(|method| method.code);
        Ok(Self { schema: schema.clone().unbind(), id, info: info(interface)?, methods })
    }

    pub(crate) fn method(&self, code: u32) -> Option<&MethodPlan> {
        let found = self.methods.binary_search_by_key(&code, |method| method.code);
        found.ok().map(|index| &self.methods[index])
    }

    fn declared(&self) -> &bindery_aidl::internal::Interface {
        declared(self.schema.get(), self.id).expect("it was made from an interface")
    }

    /// It may wait for the broker, so the GIL must not be held.
    pub(crate) fn enforce_permissions(&self, method: &MethodPlan) -> bindery_binder::Result<()> {
        for Permissions { names, any } in
            self.declared().permissions.iter().chain(&method.permissions)
        {
            let names: Vec<_> = names.iter().map(String::as_str).collect();
            if *any { enforce_any_permission(&names) } else { enforce_all_permissions(&names) }?;
        }
        Ok(())
    }

    pub(crate) fn write_arguments(
        &self,
        method: &MethodPlan,
        arguments: &Bound<'_, PyTuple>,
    ) -> PyResult<Parcel> {
        if arguments.len() != method.inputs.len() {
            let names: Vec<_> = method.inputs.iter().map(|(name, _)| name.as_str()).collect();
            let (title, names, given) = (&method.title, names.join(", "), arguments.len());
            return Err(PyTypeError::new_err(format!("{title} takes ({names}), and got {given}")));
        }
        let (mut codec, mut parcel) = (Codec::new(self.schema.bind(arguments.py())), Parcel::new());
        for ((name, input), value) in method.inputs.iter().zip(arguments.iter_borrowed()) {
            let written = match input {
                Input::Value(ty) => codec.encode(&mut parcel, ty, None, &value),
                Input::Length(ty) => write_length(&mut parcel, ty, &value),
            };
            written.map_err(|fault| fault.at(name).raise(&method.title))?;
        }
        Ok(parcel)
    }

    pub(crate) fn read_arguments<'py>(
        &self,
        py: Python<'py>,
        method: &MethodPlan,
        reader: &mut ParcelReader<'_>,
    ) -> codec::Result<Bound<'py, PyTuple>> {
        let mut codec = Codec::new(self.schema.bind(py));
        let arguments = method.inputs.iter().map(|(_, input)| match input {
            Input::Value(ty) => codec.decode(reader, ty, None),
            Input::Length(Type::Nullable(_)) if reader.read_null()? => Ok(py.None().into_bound(py)),
            Input::Length(ty) => {
                let element_bytes = if ty.non_null().is_bytes() { 1 } else { size_of::<usize>() };
                let Ok(length) = reader.read_out_len(element_bytes)?.into_pyobject(py);
                Ok(length.into_any())
            }
        });
        Ok(PyTuple::new(py, arguments.collect::<codec::Result<Vec<_>>>()?)?)
    }

    pub(crate) fn write_results(
        &self,
        method: &MethodPlan,
        returned: &Bound<'_, PyAny>,
        parcel: &mut Parcel,
    ) -> PyResult<()> {
        let values = match (method.outputs.len(), returned.cast::<PyTuple>()) {
            (0, _) => return Ok(()),
            (1, _) => vec![returned.clone()],
            (count, Ok(tuple)) if tuple.len() == count => tuple.iter().collect(),
            _ => {
                let names: Vec<_> = method.outputs.iter().map(|(name, _)| name.as_str()).collect();
                let (title, names) = (&method.title, names.join(", "));
                return Err(PyTypeError::new_err(format!("{title} must return ({names})")));
            }
        };
        let mut codec = Codec::new(self.schema.bind(returned.py()));
        for ((name, ty), value) in method.outputs.iter().zip(&values) {
            let written = codec.encode(parcel, ty, None, value);
            written.map_err(|fault| fault.at(name).raise(&method.title))?;
        }
        Ok(())
    }

    pub(crate) fn read_results(
        &self,
        py: Python<'_>,
        method: &MethodPlan,
        reader: &mut ParcelReader<'_>,
    ) -> PyResult<Py<PyAny>> {
        let mut codec = Codec::new(self.schema.bind(py));
        let mut read = |ty| codec.decode(reader, ty, None).map_err(Fault::raise_for_peer);
        match method.outputs.as_slice() {
            [] => Ok(py.None()),
            [(_, only)] => read(only).map(Bound::unbind),
            several => {
                let values =
                    several.iter().map(|(_, ty)| read(ty)).collect::<PyResult<Vec<_>>>()?;
                Ok(PyTuple::new(py, values)?.into_any().unbind())
            }
        }
    }
}

fn write_length(parcel: &mut Parcel, ty: &Type, value: &Bound<'_, PyAny>) -> codec::Result<()> {
    if matches!(ty, Type::Nullable(_)) && value.is_none() {
        parcel.write_null();
        return Ok(());
    }
    if !value.hasattr("__index__")? {
        return Err(Fault::expected("the length of an out array", value));
    }
    let length = usize::try_from(integer::<i32>(value, "int")?);
    parcel.write_len(length.map_err(|_| Fault::wrong_value(format!("{value} is no length")))?);
    Ok(())
}

fn declared(schema: &Schema, id: ItemId) -> Option<&bindery_aidl::internal::Interface> {
    match &schema.model[id].kind {
        Kind::Interface(interface) => Some(interface),
        _ => None,
    }
}

#[pymethods]
impl Interface {
    /// The last three are what a service of this interface reports.
    #[new]
    fn new(
        schema: &Bound<'_, Schema>,
        name: &str,
        version: i32,
        hash: String,
        description: String,
    ) -> PyResult<Self> {
        Self::with_info(schema, name, |interface| {
            let parts = InterfaceParts {
                descriptor: interface.descriptor.clone(),
                methods: interface.methods.iter().map(|it| (it.code, it.name.clone())).collect(),
                version,
                hash,
                description,
            };
            parts.intern().map_err(raise)
        })
    }

    /// For calls to a peer, from which the schema has come.
    #[staticmethod]
    fn described(schema: &Bound<'_, Schema>, name: &str) -> PyResult<Self> {
        Self::with_info(schema, name, |interface| crate::described::info(&interface.descriptor))
    }

    /// By each method's name: its code, the names of what it takes, and its AIDL.
    fn methods<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let methods = PyDict::new(py);
        for method in &self.methods {
            let names: Vec<_> = method.inputs.iter().map(|(name, _)| name).collect();
            let aidl =
                self.schema.get().model.signature(self.id, &self.declared().methods[method.index]);
            methods.set_item(&method.name, (method.code, names, aidl))?;
        }
        Ok(methods)
    }

    fn constants<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (item, constants) = (&self.schema.get().model[self.id], PyDict::new(py));
        let mut codec = Codec::new(self.schema.bind(py));
        for (name, constant) in PythonNames::of(item).constants.iter().zip(&item.constants) {
            let value = codec.constant(&constant.ty, &constant.value);
            constants.set_item(name, value.map_err(Fault::raise_for_peer)?)?;
        }
        Ok(constants)
    }
}

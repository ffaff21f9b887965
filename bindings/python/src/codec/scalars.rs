//! Takes numbers, text and containers out of Python's values, or says what is wrong with them.

use std::borrow::Cow;

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{
    PyByteArray, PyBytes, PyDict, PyList, PyMapping, PyMemoryView, PyString, PyTuple,
};

use super::{Fault, Result};

pub(super) fn boolean(value: &Bound<'_, PyAny>) -> Result<bool> {
    value.extract().map_err(|_| Fault::expected("a bool", value))
}

/// `T` is signed, and `name` is AIDL's for it.
pub(crate) fn integer<T: TryFrom<i64>>(value: &Bound<'_, PyAny>, name: &str) -> Result<T> {
    let outside = || {
        let max = i64::MAX >> (64 - 8 * size_of::<T>());
        // Python refuses to print the longest.
        let value = value.str().map_or_else(|_| "the int".to_owned(), |text| text.to_string());
        Fault::overflow(format!("{value} is outside the range of {name}, {} to {max}", -max - 1))
    };
    match value.extract::<i64>() {
        Ok(number) => T::try_from(number).map_err(|_| outside()),
        Err(error) if error.is_instance_of::<PyOverflowError>(value.py()) => Err(outside()),
        Err(error) => Err(expected_if_type_error(error, "an int", value)),
    }
}

pub(super) fn double(value: &Bound<'_, PyAny>) -> Result<f64> {
    value.extract().map_err(|error: PyErr| {
        if error.is_instance_of::<PyOverflowError>(value.py()) {
            return Fault::overflow("the int is outside the range of double".to_owned());
        }
        expected_if_type_error(error, "a float", value)
    })
}

pub(super) fn float(value: &Bound<'_, PyAny>) -> Result<f32> {
    let wide = double(value)?;
    let narrow = narrow(wide);
    if wide.is_finite() && !narrow.is_finite() {
        return Err(Fault::overflow(format!("{wide:e} is outside the range of float")));
    }
    Ok(narrow)
}

#[expect(clippy::cast_possible_truncation, reason = "a float holds the nearest value")]
pub(super) fn narrow(wide: f64) -> f32 {
    wide as f32
}

fn expected_if_type_error(error: PyErr, what: &str, value: &Bound<'_, PyAny>) -> Fault {
    if error.is_instance_of::<PyTypeError>(value.py()) {
        return Fault::expected(what, value);
    }
    error.into()
}

/// One UTF-16 unit, which may be half of a surrogate pair.
pub(super) fn character(value: &Bound<'_, PyAny>) -> Result<u16> {
    let text = value.cast::<PyString>().map_err(|_| Fault::expected("a str", value))?;
    let units = text.call_method1("encode", ("utf-16-le", "surrogatepass"))?;
    match units.extract::<&[u8]>().map_err(PyErr::from)? {
        [low, high] => Ok(u16::from_le_bytes([*low, *high])),
        units => {
            let count = units.len() / 2;
            Err(Fault::wrong_value(format!("a char is one UTF-16 unit, and this has {count}")))
        }
    }
}

pub(super) fn from_character(py: Python<'_>, unit: u16) -> PyResult<Bound<'_, PyAny>> {
    match char::from_u32(unit.into()) {
        Some(character) => Ok(character.into_pyobject(py)?.into_any()),
        None => py.import("builtins")?.call_method1("chr", (unit,)),
    }
}

pub(super) fn text<'a>(value: &'a Bound<'_, PyAny>) -> Result<&'a str> {
    let text = value.cast::<PyString>().map_err(|_| Fault::expected("a str", value))?;
    text.to_str().map_err(|_| Fault::wrong_value("the str has a lone surrogate".to_owned()))
}

/// The bytes of whatever has the buffer protocol. Only `bytes` cannot change while it is borrowed.
pub(crate) fn bytes_of<'a>(value: &'a Bound<'_, PyAny>) -> PyResult<Cow<'a, [u8]>> {
    if let Ok(bytes) = value.cast::<PyBytes>() {
        return Ok(bytes.as_bytes().into());
    }
    match PyBuffer::<u8>::get(value) {
        Ok(buffer) => Ok(buffer.to_vec(value.py())?.into()),
        Err(_) => Ok(PyMemoryView::from(value)?
            .call_method0("tobytes")?
            .extract::<&[u8]>()?
            .to_vec()
            .into()),
    }
}

pub(super) fn bytes<'a>(value: &'a Bound<'_, PyAny>) -> Result<Cow<'a, [u8]>> {
    bytes_of(value).map_err(|error| expected_if_type_error(error, "bytes", value))
}

/// A copy, since marshalling an element can run code that changes a list.
pub(super) fn elements<'py>(value: &Bound<'py, PyAny>) -> Result<Bound<'py, PyTuple>> {
    if let Ok(list) = value.cast::<PyList>() {
        return Ok(list.to_tuple());
    }
    let is_iterable_by_accident = value.is_instance_of::<PyString>()
        || value.is_instance_of::<PyBytes>()
        || value.is_instance_of::<PyByteArray>()
        || value.is_instance_of::<PyDict>();
    if is_iterable_by_accident || value.try_iter().is_err() {
        return Err(Fault::expected("a list", value));
    }
    let tuple = value.py().get_type::<PyTuple>().call1((value,))?;
    Ok(tuple.cast_into().map_err(PyErr::from)?)
}

pub(super) fn list_of<'py, T>(
    value: &Bound<'py, PyAny>,
    mut convert: impl FnMut(&Bound<'py, PyAny>) -> Result<T>,
) -> Result<Vec<T>> {
    let convert = |(index, element)| convert(&element).map_err(|fault| fault.at_key(index));
    elements(value)?.iter().enumerate().map(convert).collect()
}

pub(super) fn entries<'py>(value: &Bound<'py, PyAny>) -> Result<Vec<(String, Bound<'py, PyAny>)>> {
    let mapping = value.cast::<PyMapping>().map_err(|_| Fault::expected("a dict", value))?;
    let entry = |entry: Bound<'py, PyAny>| {
        let (key, value): (Bound<'py, PyAny>, Bound<'py, PyAny>) = entry.extract()?;
        if !key.is_instance_of::<PyString>() {
            return Err(Fault::expected("keys that are str", &key));
        }
        Ok((text(&key)?.to_owned(), value))
    };
    mapping.items()?.iter().map(entry).collect()
}

//! Values and errors, to and from Python.

use pyo3::{
    IntoPyObjectExt,
    exceptions::{PyTypeError, PyValueError},
    prelude::*,
    types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple},
};
use smpw::{AnySimple, Assignment, Duration, Error, Value};

/// No type is nested more deeply, and a list may hold itself.
const MAX_DEPTH: usize = 128;

/// An error of the library, as the exception that `smpw.exceptions` has for it.
pub fn raised(py: Python<'_>, error: &Error) -> PyErr {
    let make = || {
        let classes = py.import("smpw.exceptions")?;
        match error {
            Error::Exception(thrown) => {
                let message = smpw::printable(thrown.message());
                classes.call_method1("_named", (thrown.name(),))?.call1((message,))
            }
            Error::Fault(fault) => {
                let place = PyDict::new(py);
                place.set_item("model", &fault.model)?;
                place.set_item("time", fault.time.as_secs_f64())?;
                classes.call_method("ModelFault", (error.to_string(),), Some(&place))
            }
            _ => classes.call_method1("InputError", (error.to_string(),)),
        }
    };
    make().map_or_else(|failure| failure, PyErr::from_value)
}

pub fn duration(py: Python<'_>, text: Option<&str>) -> PyResult<Option<Duration>> {
    text.map(str::parse).transpose().map_err(|cause| raised(py, &smpw::Diagnostic::error(cause).into()))
}

pub fn simple<'py>(py: Python<'py>, value: &AnySimple) -> PyResult<Bound<'py, PyAny>> {
    match value {
        AnySimple::Bool(flag) => flag.into_bound_py_any(py),
        AnySimple::String8(text) => text.into_bound_py_any(py),
        AnySimple::Char8(byte) => char::from(*byte).into_bound_py_any(py),
        AnySimple::DateTime(date) => py.import("smpw._values")?.call_method1("date", (date.unix_nanos(),)),
        _ if value.kind().is_integer() => value.as_integer().into_bound_py_any(py),
        _ => value.as_f64().into_bound_py_any(py),
    }
}

pub fn to_python<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Simple(value) => simple(py, value),
        Value::Array(items) => {
            let items: Vec<_> = items.iter().map(|item| to_python(py, item)).collect::<PyResult<_>>()?;
            Ok(PyTuple::new(py, items)?.into_any())
        }
        Value::Structure(members) => {
            let all = PyDict::new(py);
            members.iter().try_for_each(|(name, member)| all.set_item(name, to_python(py, member)?))?;
            py.import("smpw._values")?.call_method1("Structure", (all,))
        }
        other => other.to_string().into_bound_py_any(py),
    }
}

pub fn from_python(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    nested(object, 0)
}

fn nested(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
    if depth > MAX_DEPTH {
        return Err(PyValueError::new_err("the value is nested too deeply"));
    }
    let inner = |item: Bound<'_, PyAny>| nested(&item, depth + 1);
    if object.is_instance_of::<PyBool>() {
        object.extract::<bool>().map(Value::from)
    } else if let Some(literal) = literal(object)? {
        Ok(literal)
    } else if object.is_instance_of::<PyInt>() {
        let whole = object.extract::<i64>().map(Value::from).or_else(|_| object.extract::<u64>().map(Value::from));
        whole.or_else(|_| object.extract::<f64>().map(Value::from))
    } else if object.is_instance_of::<PyFloat>() {
        object.extract::<f64>().map(Value::from)
    } else if object.is_instance_of::<PyString>() {
        object.extract::<String>().map(Value::from)
    } else if let Ok(members) = object.cast::<PyDict>() {
        let member = |(name, value): (Bound<'_, PyAny>, _)| Ok((name.extract()?, inner(value)?));
        members.copy()?.iter().map(member).collect::<PyResult<_>>().map(Value::Structure)
    } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
        object.try_iter()?.map(|item| inner(item?)).collect::<PyResult<_>>().map(Value::Array)
    } else {
        let plain = object.py().import("smpw._values")?.call_method1("plain", (object,))?;
        if plain.is_none() {
            return Err(PyTypeError::new_err(format!("{} is no value of an SMP type", object.get_type().name()?)));
        }
        inner(plain)
    }
}

/// A member of an `enum.Enum` goes by its name, even if it is a number or text too. An integer field takes its number.
fn literal(object: &Bound<'_, PyAny>) -> PyResult<Option<Value>> {
    if object.is_exact_instance_of::<PyInt>()
        || object.is_exact_instance_of::<PyFloat>()
        || object.is_exact_instance_of::<PyString>()
    {
        return Ok(None);
    }
    let name: Option<String> = object.py().import("smpw._values")?.call_method1("literal", (object,))?.extract()?;
    Ok(name.map(|name| match object.extract() {
        Ok(number) => Value::Literal(name, number),
        Err(_) => name.into(),
    }))
}

/// A value as `--set` takes it. Text is that already.
pub fn to_text(object: &Bound<'_, PyAny>) -> PyResult<String> {
    Ok(match from_python(object)? {
        Value::Simple(AnySimple::String8(text)) => text,
        other => other.to_string(),
    })
}

/// The items of a `set` keyword.
pub fn assignments(items: &[(String, Bound<'_, PyAny>)]) -> PyResult<Vec<Assignment>> {
    items
        .iter()
        .map(|(path, value)| Ok(Assignment { path: path.as_str().into(), value: to_text(value)?.into() }))
        .collect()
}

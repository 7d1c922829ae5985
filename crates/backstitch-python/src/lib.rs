//! The module `backstitch._native`. Its types and docs for Python are in `python/backstitch/_native.pyi`.

#![cfg(feature = "extension")]

mod algorithm;
mod case;
mod experiment;
mod job;
mod node;
mod ready;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
mod native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{experiment::Trials, job::Job};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn is_generator(text: &str) -> bool {
        text.parse::<backstitch::Generator>().is_ok()
    }
}

fn bad_input(cause: impl std::fmt::Display) -> PyErr {
    pyo3::exceptions::PyValueError::new_err(format!("{cause:#}"))
}

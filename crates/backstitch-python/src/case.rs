//! What the names in a request stand for in Python.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use backstitch_graph_files::{Format, ReadOptions, parse_with};
use backstitch_scenario::Request;
use pyo3::prelude::*;

use crate::algorithm::Own;
use crate::bad_input;
use crate::job::Control;
use crate::ready::Stoppable;

/// The source of a request's protocol.
pub(crate) enum Case {
    Ready(Stoppable),
    Own(Own),
}

/// Gives `request` the graph and the tables of noise that `host` has for it.
pub(crate) fn resolve(
    host: &Py<PyAny>,
    request: &mut Request,
    control: &Arc<Control>,
) -> PyResult<Case> {
    if let Some(cause) = control.abort_cause() {
        return Err(bad_input(cause));
    }
    let noises = Vec::from_iter([&request.noise].into_iter().chain(&request.tolerate));
    let (graph, tables, driver): (Option<String>, BTreeMap<PathBuf, String>, Option<Py<PyAny>>) =
        Python::attach(|py| {
            host.bind(py)
                .call_method1("case", (&request.topology, &request.protocol, noises))?
                .extract()
        })?;
    if let Some(text) = graph {
        let mut options = ReadOptions::default();
        options.format = Some(Format::Json);
        let network = parse_with(&text, &options, &request.limits)
            .and_then(|graph| graph.into_network(request.largest_component));
        request.network =
            Some(network.map_err(|it| bad_input(it.in_file(&request.topology)))?.into());
    }
    request.tables = tables;
    Ok(match driver {
        Some(driver) => Case::Own(Own::new(driver, control.clone())?),
        None => Case::Ready(Stoppable(control.clone())),
    })
}

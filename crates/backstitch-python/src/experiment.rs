//! An experiment whose plan may name Python's graphs and algorithms.

use std::num::{NonZeroU16, NonZeroUsize};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use backstitch_cli::embedded::{find_plan, parse_limits};
use backstitch_lab::{Error, Labels, Loaded, Outcome, Plan, SavedTrial, Shard};
use backstitch_scenario::{Request, Scenario, ScenarioError};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use serde_json::json;

use crate::bad_input;
use crate::case::{self, Case};
use crate::job::Control;

pub(crate) struct Order {
    /// The plan's file or preset, or what to call its `text`.
    pub(crate) path: PathBuf,
    pub(crate) text: Option<String>,
    pub(crate) out: Option<PathBuf>,
    pub(crate) threads: Option<NonZeroU16>,
    pub(crate) limits: Vec<String>,
}

/// Millions of them take far less memory here than as Python's objects.
#[pyclass(frozen, module = "backstitch._native")]
pub(crate) struct Trials(Vec<SavedTrial>);

#[pymethods]
impl Trials {
    fn to_json(&self) -> String {
        serde_json::to_string(&self.0).expect("trials are plain data")
    }
}

pub(crate) fn run(
    order: Order,
    host: &Py<PyAny>,
    control: &Arc<Control>,
) -> PyResult<(String, Trials)> {
    let limits = parse_limits(&order.limits).map_err(bad_input)?;
    let plan = match &order.text {
        Some(text) => Plan::parse(text, &order.path).map_err(bad_input),
        None => find_plan(&order.path, &limits).map_err(bad_input),
    }?;
    let prepared = plan.prepare_by(&limits, |request, labels| load(request, labels, host, control));
    let (experiment, mut notes) = prepared.map_err(bad_input)?;

    let folder = order.out.unwrap_or_else(|| plan.default_folder());
    let mut session = experiment.open(&folder, Shard::WHOLE).map_err(raised)?;
    let threads = order.threads.map(NonZeroUsize::from).or(thread::available_parallelism().ok());
    let ran = session.run(threads.unwrap_or(NonZeroUsize::MIN), &control.is_stopped, |progress| {
        control.done.store(progress.done, Relaxed);
        control.total.store(progress.total, Relaxed);
    });
    // A stopped experiment writes what it has, too.
    let results = ran.and(session.finish()).map_err(raised)?;
    notes.extend([results.notes(), results.plot_notes()].concat());
    let answer = json!({
        "rows": results.rows(), "text": results.to_string(), "notes": notes, "folder": folder.to_string_lossy(),
    });
    Ok((answer.to_string(), Trials(experiment.saved_trials(&folder).map_err(raised)?)))
}

fn load(
    mut request: Request,
    labels: Labels,
    host: &Py<PyAny>,
    control: &Arc<Control>,
) -> Result<Loaded, ScenarioError> {
    let case = case::resolve(host, &mut request, control).map_err(|error| {
        control.fail(error);
        ScenarioError::new("topology", "Python has refused it")
    });
    Ok(match case? {
        Case::Ready(source) => {
            Loaded::new(labels, Scenario::load_with(&request, &source)?, Scenario::run)
        }
        Case::Own(source) => {
            let (scenario, control) = (Scenario::load_with(&request, &source)?, control.clone());
            // Attached once, the thread keeps its Python state, and each later attachment is quick.
            Loaded::new(labels, scenario, move |scenario, seed| {
                let report = Python::attach(|py| py.detach(|| scenario.run(seed)));
                source.audit(report.as_ref().is_ok_and(|it| it.outcome == Outcome::Wrong));
                // The trial of an algorithm that is at fault must not be saved.
                control
                    .abort_cause()
                    .map_or(report, |cause| Err(ScenarioError::new("protocol", cause)))
            })
        }
    })
}

fn raised(error: Error) -> PyErr {
    match error {
        Error::Io { .. } | Error::Busy(_) => PyOSError::new_err(error.to_string()),
        _ => bad_input(error),
    }
}

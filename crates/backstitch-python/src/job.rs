//! One call from Python, which another thread can follow and stop.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use backstitch_cli::embedded::Call;
use pyo3::prelude::*;

use crate::bad_input;
use crate::case::{self, Case};
use crate::experiment::{self, Trials};

/// What the threads of one call share.
#[derive(Default)]
pub(crate) struct Control {
    pub(crate) is_stopped: AtomicBool,
    /// The first exception that has ended the work.
    failure: OnceLock<PyErr>,
    pub(crate) done: Arc<AtomicU64>,
    pub(crate) total: AtomicU64,
}

impl Control {
    #[inline(always)]
    pub(crate) fn abort_cause(&self) -> Option<&'static str> {
        self.is_stopped.load(Relaxed).then_some("it was stopped")
    }

    /// Stops the work, which is to end with `error`.
    pub(crate) fn fail(&self, error: PyErr) {
        let _ = self.failure.set(error);
        self.is_stopped.store(true, Relaxed);
    }

    /// The Rust error that an exception has led to must not hide it.
    fn outcome<T>(&self, py: Python<'_>, result: PyResult<T>) -> PyResult<T> {
        self.failure.get().map_or(result, |failure| Err(failure.clone_ref(py)))
    }
}

#[pyclass(frozen, module = "backstitch._native")]
#[derive(Default)]
pub(crate) struct Job(Arc<Control>);

#[pymethods]
impl Job {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn stop(&self) {
        self.0.is_stopped.store(true, Relaxed);
    }

    fn progress(&self) -> (u64, u64) {
        (self.0.done.load(Relaxed), self.0.total.load(Relaxed))
    }

    fn command(
        &self,
        py: Python<'_>,
        words: Vec<String>,
        host: Py<PyAny>,
        wants_page: bool,
    ) -> PyResult<(String, Vec<Option<Py<PyAny>>>)> {
        let (control, call) = (&self.0, Call::parse(&words).map_err(bad_input)?);
        let (mut request, progress) = (call.request(), control.done.clone());
        control.total.store(1000, Relaxed);
        let answer = py.detach(|| match case::resolve(&host, &mut request, control)? {
            Case::Ready(source) => {
                let answer = call.answer(&request, &source, wants_page, progress);
                Ok((answer.map_err(bad_input)?.0, Vec::new()))
            }
            Case::Own(source) => {
                let answer = call.answer(&request, &source, wants_page, progress);
                source.audit(answer.as_ref().is_ok_and(|it| it.0["outcome"] == "wrong"));
                answer.map_err(bad_input)
            }
        });
        let (answer, outputs) = control.outcome(py, answer)?;
        let outputs = outputs.iter().map(|output| output.as_ref().map(|it| it.object(py)));
        Ok((answer.to_string(), outputs.collect()))
    }

    #[pyo3(signature = (host, *, path, text, out, threads, limits))]
    #[expect(clippy::too_many_arguments, reason = "Python passes them by name")]
    fn experiment(
        &self,
        py: Python<'_>,
        host: Py<PyAny>,
        path: PathBuf,
        text: Option<String>,
        out: Option<PathBuf>,
        threads: Option<std::num::NonZeroU16>,
        limits: Vec<String>,
    ) -> PyResult<(String, Trials)> {
        let order = experiment::Order { path, text, out, threads, limits };
        self.0.outcome(py, py.detach(|| experiment::run(order, &host, &self.0)))
    }
}

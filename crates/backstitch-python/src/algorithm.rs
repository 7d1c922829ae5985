//! A Python algorithm as a protocol and as its source, and the verdict on what goes wrong in it.

use std::error::Error;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Once, OnceLock};
use std::{fmt, iter};

use backstitch::{Algorithm, Arrivals, Network, PartyId, Scheduled, Slots, Slotted};
use backstitch_scenario::{Source, Task};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::bad_input;
use crate::job::Control;
use crate::node::Node;

const DAMAGE_HINT: &str = "This does not happen without noise, so it arose on damaged messages. Until \
    the scheme finds the damage and rolls back, any neighbour may seem to send any number in any step, \
    and an algorithm must accept that.";
const NOT_DETERMINISTIC: &str = "the algorithm gives different outputs in two runs without noise; keep \
    all that changes in the state and not on `self`, and put any randomness into the inputs";
const NOT_COPIED: &str = "the algorithm goes on differently from a copy of its state, so it cannot be \
    rolled back; a copy may reorder a set, and separates a view from its array";

/// The attributes of `backstitch._algorithm.Bound`: an algorithm on one network.
#[derive(FromPyObject)]
pub(crate) struct Bound {
    pub(crate) bits: usize,
    pub(crate) steps: u64,
    pub(crate) nodes: Vec<Py<PyAny>>,
    pub(crate) parties: Py<PyDict>,
    pub(crate) start: Py<PyAny>,
    pub(crate) send: Py<PyAny>,
    pub(crate) receive: Py<PyAny>,
    pub(crate) output: Py<PyAny>,
    pub(crate) save: Py<PyAny>,
    pub(crate) restore: Py<PyAny>,
    same: Py<PyAny>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// A message that does not fit its slot is dropped, since damage can make any algorithm overflow.
    Noisy,
    /// Such a message is an error.
    Strict,
    /// Besides, each step goes on from a copy of the state.
    Copying,
}

/// What all nodes of all runs of one scenario share.
pub(crate) struct Shared {
    pub(crate) python: Arc<Bound>,
    pub(crate) network: Network,
    control: Arc<Control>,
    pub(crate) mode: Mode,
    /// Whether any run has dropped a message, and has copied a state for a rollback.
    pub(crate) has_dropped: AtomicBool,
    pub(crate) has_copied: AtomicBool,
    failure: OnceLock<PyErr>,
}

impl Shared {
    /// Calls into Python, unless the runs are aborted. An exception aborts them.
    pub(crate) fn call<T>(&self, call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        let result = self.abort_cause().is_none().then(|| Python::attach(call))?;
        result.map_err(|error| self.failure.set(error)).ok()
    }

    #[inline(always)]
    fn abort_cause(&self) -> Option<&str> {
        self.failure.get().map(|_| "it raised an exception").or(self.control.abort_cause())
    }
}

#[derive(Clone)]
pub(crate) struct Driven(Arc<Shared>);

impl Driven {
    fn new(python: Arc<Bound>, network: &Network, control: &Arc<Control>, mode: Mode) -> Self {
        let (network, control) = (network.clone(), control.clone());
        let (has_dropped, has_copied, failure) = Default::default();
        Self(Arc::new(Shared { python, network, control, mode, has_dropped, has_copied, failure }))
    }

    fn without_noise(&self, mode: Mode) -> PyResult<Vec<Value>> {
        let Shared { python, network, control, .. } = &*self.0;
        let fresh = Self::new(python.clone(), network, control, mode);
        let scheduled = Scheduled::new(Slotted(fresh.clone()), network).map_err(bad_input)?;
        let outputs = scheduled.run_noiseless(&vec![(); network.party_count()]);
        fresh.0.failure.get().map_or(Ok(outputs), |it| Err(Python::attach(|py| it.clone_ref(py))))
    }

    /// Fails if the algorithm breaks a rule even without noise.
    fn check_rules(&self) -> PyResult<()> {
        let outputs = self.without_noise(Mode::Strict)?;
        if outputs != self.without_noise(Mode::Strict)? {
            Err(bad_input(NOT_DETERMINISTIC))
        } else if self.0.has_copied.load(Relaxed) && outputs != self.without_noise(Mode::Copying)? {
            Err(bad_input(NOT_COPIED))
        } else {
            Ok(())
        }
    }
}

impl Algorithm for Driven {
    /// `Bound.start` knows the inputs.
    type Input = ();
    type State = Node;
    type Output = Value;

    fn bits(&self) -> usize {
        self.0.python.bits
    }

    fn steps(&self) -> u64 {
        self.0.python.steps
    }

    fn start(&self, me: PartyId, _: &[PartyId], (): &()) -> Node {
        Node::start(self.0.clone(), me)
    }

    fn send(&self, node: &Node, _: u64, slots: &mut Slots<'_, '_>) {
        node.send(slots);
    }

    fn receive(&self, node: &mut Node, _: u64, arrivals: &Arrivals<'_>) {
        node.receive(arrivals);
    }

    fn output(&self, node: &Node) -> Value {
        Value(node.output().map(Arc::new), self.0.clone())
    }

    #[inline(always)]
    fn abort_cause(&self) -> Option<&str> {
        self.0.abort_cause()
    }
}

/// An output. It has no object if the run was aborted.
#[derive(Clone)]
pub(crate) struct Value(Option<Arc<Py<PyAny>>>, Arc<Shared>);

impl Value {
    pub(crate) fn object(&self, py: Python<'_>) -> Py<PyAny> {
        self.0.as_ref().map_or_else(|| py.None(), |object| object.clone_ref(py))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        let same = &self.1.python.same;
        let compare =
            |py: Python<'_>| same.call1(py, (self.object(py), other.object(py)))?.is_truthy(py);
        self.1.call(compare).unwrap_or(false)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.1.call(|py| Ok(self.object(py).bind(py).repr()?.to_string()));
        f.write_str(&text.unwrap_or_default())
    }
}

/// The source of one scenario's algorithm, from a `backstitch._algorithm.Driver`.
#[derive(Clone)]
pub(crate) struct Own(Arc<Origin>);

struct Origin {
    driver: Py<PyAny>,
    revision: String,
    control: Arc<Control>,
    driven: OnceLock<Driven>,
    /// Each is tried once, however many trials call for it.
    fit: Once,
    rules: Once,
}

impl Own {
    pub(crate) fn new(driver: Py<PyAny>, control: Arc<Control>) -> PyResult<Self> {
        let revision = Python::attach(|py| driver.bind(py).getattr("revision")?.extract())?;
        let (driven, fit, rules) = (OnceLock::new(), Once::new(), Once::new());
        Ok(Self(Arc::new(Origin { driver, revision, control, driven, fit, rules })))
    }

    /// After a run, which perhaps `was_wrong`, fails the job if the algorithm is at fault.
    pub(crate) fn audit(&self, was_wrong: bool) {
        let Origin { control, driven, fit, rules, .. } = &*self.0;
        let Some(driven) = driven.get() else { return };
        let blame = |checked: PyResult<()>| checked.unwrap_or_else(|error| control.fail(error));
        if let Some(failure) = driven.0.failure.get() {
            blame(driven.check_rules());
            Python::attach(|py| {
                let _ = failure.add_note(py, DAMAGE_HINT);
                control.fail(failure.clone_ref(py));
            });
        } else if was_wrong {
            rules.call_once(|| blame(driven.check_rules()));
        } else if driven.0.has_dropped.load(Relaxed) {
            fit.call_once(|| blame(driven.without_noise(Mode::Strict).map(drop)));
        }
    }
}

impl Source for Own {
    type Protocol = Slotted<Driven>;

    fn name(&self) -> &str {
        "python"
    }

    fn revision(&self) -> String {
        self.0.revision.clone()
    }

    fn protocol(&self, task: &Task<'_>) -> Result<Slotted<Driven>, Box<dyn Error>> {
        let Origin { driver, control, driven, .. } = &*self.0;
        // An attack asks again, for the run under its script.
        if let Some(known) = driven.get() {
            return Ok(Slotted(known.clone()));
        }
        let bound =
            Python::attach(|py| driver.bind(py).call_method1("bind", (task.names(),))?.extract());
        let bound: Bound = bound.map_err(|error| control.fail(error)).or(Err("it cannot start"))?;
        let new = || Driven::new(bound.into(), task.network(), control, Mode::Noisy);
        Ok(Slotted(driven.get_or_init(new).clone()))
    }

    fn inputs(
        &self,
        _: &Slotted<Driven>,
        task: &Task<'_>,
        _: u64,
    ) -> Result<Vec<()>, Box<dyn Error>> {
        Ok(iter::repeat_n((), task.names().len()).collect())
    }
}

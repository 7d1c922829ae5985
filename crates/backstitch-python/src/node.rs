//! One node's Python state, which can be rolled back although the user's methods may change it in place.
//!
//! Each `send` is called once, straight after the `start` or `receive` before it. A clone holds no live
//! object, but an earlier deep copy and the messages since, from which the state can be made again.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use backstitch::{Arrivals, PartyId, Slots};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyInt, PyMapping};

use crate::algorithm::{Mode, Shared};
use crate::bad_input;

/// Messages in a row: for each the other party's number, and then its words.
type Mail = Rc<[u64]>;

pub(crate) struct Node {
    shared: Arc<Shared>,
    me: PartyId,
    step: u64,
    outbox: Mail,
    live: Option<Py<PyAny>>,
    /// There is none until the node is first cloned.
    past: RefCell<Option<Rc<Past>>>,
    /// The time in the user's methods since the last rollback.
    worked: Duration,
}

/// Only the node with the live state adds to it. Its clones read up to their own steps.
struct Past {
    copy: Rc<Py<PyAny>>,
    step: u64,
    inboxes: RefCell<Vec<Mail>>,
    /// What `worked` must reach before another copy is due.
    due: Duration,
}

impl Past {
    fn before(&self, step: u64) -> Vec<Mail> {
        self.inboxes.borrow()[..(step - self.step) as usize].to_vec()
    }
}

impl Node {
    pub(crate) fn start(shared: Arc<Shared>, me: PartyId) -> Self {
        let mut node = Self {
            shared,
            me,
            step: 0,
            outbox: Mail::default(),
            live: None,
            past: None.into(),
            worked: Duration::ZERO,
        };
        let started = node.shared.call(|py| {
            let neighbours = node.shared.network.neighbours(me).iter().map(|it| it.index());
            let state = node
                .shared
                .python
                .start
                .bind(py)
                .call1((me.index(), Vec::from_iter(neighbours)))?;
            Ok((node.ask_send(&state, 0)?, Some(state.unbind())))
        });
        (node.outbox, node.live) = started.unwrap_or_default();
        node
    }

    pub(crate) fn send(&self, slots: &mut Slots<'_, '_>) {
        for (to, words) in self.messages(&self.outbox) {
            let mut message = slots.to(to).expect("only a neighbour's messages are kept");
            words.iter().for_each(|&word| _ = message.put(word, 64));
        }
    }

    pub(crate) fn receive(&mut self, arrivals: &Arrivals<'_>) {
        let mut inbox = Vec::with_capacity(arrivals.messages().count() * (1 + self.words()));
        for (from, mut message) in arrivals.messages() {
            inbox.push(from.index() as u64);
            inbox.extend((0..self.words()).map(|_| message.take(64)));
        }
        let (live, mut spent) = (self.live.take(), Duration::ZERO);
        if let (None, Some(past)) = (&live, self.past.get_mut()) {
            let (copy, inboxes) = (past.copy.clone(), past.before(self.step).into());
            *past = Past { copy, step: past.step, inboxes, due: Duration::ZERO }.into();
        }
        let next = self.shared.call(|py| {
            let state = live.map_or_else(|| self.revived(py), |live| Ok(live.into_bound(py)))?;
            let state =
                if self.shared.mode == Mode::Copying { self.copied(&state)? } else { state };
            let start = Instant::now();
            let (outbox, state) = self.advance(state, self.step, &inbox)?;
            spent = start.elapsed();
            Ok((outbox, Some(state.unbind())))
        });
        (self.outbox, self.live) = next.unwrap_or_default();
        (self.step, self.worked) = (self.step + 1, self.worked + spent);
        if let Some(past) = self.past.get_mut() {
            past.inboxes.borrow_mut().push(inbox.into());
        }
    }

    /// `output` gets a copy, as it too may change the state, and may be asked again.
    pub(crate) fn output(&self) -> Option<Py<PyAny>> {
        let python = &self.shared.python;
        self.shared.call(|py| {
            let state = match &self.live {
                Some(live) => self.copied(live.bind(py))?,
                None => self.revived(py)?,
            };
            python.output.call1(py, (state,))
        })
    }

    fn copied<'py>(&self, state: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, python) = (state.py(), &self.shared.python);
        python.restore.bind(py).call1((python.save.call1(py, (state,))?,))
    }

    fn revived<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let past = self.past.borrow();
        let past = past.as_ref().expect("a node without a state is a clone, or aborted");
        let state = self.shared.python.restore.bind(py).call1((&*past.copy,))?;
        let mut steps = (past.step..).zip(past.before(self.step));
        steps.try_fold(state, |state, (step, inbox)| Ok(self.advance(state, step, &inbox)?.1))
    }

    /// Ends `step`, and gives the messages and the state of the next.
    fn advance<'py>(
        &self,
        state: Bound<'py, PyAny>,
        step: u64,
        mail: &[u64],
    ) -> PyResult<(Mail, Bound<'py, PyAny>)> {
        let (py, python) = (state.py(), &self.shared.python);
        let inbox = PyDict::new(py);
        for (from, words) in self.messages(mail) {
            inbox.set_item(&python.nodes[from.index()], number(py, words)?)?;
        }
        let next = python.receive.bind(py).call1((&state, step, inbox))?;
        if next.is_none() && !state.is_none() {
            return Err(PyTypeError::new_err(
                "`receive` returned None; it must return the new state",
            ));
        }
        Ok((self.ask_send(&next, step + 1)?, next))
    }

    fn ask_send(&self, state: &Bound<'_, PyAny>, step: u64) -> PyResult<Mail> {
        let (py, python, mut mail) = (state.py(), &self.shared.python, Vec::new());
        if step == python.steps {
            return Ok(Mail::default());
        }
        let given = python.send.bind(py).call1((state, step))?;
        let messages = match given.cast::<PyDict>() {
            Ok(messages) => messages.clone(),
            Err(_) if given.cast::<PyMapping>().is_ok() => {
                py.get_type::<PyDict>().call1((&given,))?.cast_into()?
            }
            Err(_) => {
                return Err(PyTypeError::new_err(format!(
                    "`send` must return a dict, not {given:?}"
                )));
            }
        };
        let neighbours = self.shared.network.neighbours(self.me);
        mail.reserve(messages.len().min(neighbours.len()) * (1 + self.words()));
        for (to, value) in messages {
            let party =
                python.parties.bind(py).get_item(&to)?.map(|it| it.extract()).transpose()?;
            let party = party.filter(|&it| neighbours.binary_search(&PartyId::new(it)).is_ok());
            let length = mail.len();
            mail.extend(party.map(|party| party as u64));
            let cause = match party {
                Some(_) if append_words(&value, python.bits, &mut mail).is_some() => continue,
                Some(_) => format!("a message is a whole number from 0 to 2**{} - 1", python.bits),
                None => "that is not its neighbour".to_owned(),
            };
            if self.shared.mode != Mode::Noisy {
                let me = python.nodes[self.me.index()].bind(py);
                return Err(bad_input(format!(
                    "in step {step}, node {me:?} sends {value:?} to {to:?}, but {cause}"
                )));
            }
            mail.truncate(length);
            self.shared.has_dropped.store(true, Relaxed);
        }
        Ok(mail.into())
    }

    fn words(&self) -> usize {
        self.shared.python.bits.div_ceil(64)
    }

    fn messages<'a>(
        &self,
        mail: &'a [u64],
    ) -> impl Iterator<Item = (PartyId, &'a [u64])> + use<'a> {
        mail.chunks(1 + self.words()).map(|it| (PartyId::new(it[0] as usize), &it[1..]))
    }
}

impl Clone for Node {
    fn clone(&self) -> Self {
        let is_due = self.past.borrow().as_ref().is_none_or(|past| self.worked >= past.due);
        if let Some(live) = self.live.as_ref().filter(|_| is_due) {
            self.shared.has_copied.store(true, Relaxed);
            let start = Instant::now();
            let copy = self.shared.call(|py| self.shared.python.save.call1(py, (live,)));
            // Young's interval for checkpoints, which balances copying against running steps again.
            let (cost, calm) = (start.elapsed().as_secs_f64(), self.worked.as_secs_f64());
            let due = self.worked + Duration::from_secs_f64((2.0 * cost * (calm + cost)).sqrt());
            let past = |copy| Past {
                copy: Rc::new(copy),
                step: self.step,
                inboxes: RefCell::default(),
                due,
            };
            self.past.replace(copy.map(past).map(Rc::new));
        }
        let (shared, outbox, past) = (self.shared.clone(), self.outbox.clone(), self.past.clone());
        Self { shared, outbox, live: None, past, worked: Duration::ZERO, ..*self }
    }
}

fn number<'py>(py: Python<'py>, words: &[u64]) -> PyResult<Bound<'py, PyAny>> {
    if let [word] = words {
        return Ok(word.into_pyobject(py)?.into_any());
    }
    let bytes = Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    py.get_type::<PyInt>().call_method1("from_bytes", (PyBytes::new(py, &bytes), "little"))
}

/// `None` unless `value` is a whole number of at most so many `bits`.
fn append_words(value: &Bound<'_, PyAny>, bits: usize, mail: &mut Vec<u64>) -> Option<()> {
    if bits <= 64 {
        // NumPy's booleans are no integers.
        mail.push(value.extract().or_else(|_| value.extract::<bool>().map(u64::from)).ok()?);
    } else {
        let whole = value.call_method0("__index__").ok()?;
        let bytes = whole.call_method1("to_bytes", (8 * bits.div_ceil(64), "little")).ok()?;
        let (words, _) = bytes.cast::<PyBytes>().ok()?.as_bytes().as_chunks();
        mail.extend(words.iter().map(|&word| u64::from_le_bytes(word)));
    }
    (bits.is_multiple_of(64) || mail.last()? >> (bits % 64) == 0).then_some(())
}

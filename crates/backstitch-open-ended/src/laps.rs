//! Protocols without a last step: a reading for each lap, and a result from each.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use backstitch::Protocol;

/// A protocol whose [schedule](Protocol::schedule) is one lap, which runs over and over.
///
/// A party's [output](Protocol::output) after its last step of a lap is its result of that lap.
pub trait Endless: Protocol {
    /// What a party takes in afresh for each lap.
    type Reading;

    /// Takes in the reading for the lap that is about to start.
    fn begin_lap(&self, state: &mut Self::State, reading: &Self::Reading);
}

/// One party's readings and results, without their types.
pub(crate) trait Laps<P>: Send {
    /// Begins `lap`, after keeping the result of any lap before it.
    fn begin(&mut self, protocol: &P, state: &mut P::State, lap: u64)
    where
        P: Protocol;

    /// Hands out the results of the first `ended` laps, unless that is done. No run will begin any of
    /// the first `settled` laps again.
    fn commit(&mut self, ended: u64, settled: u64);
}

/// All copies of a party's state share it.
pub(crate) struct SharedLaps<P>(Arc<Mutex<dyn Laps<P>>>);

impl<P> SharedLaps<P> {
    pub(crate) fn new(
        read: impl FnMut(u64) -> P::Reading + Send + 'static,
        deliver: impl FnMut(u64, P::Output) + Send + 'static,
    ) -> Self
    where
        P: Endless<Reading: Send + 'static, Output: Send + 'static>,
    {
        let (readings, results) = (VecDeque::new(), VecDeque::new());
        let buffers = Buffers { read, readings, first_reading: 0, deliver, results, delivered: 0 };
        Self(Arc::new(Mutex::new(buffers)))
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, dyn Laps<P> + 'static> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<P> Clone for SharedLaps<P> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

struct Buffers<Read, Reading, Deliver, Output> {
    read: Read,
    /// A lap that is run again must get the same reading.
    readings: VecDeque<Reading>,
    first_reading: u64,
    deliver: Deliver,
    /// What the latest run of each lap gave. The state that is committed comes from those runs.
    results: VecDeque<Output>,
    delivered: u64,
}

impl<P, Read, Deliver> Laps<P> for Buffers<Read, P::Reading, Deliver, P::Output>
where
    P: Endless<Reading: Send, Output: Send>,
    Read: FnMut(u64) -> P::Reading + Send,
    Deliver: FnMut(u64, P::Output) + Send,
{
    fn begin(&mut self, protocol: &P, state: &mut P::State, lap: u64) {
        if let Some(index) = lap.checked_sub(self.delivered + 1) {
            match self.results.get_mut(index as usize) {
                Some(outdated) => *outdated = protocol.output(state),
                None => self.results.push_back(protocol.output(state)),
            }
        }
        let index = (lap - self.first_reading) as usize;
        if index == self.readings.len() {
            self.readings.push_back((self.read)(lap));
        }
        protocol.begin_lap(state, &self.readings[index]);
    }

    fn commit(&mut self, ended: u64, settled: u64) {
        for result in self.results.drain(..ended.saturating_sub(self.delivered) as usize) {
            (self.deliver)(self.delivered, result);
            self.delivered += 1;
        }
        self.readings.drain(..(settled - self.first_reading) as usize);
        self.first_reading = settled;
    }
}

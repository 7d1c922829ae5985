//! `bfs` and `leader`: each party keeps the best value so far, and tells its neighbours when that is news.

use backstitch_network::PartyId;
use backstitch_protocol::{Algorithm, Arrivals, Slots};

use crate::{Input, Output, Value};

/// The width of the numbers by which a leader is elected.
const RANK_BITS: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Flood {
    is_search: bool,
    bits: usize,
    steps: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Best {
    value: u64,
    is_news: bool,
}

impl Flood {
    /// The width leaves room for a distance of all ones, which no party can have.
    pub(crate) fn search(steps: Option<u64>, parties: u64) -> Self {
        let bits = parties.max(1).ilog2() as usize + 1;
        Self { is_search: true, bits, ..Self::election(steps, parties) }
    }

    pub(crate) fn election(steps: Option<u64>, parties: u64) -> Self {
        let steps = steps.unwrap_or(parties.saturating_sub(1));
        Self { is_search: false, bits: RANK_BITS, steps }
    }

    pub(crate) fn input_bits(&self) -> usize {
        if self.is_search { 0 } else { self.bits }
    }
}

impl Algorithm for Flood {
    type Input = Input;
    type State = Best;
    type Output = Output;

    fn bits(&self) -> usize {
        self.bits
    }

    fn steps(&self) -> u64 {
        self.steps
    }

    fn start(&self, me: PartyId, _: &[PartyId], input: &Input) -> Best {
        match (self.is_search, me.index()) {
            (true, 0) => Best { value: 0, is_news: true },
            (true, _) => Best { value: (1 << self.bits) - 1, is_news: false },
            (false, _) => Best { value: input.values[0].words()[0], is_news: true },
        }
    }

    fn send(&self, best: &Best, _: u64, slots: &mut Slots<'_, '_>) {
        if best.is_news {
            slots.to_all(best.value);
        }
    }

    fn receive(&self, best: &mut Best, _: u64, arrivals: &Arrivals<'_>) {
        let heard = arrivals.messages().map(|(_, mut message)| message.take(self.bits));
        let value = match self.is_search {
            true => heard.map(|distance| distance + 1).fold(best.value, u64::min),
            false => heard.fold(best.value, u64::max),
        };
        *best = Best { value, is_news: value != best.value };
    }

    fn output(&self, best: &Best) -> Output {
        Output(vec![Value::from_words(self.bits, [best.value])])
    }
}

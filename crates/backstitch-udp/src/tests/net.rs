//! The network of these tests.

use std::collections::BTreeMap;
use std::time::Duration;

use backstitch::{Party, PartyId, Setup};
use backstitch_sim::{Noise, Simulation};
use backstitch_workloads::{Input, Output, Workload};

use super::inputs;
use crate::agreement::Terms;
use crate::endpoint::Endpoint;
use crate::{Cause, Report, Traffic, UdpError};

const SEED: u64 = 5;
/// A run that lasts longer has hung.
const LIMIT: Duration = Duration::from_secs(200);

pub(super) struct Net {
    setup: Setup<Workload>,
    inputs: Vec<Input>,
    pub(super) seats: Vec<Seat>,
}

pub(super) struct Seat {
    pub(super) endpoint: Endpoint<Party<Workload>>,
    pub(super) start: Duration,
    /// The party dies once it has sent this many datagrams.
    pub(super) lifespan: u64,
    ending: Option<Ending>,
}

/// A datagram on its way.
#[derive(Clone, Debug)]
pub(super) struct Flight {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) bytes: Vec<u8>,
    pub(super) delay: Duration,
}

#[derive(Debug)]
pub(super) struct Ending {
    pub(super) at: Duration,
    /// `None` for a party that died.
    pub(super) result: Option<Result<Report<Output>, UdpError>>,
}

pub(super) struct Run {
    pub(super) endings: Vec<Ending>,
    /// The outputs of the protocol alone.
    pub(super) expected: Vec<Output>,
}

impl Seat {
    pub(super) fn new(setup: &Setup<Workload>, party: usize, key_seed: u64, nonce: u64) -> Self {
        let me = PartyId::new(party);
        let keys = setup.keys_from_seed(me, key_seed);
        let party = Party::new(setup, me, &inputs(setup, SEED)[party], &keys).unwrap();
        let endpoint = Endpoint::new(party, setup.network(), me, &keys, Terms::new(setup), nonce);
        Self { endpoint, start: Duration::ZERO, lifespan: u64::MAX, ending: None }
    }
}

impl Net {
    pub(super) const KEY_SEED: u64 = SEED;

    /// Party i has the nonce i + 1.
    pub(super) fn new(setup: &Setup<Workload>) -> Self {
        Self::with_nonces_from(setup, 1)
    }

    pub(super) fn with_nonces_from(setup: &Setup<Workload>, first: u64) -> Self {
        let seat = |party| Seat::new(setup, party, SEED, first + party as u64);
        let seats = (0..setup.network().party_count()).map(seat).collect();
        Self { setup: setup.clone(), inputs: inputs(setup, SEED), seats }
    }

    pub(super) fn losing(mut self, share: f64, seed: u64) -> Self {
        for seat in &mut self.seats {
            (seat.endpoint.outlet.loss, seat.endpoint.outlet.seed) = (share, seed);
        }
        self
    }

    /// The bits that the simulator sends without noise.
    pub(super) fn simulated_bits(&self) -> u64 {
        let simulation = Simulation::from(self.setup.clone());
        simulation.trial(&self.inputs, &Noise::None, SEED).run().unwrap().sent_bits
    }

    pub(super) fn run(self) -> Run {
        self.run_over(|flight| vec![flight])
    }

    /// `channel` turns each datagram sent into those that arrive.
    pub(super) fn run_over(mut self, mut channel: impl FnMut(Flight) -> Vec<Flight>) -> Run {
        let (mut flights, mut count) = (BTreeMap::<_, Flight>::new(), 0u64);
        while let Some((mut now, party)) = self.next_timer() {
            assert!(now < LIMIT, "the run hangs");
            let mut sent = Vec::new();
            if let Some(next) = flights.first_entry().filter(|next| next.key() <= &(now, u64::MAX))
            {
                let ((arrival, _), flight) = next.remove_entry();
                now = arrival;
                self.wake(flight.to, Some(&flight), now, &mut sent);
            } else {
                self.wake(party, None, now, &mut sent);
            }
            for flight in sent.into_iter().flat_map(&mut channel) {
                count += 1;
                flights.insert((now + flight.delay, count), flight);
            }
        }
        let endings = self.seats.into_iter().flat_map(|seat| seat.ending).collect();
        Run { endings, expected: self.setup.scheduled().run_noiseless(&self.inputs) }
    }

    fn next_timer(&self) -> Option<(Duration, usize)> {
        let living = self.seats.iter().zip(0..).filter(|(seat, _)| seat.ending.is_none());
        living.map(|(seat, party)| (seat.start + seat.endpoint.next_timer(), party)).min()
    }

    fn wake(&mut self, me: usize, heard: Option<&Flight>, at: Duration, sent: &mut Vec<Flight>) {
        let (network, seat) = (self.setup.network(), &mut self.seats[me]);
        let Some(now) = at.checked_sub(seat.start).filter(|_| seat.ending.is_none()) else {
            return;
        };
        if let Some(flight) = heard {
            let port = network.port(PartyId::new(me), PartyId::new(flight.from));
            seat.endpoint.receive(port, &flight.bytes, now);
        }
        let goes_on = seat.endpoint.poll(now, &mut |port, bytes| {
            if seat.lifespan > 0 {
                seat.lifespan -= 1;
                let to = network.neighbours(PartyId::new(me))[port].index();
                sent.push(Flight { from: me, to, bytes: bytes.to_vec(), delay: Duration::ZERO });
            }
        });
        if seat.lifespan == 0 || !goes_on {
            let result = (seat.lifespan > 0).then(|| seat.endpoint.report(now));
            seat.ending = Some(Ending { at, result });
        }
    }
}

impl Run {
    pub(super) fn report(&self, party: usize) -> &Report<Output> {
        self.endings[party].result.as_ref().expect("it lives").as_ref().unwrap()
    }

    pub(super) fn faults(&self, party: usize) -> Vec<(usize, Cause)> {
        self.report(party).faults.iter().map(|fault| (fault.party.index(), fault.cause)).collect()
    }

    pub(super) fn total(&self, count: impl Fn(&Traffic) -> u64) -> u64 {
        (0..self.endings.len()).map(|party| count(&self.report(party).traffic)).sum()
    }

    /// When the last party ended.
    pub(super) fn duration(&self) -> Duration {
        self.endings.iter().map(|ending| ending.at).max().unwrap()
    }

    #[track_caller]
    pub(super) fn assert_correct(&self) {
        for (party, expected) in self.expected.iter().enumerate() {
            assert_eq!(self.faults(party), [], "party {party}");
            assert_eq!(self.report(party).output.as_ref(), Some(expected), "party {party}");
        }
    }
}

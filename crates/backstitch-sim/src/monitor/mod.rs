//! The paper's analysis, checked on a real run: the potential φ of its Section 4.1, Lemma 4.2 and
//! Proposition A.2. A search by lengths is held to its own bound instead.

mod constants;
mod link;
mod reference;
mod traffic;
mod violation;
#[cfg(test)]
mod witnesses;

use std::fmt;
use std::ops::ControlFlow;

use backstitch::{Conditions, DirectedLink, Party, Phase, Protocol, Search, Setup, Symbols};

use crate::agreement::both_ends;
use crate::{Agreement, Observer};
use constants::Constants;
use link::LinkWatch;
use reference::Reference;
use traffic::{Damage, IterationTraffic};
use violation::Verdict;
pub use violation::{Invariant, Violation};

/// The paper's quantities after an iteration.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// G*: the chunks on which every link agrees.
    pub agreed: u64,
    /// H*: the length of the longest transcript. B* is its lead over `agreed`.
    pub longest: u64,
    /// The sum of the links' meeting-points potentials.
    pub search_potential: i128,
    /// The errors so far: damaged hashes, and other damaged symbols. With `collisions` it is EHC.
    pub errors: u64,
    /// The hashes so far that arrived intact and matched although their subjects differ.
    pub collisions: u64,
    /// φ. In a search by lengths it is 2G* − H*.
    pub potential: i128,
    /// ℓ: the links with an error or a collision in this iteration.
    pub troubled_links: u64,
    sent_bits: [u64; Phase::ALL.len()],
}

impl Reading {
    /// The bits that all parties sent in `phase` of this iteration.
    pub fn sent_bits(&self, phase: Phase) -> u64 {
        self.sent_bits.get(phase as usize).copied().unwrap_or(0)
    }
}

/// An [`Observer`] that takes a [`Reading`] after every iteration, and ends the run at the first
/// [`Invariant`] that fails.
///
/// [`Invariant::Prefix`] always applies. The others do as far as the [layout](backstitch::Layout)
/// claims them: not if a phase is left out.
///
/// ```
/// # use backstitch::{Scheduled, Scheme};
/// # use backstitch_sim::{Monitor, Noise, Simulation};
/// # let network = "ring:4".parse::<backstitch_network::Generator>()?.build();
/// # let mix = backstitch_workloads::Workload::mix(20, &network, &Default::default())?;
/// # let inputs = mix.deal(&mix.random_values(1), 1);
/// let simulation = Simulation::coded(Scheduled::new(mix, &network)?, &Scheme::paper())?;
/// let mut monitor = Monitor::new(simulation.setup().unwrap(), &inputs, 1);
/// simulation.trial(&inputs, &Noise::Link(30), 1).run_observed(&mut monitor)?;
/// assert_eq!((monitor.violation(), monitor.reading().errors), (None, 30));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Monitor<P: Protocol> {
    setup: Setup<P>,
    seed: u64,
    constants: Constants,
    agreement: Agreement,
    links: Vec<LinkWatch>,
    traffic: IterationTraffic,
    reference: Reference<P>,
    reading: Reading,
    violation: Option<Violation>,
    /// After a spoilt exchange of keys, only the prefix is claimed.
    keys_differ: bool,
}

impl<P: Protocol> Monitor<P> {
    /// A monitor for one run of `setup` on `inputs`. It uses `seed` only to name the run.
    ///
    /// # Panics
    /// Unless there is one input for each party.
    pub fn new(setup: &Setup<P>, inputs: &[P::Input], seed: u64) -> Self {
        let network = setup.network();
        Self {
            setup: setup.clone(),
            seed,
            constants: Constants::SMALLEST,
            agreement: Agreement::new(network),
            links: network.upward_links().map(|link| LinkWatch::new(network, link)).collect(),
            traffic: IterationTraffic::new(setup),
            reference: Reference::new(setup, inputs),
            reading: Reading::default(),
            violation: None,
            keys_differ: false,
        }
    }

    /// The paper's K, by which φ must rise: a fifth of a chunk for `paper`, and otherwise m.
    pub fn unit(&self) -> u64 {
        self.setup.layout().potential_unit()
    }

    /// The reading after the last iteration that has ended.
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// Each link's G after the last iteration that has ended.
    pub fn agreement(&self) -> &Agreement {
        &self.agreement
    }

    /// The first invariant that failed.
    pub fn violation(&self) -> Option<&Violation> {
        self.violation.as_ref()
    }

    /// `exchanged` is false in the middle of an exchange that spans several iterations.
    fn read(&mut self, parties: &[Party<P>], exchanged: bool) -> Reading {
        self.agreement.update(parties);
        let mut reading = Reading {
            agreed: self.agreement.everywhere() as u64,
            errors: self.reading.errors,
            collisions: self.reading.collisions,
            sent_bits: self.traffic.totals(),
            ..Reading::default()
        };
        let (mut common, damage) = (0, exchanged.then_some(&self.traffic.damage[..]));
        for link in &mut self.links {
            let ends = both_ends(self.setup.network(), parties, link.id);
            link.update(ends, self.agreement.on(link.id), damage);
            common += link.now.common as i128;
            reading.longest = reading.longest.max(link.now.longest() as u64);
            reading.search_potential += link.now.potential(&self.constants);
            reading.errors += link.trouble.errors;
            reading.collisions += link.trouble.collisions;
            reading.troubled_links += u64::from(link.trouble.errors + link.trouble.collisions > 0);
        }
        if self.setup.parameters().search == Search::Lengths {
            let potential = 2 * i128::from(reading.agreed) - i128::from(reading.longest);
            return Reading { potential, search_potential: 0, ..reading };
        }
        let (unit, Constants { c1, c7, .. }) = (i128::from(self.unit()), self.constants);
        let lead = i128::from(reading.longest - reading.agreed);
        let errors_and_collisions = i128::from(reading.errors + reading.collisions);
        reading.potential = unit / self.links.len() as i128 * common
            + unit * (c7 * errors_and_collisions - c1 * lead - reading.search_potential);
        reading
    }

    /// Judges the iteration that started with the reading `before`.
    fn judge(&mut self, iteration: u64, parties: &[Party<P>], before: &Reading) -> Verdict {
        self.reference.compare(parties, self.agreement.untouched..self.reading.agreed as usize)?;
        if iteration == 0 {
            let mut links =
                self.links.iter().map(|it| both_ends(self.setup.network(), parties, it.id));
            self.keys_differ = links.any(|[near, far]| !near.shares_key(&far));
        }
        if self.keys_differ {
            return Ok(());
        }
        // Traffic comes before φ, as it names the phase at fault.
        self.traffic.judge(&self.conditions(iteration, before))?;
        if self.setup.layout().keeps_potential() {
            self.judge_links()?;
            self.judge_rise(self.reading.potential - before.potential)?;
        }
        if self.setup.layout().keeps_length_bound() {
            self.judge_lengths(self.reading.potential - before.potential)?;
        }
        Ok(())
    }

    fn conditions(&self, iteration: u64, before: &Reading) -> Conditions {
        let mut conditions = Conditions::default();
        conditions.iteration = iteration;
        conditions.starts_level = before.agreed == before.longest;
        conditions.troubled_links = self.reading.troubled_links;
        self.links.iter().for_each(|link| link.add_to(&mut conditions));
        conditions
    }

    fn judge_links(&self) -> Verdict {
        for link in &self.links {
            let (potential, gap) = (link.now.potential(&self.constants), link.now.gap() as u64);
            if potential < gap.into() {
                return Err((link.id, Invariant::SearchPotential { potential, gap }));
            }
        }
        Ok(())
    }

    fn judge_lengths(&self, change: i128) -> Verdict {
        let least_change = |link: &&LinkWatch| (link.trouble.least_change(), link.now.common);
        let worst = self.links.iter().min_by_key(least_change).expect("a set-up has a link");
        let least = worst.trouble.least_change();
        if change >= least { Ok(()) } else { Err((worst.id, Invariant::Lengths { change, least })) }
    }

    fn judge_rise(&self, rise: i128) -> Verdict {
        let constants = &self.constants;
        let mild: u64 = self.links.iter().map(|link| link.trouble.errors_outside_hashes).sum();
        let unneeded = i128::from(mild) * (constants.c7 - constants.outside_hashes);
        let least = i128::from(self.unit()) * (1 + unneeded);
        if rise >= least {
            return Ok(());
        }
        let worst = self.links.iter().min_by_key(|link| (link.gain(constants), link.now.common));
        let worst = worst.expect("a set-up has a link").id;
        Err((worst, Invariant::Rise { rise, least: least.try_into().unwrap_or(u64::MAX) }))
    }
}

impl<P: Protocol> Observer<P> for Monitor<P> {
    #[inline]
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        self.traffic.count(link, round, sent, heard);
    }

    fn iteration_ended(&mut self, iteration: u64, parties: &[Party<P>]) -> ControlFlow<()> {
        let before = self.reading.clone();
        let exchanged = (iteration + 1).is_multiple_of(self.setup.layout().repair_span())
            || iteration + 1 == self.setup.timetable().iterations();
        self.reading = self.read(parties, exchanged);
        if exchanged {
            self.traffic.damage.fill(Damage::default());
        }
        if self.violation.is_none()
            && let Err((link, invariant)) = self.judge(iteration, parties, &before)
        {
            let link = self.setup.network().ends(link);
            self.violation = Some(Violation { seed: self.seed, iteration, link, invariant });
        }
        self.traffic.next_iteration();
        if self.violation.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl<P: Protocol> fmt::Debug for Monitor<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Monitor");
        fields.field("reading", &self.reading).field("violation", &self.violation);
        fields.finish_non_exhaustive()
    }
}

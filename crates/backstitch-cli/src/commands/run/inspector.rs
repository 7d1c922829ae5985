//! `--check` and `--trace`: the monitor's view of a run.

use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Result, bail};
use backstitch::{DirectedLink, Party, Protocol, Symbols};
use backstitch_scenario::{Scenario, Source};
use backstitch_sim::{Monitor, Observer};

use super::trace::Trace;
use crate::summary::Summary;
use crate::terminal;

pub(super) struct Inspector<P: Protocol> {
    monitor: Monitor<P>,
    /// What a check that passes has verified; `None` without `--check`.
    checked: Option<&'static str>,
    trace: Option<Trace>,
}

impl<P: Protocol> Inspector<P> {
    pub(super) fn new(
        scenario: &Scenario<impl Source<Protocol = P>>,
        seed: u64,
        check: bool,
        trace: Option<&Path>,
    ) -> Result<Self> {
        let option = if check { "--check" } else { "--trace" };
        let Some(setup) = scenario.simulation().setup() else {
            bail!(
                "{option} follows a scheme's iterations, and open-ended runs and the baselines have none"
            );
        };
        let layout = setup.layout();
        let checked = match (layout.keeps_potential(), layout.bounds_traffic()) {
            _ if layout.keeps_length_bound() => "the prefix, the bound by lengths and the traffic",
            (true, _) => "the prefix, the potential and the traffic",
            (false, true) => "the prefix and the traffic",
            (false, false) => "the prefix only",
        };
        Ok(Self {
            monitor: Monitor::new(setup, &scenario.try_inputs(seed)?, seed),
            checked: check.then_some(checked),
            trace: trace.map(|path| Trace::create(path, setup.network())).transpose()?,
        })
    }

    /// Adds the check's result to `summary`, and tells whether it failed.
    pub(super) fn conclude(&self, summary: &mut Summary) -> bool {
        let Some(checked) = self.checked else { return false };
        let violation = self.monitor.violation().map(ToString::to_string);
        let collisions = self.monitor.reading().collisions;
        match &violation {
            Some(violation) => {
                terminal::say(format!("check failed: {violation}"));
                summary.row("check", format!("failed: {violation}"))
            }
            None => summary.row("check", format!("passed: {checked}; {collisions} collisions")),
        };
        let failed = violation.is_some();
        summary.key("check", if failed { "failed" } else { "passed" });
        summary.key("violation", violation).key("collisions", collisions);
        failed
    }

    pub(super) fn save(self) -> Result<()> {
        self.trace.map_or(Ok(()), Trace::finish)
    }
}

impl<P: Protocol> Observer<P> for Inspector<P> {
    #[inline]
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        self.monitor.carried(link, round, sent, heard);
    }

    fn iteration_ended(&mut self, iteration: u64, parties: &[Party<P>]) -> ControlFlow<()> {
        // The run goes on past a violation, so that its counts and its record stay what they are.
        let _ = self.monitor.iteration_ended(iteration, parties);
        if let Some(trace) = &mut self.trace {
            trace.add(iteration, &self.monitor, parties);
        }
        ControlFlow::Continue(())
    }
}

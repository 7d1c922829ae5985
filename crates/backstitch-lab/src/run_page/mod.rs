//! One run, drawn as a page.

mod close_up;
mod history;
mod layout;
mod map;
mod overview;
mod story;

use std::fmt;
use std::ops::ControlFlow;

use askama::Template;
use backstitch::{DirectedLink, LinkCode, Parameters, Part, Party, PartyId, Protocol, Symbols};
use backstitch_scenario::{Scenario, Source};
use backstitch_sim::{Observer, Outcome, Report, Simulation};
use backstitch_workloads::Workload;

use crate::labels::printable;
use crate::wording::{counted, rounded, shortened};
use close_up::CloseUp;
use history::History;
use map::Map;
use overview::Overview;

/// A longer command, such as one with thousands of inputs, is left out.
const LONGEST_COMMAND: usize = 4000;

/// Watches one run, and draws it as an HTML page that needs no other file.
///
/// Its memory follows the number of links and not the run's length, and the page's size neither.
/// [`RunPage::of`] takes any protocol's simulation, and [`RunPage::new`] a scenario:
///
/// ```
/// use backstitch_lab::RunPage;
/// use backstitch_scenario::{Request, Scenario};
///
/// let mut request = Request::new("ring:5", "mix:500");
/// request.noise = "link:2".to_owned();
/// let scenario = Scenario::load(&request)?;
/// let mut page = RunPage::new(&scenario);
/// let report = scenario.run_observed(7, &mut page)?;
/// assert!(page.to_html(7, &report).contains("was flipped in the simulate phase"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct RunPage<'a, P = Workload> {
    simulation: &'a Simulation<P>,
    /// Gives the command that repeats the run.
    scenario: Option<&'a Scenario>,
    command: Option<String>,
    title: String,
    history: History,
}

#[derive(Template)]
#[template(path = "run.html")]
struct Page<'a, O> {
    title: String,
    seed: u64,
    report: &'a Report<O>,
    parameters: Option<&'a Parameters>,
    nodes: usize,
    links: usize,
    rate: String,
    slowdown: String,
    /// Whether the variant checks its newest chunk by itself, and runs it again.
    retries: bool,
    jumps: bool,
    is_baseline: bool,
    is_by_link: bool,
    without_output: usize,
    map: Map,
    overview: Overview,
    close_ups: Vec<CloseUp>,
    command: Option<String>,
}

impl<'a> RunPage<'a> {
    /// An observer for one run of `scenario`.
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario: Some(scenario), ..Self::of_scenario(scenario) }
    }
}

impl<'a, P: Protocol> RunPage<'a, P> {
    /// An observer for one run of a scenario from any source. Its page shows no command.
    pub fn of_scenario(scenario: &'a Scenario<impl Source<Protocol = P>>) -> Self {
        let request = scenario.request();
        let parts = [&request.protocol, &request.topology, &request.scheme, &request.noise];
        let [protocol, topology, scheme, noise] = parts.map(|text| shortened(text, 60));
        Self::of(scenario.simulation())
            .with_title(&format!("{protocol} on {topology}: {scheme}, noise {noise}"))
            .with_names(|party| scenario.name(party))
    }

    /// An observer for one trial of `simulation`, under any adversary. Pass it to
    /// [`Trial::run_observed`](backstitch_sim::Trial::run_observed).
    pub fn of(simulation: &'a Simulation<P>) -> Self {
        let (arena, own_rounds) = (simulation.arena(), simulation.scheduled().rounds());
        let rounds = simulation.open_ended().map_or(arena.rounds(), |_| own_rounds.max(1000));
        let (history, title) = (History::new(&arena, rounds), "One run".to_owned());
        Self { simulation, scenario: None, command: None, title, history }
    }

    /// Sets the page's heading.
    #[must_use]
    pub fn with_title(self, title: &str) -> Self {
        Self { title: printable(title), ..self }
    }

    /// Sets the command that repeats the run.
    #[doc(hidden)]
    #[must_use]
    pub fn with_command(self, command: Option<String>) -> Self {
        Self { command, ..self }
    }

    /// Calls the parties by these names, and not by their numbers.
    #[must_use]
    pub fn with_names<N: fmt::Display>(mut self, name: impl Fn(PartyId) -> N) -> Self {
        let parties = self.history.network.parties();
        self.history.names = parties.map(|party| name(party).to_string()).collect();
        self
    }

    /// The page of the run that it watched, which had this `seed` and gave `report`.
    pub fn to_html(&self, seed: u64, report: &Report<P::Output>) -> String {
        let (arena, run) = (self.simulation.arena(), &self.history);
        let command = self.scenario.map_or(self.command.clone(), |it| it.working_command(seed));
        let page = Page {
            title: self.title.clone(),
            seed,
            report,
            parameters: arena.parameters(),
            nodes: run.network.party_count(),
            links: run.network.link_count(),
            rate: rounded(report.rate(), 3),
            slowdown: rounded(report.slowdown(), 3),
            retries: arena.layout().is_some_and(|layout| !layout.part(Part::Quick).is_empty()),
            jumps: run.jumps,
            is_by_link: self.simulation.link_codes().is_some(),
            is_baseline: self.simulation.baseline().is_some(),
            without_output: report.outputs.iter().filter(|output| output.is_none()).count(),
            map: Map::new(run),
            overview: Overview::new(run, report, arena.parameters().is_some()),
            close_ups: CloseUp::all(run, report.outcome),
            command: command.filter(|command| command.len() <= LONGEST_COMMAND),
        };
        page.render().expect("the page's values always format")
    }
}

impl<P: Protocol> Observer<P> for RunPage<'_, P> {
    #[inline]
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        if sent != heard {
            self.history.note_errors(link, round, sent, heard);
        }
    }

    fn iteration_ended(&mut self, iteration: u64, parties: &[Party<P>]) -> ControlFlow<()> {
        self.history.note_iteration(iteration, parties);
        ControlFlow::Continue(())
    }
}

impl<P> fmt::Debug for RunPage<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RunPage").finish_non_exhaustive()
    }
}

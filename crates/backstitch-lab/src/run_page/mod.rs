//! One run, drawn as a page.

mod bins;
mod close_up;
mod history;
mod layout;
mod map;
mod overview;
mod recording;
mod steps;
mod story;
mod verdict;

use std::fmt;
use std::ops::ControlFlow;

use askama::Template;
use backstitch::{
    DirectedLink, Gauge, LinkCode, Parameters, Part, Party, PartyId, Protocol, Search, Symbols,
};
use backstitch_scenario::{Scenario, Source};
use backstitch_sim::{Observer, Outcome, Report, Simulation};
use backstitch_workloads::Workload;

use crate::labels::printable;
use crate::wording::{counted, rounded, shortened};
use close_up::CloseUp;
use history::History;
use map::Map;
use overview::Overview;
use recording::{CommitLog, Recording};
use steps::Steps;

/// A longer command, such as one with thousands of inputs, is left out.
const LONGEST_COMMAND: usize = 4000;
const SCRIPT: &str = concat!(
    include_str!("../../browser/player/picture.js"),
    include_str!("../../browser/player/link.js"),
    include_str!("../../browser/player/controls.js"),
);

/// Watches one run, and draws it as an HTML page that needs no other file.
///
/// A reader can step through the stretches around its first setbacks. Its memory follows the number of
/// links and not the run's length, and the page stays under 2 MB.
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
    /// A run with iterations has the first, and an open-ended run the second.
    recording: Option<Recording>,
    commits: Option<CommitLog>,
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
    has_flags: bool,
    has_points: bool,
    is_baseline: bool,
    is_by_link: bool,
    without_output: usize,
    why_incomplete: String,
    steps: Steps,
    /// The same for the script. They hold no text of the user's.
    steps_json: String,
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
        let arena = simulation.arena();
        Self {
            simulation,
            scenario: None,
            command: None,
            title: "One run".to_owned(),
            history: History::new(&arena),
            recording: arena.layout().map(|layout| Recording::new(layout, arena.network())),
            commits: simulation.open_ended().map(|_| CommitLog::default()),
        }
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
        let setup = self.simulation.setup();
        let has_flags = arena.layout().is_some_and(|layout| !layout.part(Part::Flags).is_empty());
        let map = Map::new(run, setup.filter(|_| has_flags).map(|setup| setup.tree()));
        let steps = match (setup.zip(self.recording.as_ref()), &self.commits) {
            (Some((setup, recording)), _) => {
                Steps::of_iterations((run, &map), setup, recording, report)
            }
            (None, Some(commits)) => Steps::of_commits((run, &map), commits, report),
            (None, None) => Steps::default(),
        };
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
            has_flags,
            has_points: !run.jumps
                && arena.parameters().is_some_and(|it| it.search == Search::MeetingPoints),
            is_by_link: self.simulation.link_codes().is_some(),
            is_baseline: self.simulation.baseline().is_some(),
            without_output: report.outputs.iter().filter(|output| output.is_none()).count(),
            why_incomplete: verdict::why_incomplete(report, run),
            overview: Overview::new(run, self.commits.as_ref(), report, setup.is_some()),
            close_ups: CloseUp::all(run, &steps.all, report.outcome),
            steps_json: serde_json::to_string(&steps.all).expect("steps serialize"),
            steps,
            map,
            command: command.filter(|command| command.len() <= LONGEST_COMMAND),
        };
        page.render().expect("the page's values always format")
    }
}

impl<P: Protocol> Observer<P> for RunPage<'_, P> {
    #[inline]
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        if let Some(recording) = &mut self.recording {
            recording.carried(link, round, sent, heard);
        }
        if sent != heard {
            self.history.note_errors(link, round, sent, heard);
            if let Some(commits) = &mut self.commits {
                commits.note_errors(link, sent, heard);
            }
        }
    }

    fn iteration_ended(&mut self, iteration: u64, parties: &[Party<P>]) -> ControlFlow<()> {
        let is_calm = self.history.note_iteration(iteration, parties);
        if let Some(recording) = &mut self.recording {
            recording.note_iteration(iteration, is_calm, &self.history, parties);
        }
        ControlFlow::Continue(())
    }

    fn look(&mut self, round: u64, gauges: &dyn Fn(PartyId) -> Vec<Gauge>) -> Option<u64> {
        Some(self.commits.as_mut()?.look(round, &self.history.network, gauges))
    }
}

impl<P> fmt::Debug for RunPage<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RunPage").finish_non_exhaustive()
    }
}

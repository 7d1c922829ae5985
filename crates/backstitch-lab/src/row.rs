//! One combination's results, as values and as the cells of `results.csv`.

use serde::{Serialize, Serializer};

use crate::amount::noise_level;
use crate::manifest::{Entry, Manifest};
use crate::statistics::{Tally, wilson};
use crate::wording::rounded;
use crate::{Labels, Outcome, TrialResult};

/// One combination's results. The fields are the columns of `results.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// The columns `topology`, `protocol`, `scheme`, `noise` and `options`.
    pub labels: Labels,
    /// The number of parties, n.
    pub nodes: u64,
    /// The number of links, m.
    pub links: u64,
    /// The bits that the protocol sends without noise.
    pub protocol_bits: u64,
    /// The protocol's length in chunks, |Π|.
    pub chunks: u64,
    /// The iterations of one run.
    pub iterations: u64,
    /// The trials counted.
    pub trials: u64,
    /// The trials in which every party gave the right output.
    pub correct: u64,
    /// The trials in which some party gave no output, and none a wrong one.
    pub incomplete: u64,
    /// The trials in which some party gave a wrong output.
    pub wrong: u64,
    /// The share of the trials that were incomplete or wrong.
    pub failure: f64,
    /// The lower end of Wilson's 95% interval for the probability of failure.
    pub failure_low: f64,
    /// The upper end of that interval.
    pub failure_high: f64,
    /// Protocol bits per sent bit: the mean over the correct trials, if there are any.
    pub rate: Option<f64>,
    /// The mean number of errors in a trial.
    pub errors: f64,
    /// The seed of the first trial that failed.
    pub first_failed_seed: Option<u64>,
    /// The rounds of one run, if known. Where trials differ, it is their mean to the nearest round.
    pub rounds: Option<u64>,
    /// The rounds run per round of the protocol without noise, if known.
    pub slowdown: Option<f64>,
    /// The mean number of symbols that were really changed, over the trials that say.
    pub corruptions: Option<f64>,
    /// The probability per slot or the count in the noise's label, if it has one; 0 for `none`.
    pub noise_level: Option<f64>,
    /// The bits that the protocol uses without noise, as a mean to the nearest bit. They are fewer than
    /// `protocol_bits` if it may leave slots unused.
    pub own_bits: u64,
    /// Own bits per sent bit: the mean over the correct trials, if there are any.
    pub own_rate: Option<f64>,
    /// The variant and its parameters, such as `scheme=lean chunk-bits=60`, where a plan's scheme has any.
    pub chosen: String,
    /// Why the tuner refused the combination, in a plan with `skip_refused`. Such a row has no trials.
    /// What it cannot know is 0, NaN or `None` here, and is serialized as null.
    pub refused: Option<String>,
    /// The plan's words for the scheme and its options.
    pub(crate) label: Option<String>,
}

/// A value in the table. One that is not known is an empty cell in CSV, and null in JSON.
#[derive(Serialize)]
#[serde(untagged)]
enum Cell {
    Text(Option<String>),
    Count(Option<u64>),
    /// CSV has six digits of it.
    Mean(Option<f64>),
    Exact(Option<f64>),
}

pub(crate) const COLUMNS: &str = "topology,protocol,scheme,noise,options,nodes,links,protocol_bits,chunks,\
    iterations,trials,correct,incomplete,wrong,failure,failure_low,failure_high,rate,errors,\
    first_failed_seed,rounds,slowdown,corruptions,noise_level,own_bits,own_rate,chosen,refused";

impl Row {
    /// `None` if the combination still awaits its first trial.
    pub(crate) fn new(manifest: &Manifest, entry: &Entry, tally: &Tally) -> Option<Self> {
        let Entry { labels, timing, .. } = entry;
        let sizes = match entry.refused {
            Some(_) => TrialResult::new(Outcome::Incomplete),
            None => tally.first?,
        };
        let TrialResult { nodes, links, protocol_bits, chunks, iterations, .. } = sizes;
        let (failure_low, failure_high) = wilson(tally.failures(), tally.trials());
        let timed = timing.filter(|timing| timing.protocol_rounds > 0);
        let planned_slowdown = timed.map(|it| it.rounds as f64 / it.protocol_rounds as f64);
        Some(Self {
            labels: labels.clone(),
            nodes,
            links,
            protocol_bits,
            chunks,
            iterations,
            trials: tally.trials(),
            correct: tally.correct,
            incomplete: tally.incomplete,
            wrong: tally.wrong,
            failure: tally.failures() as f64 / tally.trials() as f64,
            failure_low,
            failure_high,
            rate: tally.mean_rate(),
            errors: tally.errors.value().unwrap_or(f64::NAN),
            first_failed_seed: tally.first_failed.map(|index| manifest.trial_seed(labels, index)),
            rounds: tally.rounds.nearest_whole().or(timing.map(|timing| timing.rounds)),
            slowdown: tally.slowdown.value().or(planned_slowdown),
            corruptions: tally.corruptions.value(),
            noise_level: noise_level(labels.noise(), links, manifest.plan.is_some()),
            own_bits: tally.own_bits.nearest_whole().unwrap_or(0),
            own_rate: tally.mean_own_rate(),
            chosen: entry.chosen.clone(),
            refused: entry.refused.clone(),
            label: entry.label.clone(),
        })
    }

    pub(crate) fn has_trials(&self) -> bool {
        self.trials > 0
    }

    /// The plan's words for the scheme, or else its name.
    pub(crate) fn scheme_name(&self) -> &str {
        self.label.as_deref().unwrap_or(self.labels.scheme())
    }

    /// In the order of [`COLUMNS`].
    fn cells(&self) -> Vec<Cell> {
        let text = |text: &str| Cell::Text(Some(text.to_owned()));
        let size = |size: u64| Cell::Count(self.has_trials().then_some(size));
        let mean = |mean: f64| Cell::Mean(self.has_trials().then_some(mean));
        let sizes = [self.nodes, self.links, self.protocol_bits, self.chunks, self.iterations];
        let counts = [self.trials, self.correct, self.incomplete, self.wrong];
        (self.labels.names().into_iter().map(|(_, name)| text(name)))
            .chain([text(&self.labels.options())])
            .chain(sizes.map(size))
            .chain(counts.map(Some).map(Cell::Count))
            .chain([self.failure, self.failure_low, self.failure_high].map(mean))
            .chain([Cell::Mean(self.rate), mean(self.errors)])
            .chain([self.first_failed_seed, self.rounds].map(Cell::Count))
            .chain([self.slowdown, self.corruptions].map(Cell::Mean))
            .chain([Cell::Exact(self.noise_level), size(self.own_bits), Cell::Mean(self.own_rate)])
            .chain([text(&self.chosen), Cell::Text(self.refused.clone())])
            .collect()
    }

    pub(crate) fn to_csv(&self) -> Vec<String> {
        let text = |cell| match cell {
            Cell::Text(text) => text.as_deref().map(spreadsheet_text),
            Cell::Count(count) => count.map(|count| count.to_string()),
            Cell::Mean(mean) => mean.map(|mean| rounded(mean, 6)),
            Cell::Exact(value) => value.map(|value| value.to_string()),
        };
        self.cells().into_iter().map(|cell| text(cell).unwrap_or_default()).collect()
    }

    pub(crate) fn has_unused_slots(&self) -> bool {
        self.own_bits != self.protocol_bits
    }

    /// The probability of failure with its interval, or only a bound if no trial failed.
    pub(crate) fn failure_text(&self) -> String {
        let [share, low, high] =
            [self.failure, self.failure_low, self.failure_high].map(|value| rounded(value, 2));
        if self.correct == self.trials {
            format!("< {high}")
        } else {
            format!("{share} ({low} to {high})")
        }
    }
}

impl Serialize for Row {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(COLUMNS.split(',').zip(self.cells()))
    }
}

/// Marks as text, with a leading apostrophe, a name that a spreadsheet would run as a formula.
pub(crate) fn spreadsheet_text(name: &str) -> String {
    let risky =
        name.starts_with(['\t', '\r']) || name.trim_start().starts_with(['=', '+', '-', '@']);
    if risky { format!("'{name}") } else { name.to_owned() }
}

//! A recording, turned into steps that each have a picture and a sentence. The page's script only
//! draws them, and knows no rule of the scheme.

mod checks;
mod iterations;
mod open_ended;
mod signals;
mod stage;
mod waves;

use std::ops::{Range, RangeInclusive};

use backstitch::{Layout, Parameters, Part, Phase, Protocol, Setup, Variant};
use backstitch_sim::Report;

use super::history::History;
use super::map::Map;
use super::recording::{CommitLog, Recording, Take};
use crate::wording::{counted, listed};
use stage::{Caption, NORMAL, Stage};
pub(super) use stage::{Step, Weight};
use waves::Waves;

#[derive(Default)]
pub(super) struct Steps {
    pub(super) all: Vec<Step>,
    /// What they cover and what they leave out, in words.
    pub(super) coverage: String,
}

/// Tells one take.
struct Narrator<'a> {
    stage: Stage<'a>,
    layout: &'a Layout,
    parameters: &'a Parameters,
    /// The protocol's length.
    chunks: usize,
    take: &'a Take,
    waves: Waves,
}

impl Steps {
    pub(super) fn of_iterations<P: Protocol>(
        (run, map): (&History, &Map),
        setup: &Setup<P>,
        recording: &Recording,
        report: &Report<P::Output>,
    ) -> Self {
        let ending = recording.ending();
        let Some(take) = recording.takes().first().or(ending.as_ref()) else {
            return Self::default();
        };
        let mut narrator = Narrator {
            stage: Stage::new(run, map),
            layout: setup.layout(),
            parameters: setup.parameters(),
            chunks: setup.chunks().count(),
            take,
            waves: Waves::new(0, true),
        };
        let mut stretches = Vec::new();
        for stretch in recording.takes().chunk_by(|a, b| a.end() == b.iteration) {
            if !narrator.stage.is_full() {
                stretches.push(narrator.stretch(stretch));
            }
        }
        let is_cut = narrator.stage.is_full();
        if let Some(ending) = &ending {
            narrator.take = ending;
            narrator.ending(report);
        }
        let Stage { steps, errors_told, .. } = narrator.stage;
        let shown: u64 = stretches.iter().map(|it| it.end() - it.start() + 1).sum();
        let spans = stretches.iter().map(|it| match it.start() == it.end() {
            true => format!("iteration {}", it.start()),
            false => format!("iterations {} to {}", it.start(), it.end()),
        });
        let parts: Vec<_> = spans.chain(ending.map(|_| "the end".to_owned())).collect();
        let mut coverage = format!("The steps show {}.", listed(&parts));
        if is_cut {
            coverage += " The last of these iterations is cut short, to keep the page small.";
        }
        if shown < report.iterations || is_cut {
            let iterations = counted(report.iterations - shown, "other iteration");
            coverage += &left_out(&iterations, errors_told, report);
        }
        Self { all: steps, coverage }
    }

    pub(super) fn of_commits<O>(
        (run, map): (&History, &Map),
        log: &CommitLog,
        report: &Report<O>,
    ) -> Self {
        let mut stage = Stage::new(run, map);
        open_ended::tell(&mut stage, log);
        let (told, last_told) = (stage.steps.len(), stage.time);
        open_ended::ending(&mut stage, log, report);
        let mut coverage =
            "A step shows a commit, or a new attempt. What happens within an attempt is not shown."
                .to_owned();
        if told < log.changes.len() {
            let rounds = format!("the changes after round {last_told}");
            coverage += &left_out(&rounds, stage.errors_told, report);
        }
        Self { all: stage.steps, coverage }
    }
}

fn left_out<O>(time: &str, errors_told: u64, report: &Report<O>) -> String {
    match report.corruptions.saturating_sub(errors_told) {
        0 => format!(" They leave out {time}, but no error."),
        errors => format!(" They leave out {time}, and {}.", counted(errors, "error")),
    }
}

impl<'a> Narrator<'a> {
    /// Tells consecutive takes, and gives the iterations that there was room for.
    fn stretch(&mut self, takes: &'a [Take]) -> RangeInclusive<u64> {
        self.take = &takes[0];
        self.waves = Waves::new(self.stage.parties.len(), takes[0].iteration == 0);
        self.begin();
        let mut was_calm = true;
        for take in takes {
            if self.stage.is_full() {
                break;
            }
            (self.take, self.stage.time) = (take, take.iteration);
            match self.parameters.variant {
                Variant::Swift => self.swift(),
                Variant::Ripple => self.ripple(),
                _ => self.five_phases(),
            }
            self.stage.time = take.end() - 1;
            if take.is_calm && !was_calm {
                let text = "The setback is over: all links agree, and the run goes on";
                self.stage
                    .remark("end", Caption { weight: Weight::Recovery, ..Caption::routine(text) });
            }
            was_calm = take.is_calm;
        }
        takes[0].iteration..=self.stage.time
    }

    /// Sets the stage as it stands before the take, and says how it came to be so.
    fn begin(&mut self) {
        let (before, first) = (&self.take.states[0], self.take.iteration);
        let skipped = first - if self.stage.steps.is_empty() { 0 } else { self.stage.time + 1 };
        self.stage.set_lengths(before);
        self.clear_checks();
        self.stage.parties.fill(NORMAL);
        self.stage.time = first;
        let agreed = counted(before.iter().map(|end| end.shared).min().unwrap_or(0), "chunk");
        let text = match first {
            0 => "The run starts, and every transcript is empty".to_owned(),
            _ => format!(
                "We skip {}, after which all links agree on {agreed}",
                counted(skipped, "iteration")
            ),
        };
        self.stage.remark("start", Caption::routine(text));
        if first == 0 && self.start() > 0 {
            let text = "The two ends of each link exchange a key for their hashes";
            self.advance("opening", self.start(), Caption::routine(text));
            let links = self.stage.run.unequal_keys.clone();
            if !links.is_empty() {
                let place = self.stage.place(&links);
                let text = format!(
                    "{place}, the ends now hold different keys, so their hashes will not match"
                );
                self.stage.remark("opening", Caption::notable(text, links));
            }
        }
        self.stage.round = self.start();
    }

    /// The closing rounds, which every page has room for.
    fn ending<O>(&mut self, report: &Report<O>) {
        self.stage.set_lengths(self.take.after());
        self.clear_checks();
        self.stage.time = self.take.iteration;
        self.stage.round = self.start();
        let result = self.stage.show_outputs(report);
        let (end, iterations) =
            (self.layout.timetable().rounds(), counted(report.iterations, "iteration"));
        let text = match end > self.start() {
            true => {
                format!("After {iterations} the closing rounds test the transcripts, and {result}")
            }
            false => format!("After {iterations}, {result}"),
        };
        self.stage.advance_anyway("closing", &self.take.log, end, Caption::routine(text));
    }

    /// The first round of the iteration that is being told.
    fn start(&self) -> u64 {
        self.layout.timetable().iteration_start(self.stage.time)
    }

    fn rounds_of(&self, part: Part) -> Range<u64> {
        let rounds = self.layout.part(part);
        self.start() + rounds.start..self.start() + rounds.end
    }

    fn phase_rounds(&self, phase: Phase) -> Range<u64> {
        let rounds = self.layout.timetable().phase(phase);
        self.start() + rounds.start..self.start() + rounds.end
    }

    fn advance(&mut self, phase: &'static str, end: u64, caption: Caption) {
        self.stage.advance(phase, &self.take.log, end, caption);
    }
}

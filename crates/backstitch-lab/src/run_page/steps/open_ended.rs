//! The steps of an open-ended run: one for each change in its commits, attempts or level.

use backstitch_open_ended::rate_of_level;
use backstitch_sim::Report;

use super::stage::Stage;
use crate::run_page::recording::{CommitLog, Standing};
use crate::wording::{counted, rounded};

pub(super) fn tell(stage: &mut Stage<'_>, log: &CommitLog) {
    let mut before = None;
    for (&(round, now), errors) in log.changes.iter().zip(&log.errors) {
        if stage.is_full() {
            return;
        }
        let heading = match before {
            None => "The start".to_owned(),
            Some(_) => {
                format!("Rounds {} to {round}, with {}", stage.time, counted(errors.count, "error"))
            }
        };
        stage.time = round;
        stage.summarise(heading, errors, sentence(before, now));
        before = Some(now);
    }
}

/// The rounds after the last change, which every page has room for.
pub(super) fn ending<O>(stage: &mut Stage<'_>, log: &CommitLog, report: &Report<O>) {
    let (errors, steps) =
        (&log.since_last_change, report.open_ended.map_or(0, |it| it.committed_steps));
    let since = log.changes.last().map_or(0, |&(round, _)| round);
    let heading = format!("The end, with {} after round {since}", counted(errors.count, "error"));
    let text = format!(
        "The run ends with {} committed, and {}",
        counted(steps, "step"),
        stage.show_outputs(report)
    );
    stage.time = report.rounds;
    stage.summarise(heading, errors, text);
}

fn sentence(before: Option<Standing>, now: Standing) -> String {
    let noise = format!("1 error in {} bits", rounded(1.0 / rate_of_level(now.level), 2));
    let Some(before) = before else {
        return format!("The parties start by expecting {noise}");
    };
    let expectation = match now.level.cmp(&before.level) {
        std::cmp::Ordering::Less => format!("they now expect more noise: {noise}"),
        std::cmp::Ordering::Equal => format!("they still expect {noise}"),
        std::cmp::Ordering::Greater => format!("they now expect less noise: {noise}"),
    };
    let deed = if now.steps > before.steps {
        let more = counted(now.steps - before.steps, "more step");
        format!("All parties commit {more}, which makes {}", now.steps)
    } else if now.attempts > before.attempts {
        format!("Parties start attempt {} without a new commit by all", now.attempts)
    } else {
        "The parties meet".to_owned()
    };
    format!("{deed}, and {expectation}")
}

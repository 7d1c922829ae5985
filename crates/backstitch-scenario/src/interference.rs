//! A run's noise, whether its option spells it out or names a table.

use std::path::PathBuf;

use backstitch::{Network, Scheduled, Search, Setup, Tolerance};
use backstitch_input::InputError;
use backstitch_sim::{
    Adversary, LinkNoise, Noise, NoiseError, Rates, Script, Simulation, Timed, Trace, ratio,
};

use crate::by_link::ByLink;
use crate::error::Blame;
use crate::request::TableName;
use crate::{Field, Request, ScenarioError, Task, tables, trial_key};

/// Refuses a noise that is neither a ready one nor one table, and says what may have been meant.
pub(crate) fn check_text(request: &Request) -> Result<(), ScenarioError> {
    let (noise, table) = (request.noise.as_str(), request.noise_table());
    let is_mixed = noise.split(',').skip(1).any(|part| match table {
        Some(ref table) => !table.path.exists() && Kind::of_text(part).is_ok(),
        None => TableName::of(part, request).is_some(),
    });
    let cause = match (table, Kind::of_text(noise)) {
        _ if is_mixed => "a table cannot be mixed with other noise".to_owned(),
        (Some(TableName { kind, .. }), _) if noise.trim_end().ends_with(':') => {
            format!("`{kind}:` needs a file's name after it")
        }
        (Some(_), _) | (None, Ok(_)) => return Ok(()),
        (None, Err(error)) if error.is_bad_probability || noise.contains('@') => error.to_string(),
        (None, Err(error)) => {
            format!("{error}; a file goes by links:FILE, trace:FILE or script:FILE")
        }
    };
    Err(Field::Noise.error(cause))
}

#[derive(Debug)]
enum Kind {
    Ready(Noise),
    Timed(Timed),
    Script(Script, Search),
    Links(LinkNoise),
    Trace(Trace),
}

impl Kind {
    fn of_text(text: &str) -> Result<Self, NoiseError> {
        if text.contains('@') {
            text.parse().map(Self::Timed)
        } else {
            text.parse().map(Self::Ready)
        }
    }
}

#[derive(Debug)]
pub(crate) struct Interference {
    kind: Kind,
    field: Field,
    path: PathBuf,
    /// The line of each row of a script or a trace.
    lines: Vec<usize>,
}

impl Interference {
    /// The run's own noise.
    pub(crate) fn of(task: Task<'_>, notes: &mut Vec<String>) -> Result<Self, ScenarioError> {
        if let (Some(name), Some(text)) = (task.request.noise_table(), &task.contents.noise) {
            return Self::table(Field::Noise, name, text, task, notes);
        }
        let kind = Kind::of_text(&task.request.noise).blame(Field::Noise)?;
        Ok(Self { kind, field: Field::Noise, path: PathBuf::new(), lines: Vec::new() })
    }

    /// The table that the request names in `field`, which is its noise or its tolerance.
    fn table(
        field: Field,
        TableName { kind: word, path }: TableName,
        text: &str,
        task: Task<'_>,
        notes: &mut Vec<String>,
    ) -> Result<Self, ScenarioError> {
        let blamed = |error: InputError| field.error(error.in_file(&path));
        let text = tables::Text { content: text, is_recorded: task.contents.is_recorded };
        let (kind, lines, remarks) = match word {
            "script" => {
                let (script, search, lines) = tables::parse_script(text).map_err(blamed)?;
                (Kind::Script(script, search), lines, Vec::new())
            }
            "trace" => {
                let (trace, lines) = tables::parse_trace(text).map_err(blamed)?;
                (Kind::Trace(trace), lines, Vec::from_iter(misleading_name(task.names())))
            }
            _ => {
                let read = tables::parse_links(text, task.network(), task.names(), task.request);
                let (noise, remarks) = read.map_err(blamed)?;
                (Kind::Links(noise), Vec::new(), remarks)
            }
        };
        let table = Self { kind, field, path, lines };
        notes.extend(remarks.into_iter().map(|remark| table.note(remark)));
        Ok(table)
    }

    pub(crate) fn adversary(&self) -> &dyn Adversary {
        match &self.kind {
            Kind::Ready(noise) => noise,
            Kind::Timed(noise) => noise,
            Kind::Script(script, _) => script,
            Kind::Links(noise) => noise,
            Kind::Trace(trace) => trace,
        }
    }

    /// The ready noise that stands for it when a scheme is tuned. A script has none.
    ///
    /// A trace is estimated only if the tuner `follows` it: that takes time, and must not make a
    /// stated tolerance an adversary's.
    pub(crate) fn likeness<P>(
        &self,
        scheduled: &Scheduled<P>,
        follows: bool,
    ) -> Result<Option<Noise>, ScenarioError> {
        Ok(match &self.kind {
            Kind::Ready(noise) => Some(*noise),
            Kind::Timed(noise) => {
                Some(noise.peak(scheduled.network()).map_err(|it| self.blamed(it))?)
            }
            Kind::Script(..) => None,
            Kind::Links(noise) => Some(noise.worst()),
            Kind::Trace(_) if !follows => Some(Noise::None),
            Kind::Trace(trace) => Some(trace.likeness(scheduled).map_err(|it| self.blamed(it))?),
        })
    }

    /// What each directed link must bear, if it is a table of rates.
    pub(crate) fn tolerances(&self) -> Option<Vec<Tolerance>> {
        if let Kind::Links(noise) = &self.kind { Some(noise.tolerances()) } else { None }
    }

    /// The search whose timetable a script names.
    pub(crate) fn scripted_search(&self) -> Option<Search> {
        if let Kind::Script(_, search) = self.kind { Some(search) } else { None }
    }

    /// What to tune for if its likeness is refused: a trace's errors as placed ones, which can always
    /// be tuned for, or what strikes between storms.
    pub(crate) fn if_too_noisy(&self) -> Option<Noise> {
        match &self.kind {
            Kind::Trace(trace) => Some(Noise::Link(trace.rows().len() as u64)),
            Kind::Timed(noise) => Some(noise.steady()),
            _ => None,
        }
    }

    /// Says that a table was taken for `likeness`.
    pub(crate) fn tuning_note(&self, likeness: Noise) -> Option<String> {
        let what = match (&self.kind, likeness) {
            (Kind::Timed(noise), _) if likeness == noise.steady() => {
                return Some("the tuner leaves out the noise with `@`, as it cannot serve that much; `open-ended` waits for it to pass".to_owned());
            }
            (Kind::Timed(_), peak) => {
                return Some(format!(
                    "the tuner reckons with the highest rates, {peak}, in every round"
                ));
            }
            (_, Noise::None) | (Kind::Ready(_) | Kind::Script(..), _) => return None,
            (Kind::Links(_), worst) => format!(
                "its worst rates, {worst}, on every link, except where a link has a code of its own"
            ),
            (Kind::Trace(_), Noise::Link(count)) => format!("errors in any places, {count} in all"),
            (Kind::Trace(_), estimate) => format!("{estimate}, an estimate from its rows"),
        };
        Some(self.note(format!("the tuner reckons with {what}")))
    }

    /// Refuses noise that does not fit the run, and notes where a trace and the run differ in length.
    pub(crate) fn fit<P>(
        &self,
        simulation: &Simulation<P>,
    ) -> Result<Option<String>, ScenarioError> {
        let arena = &simulation.arena();
        self.adversary().pattern(arena, 0).map_err(|error| self.blamed(error))?;
        let (Kind::Trace(trace), None) = (&self.kind, simulation.open_ended()) else {
            return Ok(None);
        };
        let (rounds, rows) = (arena.rounds(), trace.rows());
        let late = rows.iter().filter(|row| row.round >= rounds).count();
        let last = rows.iter().map(|row| row.round).max().filter(|&last| last < rounds / 2);
        let note = match (late, last) {
            (1.., _) => format!(
                "rows that are ignored, as they are past the end of the run's {rounds} rounds: {late}"
            ),
            (0, Some(last)) => {
                format!("the last error is in round {last}, and the run has {rounds} rounds")
            }
            (0, None) => return Ok(None),
        };
        Ok(Some(self.note(note)))
    }

    /// The share of the slots in so many `rounds` that random noise picks, whether or not it then
    /// changes them.
    pub(crate) fn random_share(&self, network: &Network, rounds: u64) -> f64 {
        let share = |part: Noise| part.rate().and_then(|rate| rate.on(network).ok()).unwrap_or(0.0);
        match &self.kind {
            Kind::Ready(noise) => noise.parts().map(share).sum(),
            Kind::Timed(noise) => {
                let parts = noise.parts().map(|(part, when)| {
                    share(part) * ratio(when.end.min(rounds).saturating_sub(when.start), rounds)
                });
                parts.sum()
            }
            Kind::Links(noise) => {
                let all = noise.rates().iter().map(|it| it.flip + it.delete + it.insert);
                all.sum::<f64>() / network.directed_link_count() as f64
            }
            Kind::Script(..) | Kind::Trace(_) => 0.0,
        }
    }

    /// How it is spelt in a digest.
    pub(crate) fn key<P>(&self, setup: Option<&Setup<P>>) -> String {
        let spelt = |Rates { flip, delete, insert }: &_| format!("{flip},{delete},{insert} ");
        match &self.kind {
            Kind::Ready(noise) => trial_key::of_noise(*noise, setup),
            Kind::Timed(noise) => noise.to_string(),
            Kind::Script(script, _) => tables::script_to_csv(script),
            Kind::Trace(trace) => tables::trace_to_csv(trace),
            Kind::Links(noise) => noise.rates().iter().map(spelt).collect(),
        }
    }

    fn note(&self, text: String) -> String {
        InputError::new(text).in_file(&self.path).to_string()
    }

    fn blamed(&self, error: NoiseError) -> ScenarioError {
        let Some(row) = error.row() else { return self.field.error(error) };
        self.field.error(InputError::new(error).at_line(self.lines[row]).in_file(&self.path))
    }
}

/// A trace's numbers could be taken for names, if those are other numbers.
fn misleading_name(names: &[String]) -> Option<String> {
    let misleads =
        |(party, name): &(usize, &String)| name.parse().is_ok_and(|it: usize| it != *party);
    let (party, name) = names.iter().enumerate().find(misleads)?;
    Some(format!(
        "a trace goes by parties' numbers and not their names: {party} is the one named `{name}`"
    ))
}

/// The request, with the likeness of any table that it is told to tolerate in the table's place, and
/// what it is to be tuned for on each link.
pub(crate) fn with_tolerance_spelt_out<'a, P>(
    task: Task<'a>,
    noise: &Interference,
    scheduled: &Scheduled<P>,
    notes: &mut Vec<String>,
) -> Result<(Request, ByLink<'a>), ScenarioError> {
    let mut request = task.request.clone();
    let mut rates = noise.tolerances().filter(|_| request.tolerate.is_none());
    if let (Some(name), Some(text)) = (request.tolerated_table(), &task.contents.tolerated) {
        let table = Interference::table(Field::Tolerate, name, text, task, notes)?;
        let unfit = || Field::Tolerate.error("a script names no rates: give a rate, or a trace");
        let likeness = table.likeness(scheduled, true)?.ok_or_else(unfit)?;
        notes.extend(table.tuning_note(likeness));
        request.tolerate = Some(likeness.to_string());
        rates = table.tolerances();
    }
    Ok((request, ByLink { rates, names: &task.contents.names }))
}

//! A run's noise, whether its option spells it out or names a table.

use std::path::PathBuf;

use backstitch::{Network, Scheduled, Search, Setup};
use backstitch_input::InputError;
use backstitch_sim::{
    Adversary, Arena, LinkNoise, Noise, NoiseError, Probability, Rates, Script, Trace,
};

use crate::contents::Contents;
use crate::error::Blame;
use crate::request::TableName;
use crate::{Field, Request, ScenarioError, tables, trial_key};

/// Refuses a noise that is neither a ready one nor one table, and says what may have been meant.
pub(crate) fn check_text(request: &Request) -> Result<(), ScenarioError> {
    let (noise, table) = (request.noise.as_str(), request.noise_table());
    let is_mixed = noise.split(',').skip(1).any(|part| match table {
        Some(ref table) => !table.path.exists() && part.parse::<Noise>().is_ok(),
        None => TableName::of(part, request).is_some(),
    });
    let cause = match (table, noise.parse::<Noise>()) {
        _ if is_mixed => "a table cannot be mixed with other noise".to_owned(),
        (Some(TableName { kind, .. }), _) if noise.trim_end().ends_with(':') => {
            format!("`{kind}:` needs a file's name after it")
        }
        (Some(_), _) | (None, Ok(_)) => return Ok(()),
        (None, Err(error)) if error.is_bad_probability => error.to_string(),
        (None, Err(error)) => {
            format!("{error}; a file goes by links:FILE, trace:FILE or script:FILE")
        }
    };
    Err(Field::Noise.error(cause))
}

#[derive(Debug)]
enum Kind {
    Ready(Noise),
    Script(Script, Search),
    Links(LinkNoise),
    Trace(Trace),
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
    /// The noise that `request` states in `field`, which is its noise or its tolerance. `text` is that
    /// of its table, if it names one.
    pub(crate) fn parse(
        field: Field,
        noise: &str,
        text: Option<&str>,
        request: &Request,
        contents: &Contents,
        notes: &mut Vec<String>,
    ) -> Result<Self, ScenarioError> {
        let (Some(TableName { kind: word, path }), Some(text)) =
            (TableName::of(noise, request), text)
        else {
            let kind = Kind::Ready(noise.parse().blame(field)?);
            return Ok(Self { kind, field, path: PathBuf::new(), lines: Vec::new() });
        };
        let parsed = match word {
            "script" => tables::parse_script(text)
                .map(|(it, search, lines)| (Kind::Script(it, search), lines)),
            "trace" => tables::parse_trace(text).map(|(it, lines)| (Kind::Trace(it), lines)),
            _ => {
                let Contents { network, names, .. } = contents;
                let (is_part, columns) = (request.largest_component, request.get("columns"));
                let read = tables::parse_links(text, network, names, is_part, columns.as_deref());
                read.map(|(noise, said)| {
                    notes.extend(
                        said.iter().map(|note| InputError::new(note).in_file(&path).to_string()),
                    );
                    (Kind::Links(noise), Vec::new())
                })
            }
        };
        let (kind, lines) = parsed.map_err(|error| field.error(error.in_file(&path)))?;
        let table = Self { kind, field, path, lines };
        if word == "trace" {
            notes.extend(misleading_name(&contents.names).map(|note| table.note(note)));
        }
        Ok(table)
    }

    pub(crate) fn adversary(&self) -> &dyn Adversary {
        match &self.kind {
            Kind::Ready(noise) => noise,
            Kind::Script(script, _) => script,
            Kind::Links(noise) => noise,
            Kind::Trace(trace) => trace,
        }
    }

    /// The ready noise that stands for it when a scheme is tuned. A script has none.
    pub(crate) fn likeness<P>(
        &self,
        scheduled: &Scheduled<P>,
    ) -> Result<Option<Noise>, ScenarioError> {
        Ok(match &self.kind {
            Kind::Ready(noise) => Some(*noise),
            Kind::Script(..) => None,
            Kind::Links(noise) => Some(noise.worst()),
            Kind::Trace(trace) => Some(trace.likeness(scheduled).map_err(|it| self.blamed(it))?),
        })
    }

    /// The search whose timetable a script names.
    pub(crate) fn scripted_search(&self) -> Option<Search> {
        if let Kind::Script(_, search) = self.kind { Some(search) } else { None }
    }

    /// A trace's errors as placed ones, which can always be tuned for.
    pub(crate) fn as_placed(&self) -> Option<Noise> {
        let Kind::Trace(trace) = &self.kind else { return None };
        Some(Noise::Link(trace.rows().len() as u64))
    }

    /// Says that a table was taken for `likeness`.
    pub(crate) fn tuning_note(&self, likeness: Noise) -> Option<String> {
        let what = match (&self.kind, likeness) {
            (_, Noise::None) | (Kind::Ready(_) | Kind::Script(..), _) => None,
            (Kind::Links(_), worst) => Some(format!("its worst rates, {worst}, on every link")),
            (Kind::Trace(_), Noise::Link(count)) => {
                Some(format!("errors in any places, {count} in all"))
            }
            (Kind::Trace(_), estimate) => Some(format!("{estimate}, an estimate from its rows")),
        };
        Some(self.note(format!("the tuner reckons with {}", what?)))
    }

    /// Refuses noise that does not fit the run, and notes where a trace and the run differ in length.
    pub(crate) fn fit(&self, arena: &Arena<'_>) -> Result<Option<String>, ScenarioError> {
        self.adversary().pattern(arena, 0).map_err(|error| self.blamed(error))?;
        let Kind::Trace(trace) = &self.kind else { return Ok(None) };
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

    /// The share of all slots that random noise picks, whether or not it then changes them.
    pub(crate) fn random_share(&self, network: &Network) -> f64 {
        use Noise::{Burst, Delete, Flip, Insert, Random};
        let on = |rate: Probability| rate.on(network).unwrap_or(0.0);
        match &self.kind {
            Kind::Ready(noise) => {
                let share = |part| match part {
                    Flip(it) | Delete(it) | Insert(it) | Random(it) | Burst(it, _) => on(it),
                    _ => 0.0,
                };
                noise.parts().map(share).sum()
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
        match &self.kind {
            Kind::Ready(noise) => trial_key::of_noise(*noise, setup),
            Kind::Script(script, _) => tables::script_to_csv(script),
            Kind::Trace(trace) => tables::trace_to_csv(trace),
            Kind::Links(noise) => {
                let spelt =
                    |Rates { flip, delete, insert }: &_| format!("{flip},{delete},{insert} ");
                noise.rates().iter().map(spelt).collect()
            }
        }
    }

    fn note(&self, text: String) -> String {
        InputError::new(text).in_file(&self.path).to_string()
    }

    fn blamed(&self, error: NoiseError) -> ScenarioError {
        match error.row().map(|row| self.lines[row]) {
            Some(line) => {
                self.field.error(InputError::new(error).at_line(line).in_file(&self.path))
            }
            None => self.field.error(error),
        }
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

/// `request`, with the likeness of any table that it is told to tolerate in the place of the table.
/// `tolerated` is that table's text.
pub(crate) fn with_tolerance_spelt_out<P>(
    request: &Request,
    tolerated: Option<&str>,
    contents: &Contents,
    scheduled: &Scheduled<P>,
    notes: &mut Vec<String>,
) -> Result<Request, ScenarioError> {
    let mut request = request.clone();
    if let (Some(name), Some(text)) = (&request.tolerate, tolerated) {
        let table =
            Interference::parse(Field::Tolerate, name, Some(text), &request, contents, notes)?;
        let unfit = || Field::Tolerate.error("a script names no rates: give a rate, or a trace");
        let likeness = table.likeness(scheduled)?.ok_or_else(unfit)?;
        notes.extend(table.tuning_note(likeness));
        request.tolerate = Some(likeness.to_string());
    }
    Ok(request)
}

//! Noise scripts as CSV.

use backstitch::{Moment, Phase, Search};
use backstitch_input::InputError;
use backstitch_sim::{Op, Script, ScriptRow};

use super::{Form, Table, Text, has_word};

/// The column that says whose timetable the rows name, if that is not of meeting points.
const FOR_SEARCH: &str = "for_search";
const ALIASES: [(&str, &str); 2] = [("for search", FOR_SEARCH), ("for-search", FOR_SEARCH)];
const FORM: Form = Form {
    expected: "a noise script starts with the header iteration,phase,from,to,round,op",
    required: &["iteration", "phase", "from", "to", "round", "op"],
    optional: &[FOR_SEARCH],
    is_data: |row| {
        Phase::in_a_run().any(|phase| has_word(row, phase.name()))
            && Op::ALL.iter().any(|op| has_word(row, op.name()))
    },
};

/// The text of a noise script file.
pub fn script_to_csv(script: &Script) -> String {
    script_for_search_to_csv(script, Search::MeetingPoints)
}

pub(crate) fn script_for_search_to_csv(script: &Script, search: Search) -> String {
    let [heading, cell] = match search {
        Search::MeetingPoints => Default::default(),
        _ => [FOR_SEARCH, search.name()].map(|text| format!(",{text}")),
    };
    let line = |ScriptRow { moment: Moment { iteration, phase, round }, from, to, op }: &_| {
        format!("{iteration},{phase},{from},{to},{round},{op}{cell}\n")
    };
    FORM.required.join(",") + &heading + "\n" + &String::from_iter(script.rows().iter().map(line))
}

/// The script, the search that it is for, and the line of each of its rows.
pub(crate) fn parse_script(text: Text<'_>) -> Result<(Script, Search, Vec<usize>), InputError> {
    let (phases, mut search) = (Vec::from_iter(Phase::in_a_run()), None);
    let searches = [Search::Lengths, Search::MeetingPoints];
    let (rows, lines) = Table::open(text, &FORM, &ALIASES)?.parse(|row| {
        let (iteration, phase) = (row.number("iteration")?, row.one_of("phase", &phases)?);
        let (from, to, round) = (row.party("from")?, row.party("to")?, row.number("round")?);
        let op = row.one_of("op", Op::ALL)?;
        if row.get(FOR_SEARCH).is_some() {
            let stated = row.one_of(FOR_SEARCH, &searches)?;
            if search.replace(stated).is_some_and(|earlier| earlier != stated) {
                return Err(format!("`{FOR_SEARCH}` differs from that of the rows above"));
            }
        }
        Ok(ScriptRow { moment: Moment { iteration, phase, round }, from, to, op })
    })?;
    Ok((rows.into_iter().collect(), search.unwrap_or(Search::MeetingPoints), lines))
}

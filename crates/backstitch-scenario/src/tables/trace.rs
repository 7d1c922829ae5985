//! Traces: errors by round.

use std::path::Path;

use backstitch_input::{InputError, Limits};
use backstitch_sim::{Op, Trace, TraceRow};

use super::{Form, Table, Text, has_word, parse_script, whole_number};

const FORM: Form = Form {
    expected: "a trace starts with the header round,from,to,op",
    required: &["round", "from", "to", "op"],
    optional: &[],
    is_data: |row| {
        row.cells().iter().filter(|cell| whole_number(cell).is_some()).count() >= 2
            && Op::ALL.iter().any(|op| has_word(row, op.name()))
    },
};

/// Reads the file of a `trace:FILE` noise.
pub fn read_trace(path: impl AsRef<Path>, limits: &Limits) -> Result<Trace, InputError> {
    let text = backstitch_input::read(path.as_ref(), limits)?;
    let text = Text { content: text.as_str(), is_recorded: false };
    Ok(parse_trace(text).map_err(|error| error.in_file(path))?.0)
}

/// The trace, and the line of each of its rows.
pub(crate) fn parse_trace(text: Text<'_>) -> Result<(Trace, Vec<usize>), InputError> {
    let table = Table::open(text, &FORM, &[])?;
    if ["iteration", "phase"].iter().all(|name| has_word(&table.header, name)) {
        let advice = if parse_script(text).is_ok() { "; `script:FILE` reads it" } else { "" };
        let cause = format!(
            "`iteration` and `phase` are columns of a noise script, whose rounds count within a phase{advice}"
        );
        return Err(InputError::new(cause).at_line(table.header.line()));
    }
    let (rows, lines) = table.parse(|row| {
        let (round, from, to) = (row.number("round")?, row.party("from")?, row.party("to")?);
        Ok(TraceRow { round, from, to, op: row.one_of("op", Op::ALL)? })
    })?;
    Ok((rows.into_iter().collect(), lines))
}

pub(crate) fn trace_to_csv(trace: &Trace) -> String {
    let line = |TraceRow { round, from, to, op }: &_| format!("{round},{from},{to},{op}\n");
    FORM.required.join(",") + "\n" + &String::from_iter(trace.rows().iter().map(line))
}

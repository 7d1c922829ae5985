//! Noise scripts as CSV.

use std::fmt::{Display, Write};

use backstitch::{Moment, PartyId, Phase};
use backstitch_input::{InputError, Row, Rows, excerpt};
use backstitch_sim::{Op, Script, ScriptRow};

const COLUMNS: [&str; 6] = ["iteration", "phase", "from", "to", "round", "op"];

/// The text of a noise script file.
pub fn script_to_csv(script: &Script) -> String {
    script.rows().iter().fold(COLUMNS.join(",") + "\n", |mut text, row| {
        let ScriptRow { moment: Moment { iteration, phase, round }, from, to, op } = row;
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{iteration},{phase},{from},{to},{round},{op}");
        text
    })
}

/// The script, and the line of each of its rows. Columns may come in any order, among others.
pub(crate) fn parse(text: &str) -> Result<(Script, Vec<usize>), InputError> {
    let mut rows = Rows::new(text);
    let expected = format!("a noise script starts with the header {}", COLUMNS.join(","));
    let header = skip_title(&mut rows)?.ok_or_else(|| InputError::new(&expected).at_line(1))?;
    let mut columns = [0; COLUMNS.len()];
    for (column, name) in columns.iter_mut().zip(COLUMNS) {
        let cells = header.cells().iter().enumerate();
        let mut named = cells.filter(|(_, cell)| cell.eq_ignore_ascii_case(name));
        *column = match (named.next(), named.next()) {
            (Some((position, _)), None) => Ok(position),
            (None, _) => Err(format!("{expected}, but `{name}` is missing")),
            _ => Err(format!("the header has two columns named `{name}`")),
        }
        .map_err(|cause| InputError::new(cause).at_line(header.line()))?;
    }
    rows.map(|row| {
        let row = row?;
        let parsed = parse_row(&row, columns);
        Ok((parsed.map_err(|cause| InputError::new(cause).at_line(row.line()))?, row.line()))
    })
    .collect::<Result<(Vec<_>, Vec<_>), InputError>>()
    .map(|(rows, lines)| (rows.into_iter().collect(), lines))
}

/// The first row that is like a header or like an error, so that no error is taken for a title.
fn skip_title<'a>(rows: &mut Rows<'a>) -> Result<Option<Row<'a>>, InputError> {
    for row in rows {
        let row = row?;
        let has = |word: &str| row.cells().iter().any(|cell| cell.eq_ignore_ascii_case(word));
        let is_header = COLUMNS.into_iter().filter(|name| has(name)).count() >= COLUMNS.len() / 2;
        let is_error = Phase::in_a_run().any(|phase| has(phase.name()))
            && Op::ALL.iter().any(|op| has(op.name()));
        if is_header || is_error {
            return Ok(Some(row));
        }
    }
    Ok(None)
}

fn parse_row(row: &Row<'_>, columns: [usize; COLUMNS.len()]) -> Result<ScriptRow, String> {
    let cell = |column: usize| {
        let cell = row.cells().get(columns[column]).filter(|cell| !cell.is_empty());
        cell.ok_or_else(|| format!("the row has no `{}`", COLUMNS[column]))
    };
    let number = |column: usize| {
        let (cell, name) = (cell(column)?, COLUMNS[column]);
        whole_number(cell).ok_or_else(|| {
            format!("`{name}` must be a whole number from 0, not `{}`", excerpt(cell))
        })
    };
    let party = |column: usize| {
        let hint = "a party goes by its place among the names of `backstitch topology --json`";
        let index = number(column).map_err(|cause| format!("{cause}; {hint}"))?;
        let party = u32::try_from(index).map(|index| PartyId::new(index as usize));
        party.map_err(|_| format!("there is no party {index}"))
    };
    let (iteration, phase) =
        (number(0)?, one_of(&Vec::from_iter(Phase::in_a_run()), "a phase", cell(1)?)?);
    let (from, to, round) = (party(2)?, party(3)?, number(4)?);
    let op = one_of(Op::ALL, "an op", cell(5)?)?;
    Ok(ScriptRow { moment: Moment { iteration, phase, round }, from, to, op })
}

/// Spreadsheets and data frames write `3.0` and `1e+05`. But `3.000` may be three thousand.
fn whole_number(text: &str) -> Option<u64> {
    if text.contains(['e', 'E']) {
        let is_exact = |value: &f64| value.fract() == 0.0 && (0.0..1e15).contains(value);
        return text.parse().ok().filter(is_exact).map(|value| value as u64);
    }
    let whole = [".0", ".00", ",0", ",00"].into_iter().find_map(|zeros| text.strip_suffix(zeros));
    whole.unwrap_or(text).parse().ok()
}

fn one_of<T: Copy + Display>(choices: &[T], what: &str, text: &str) -> Result<T, String> {
    let found = choices.iter().find(|choice| choice.to_string().eq_ignore_ascii_case(text));
    found.copied().ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(T::to_string).collect();
        format!("`{}` is not {what}: use {}", excerpt(text), names.join(", "))
    })
}

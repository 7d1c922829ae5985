//! Noise as tables: a header, perhaps under a title, and columns in any order.

mod links;
mod script;
mod trace;

use std::fmt::Display;

use backstitch::PartyId;
use backstitch_input::{InputError, Row, Rows, excerpt};

pub(crate) use links::parse_links;
pub use links::read_link_noise;
pub use script::script_to_csv;
pub(crate) use script::{parse_script, script_for_search_to_csv};
pub use trace::read_trace;
pub(crate) use trace::{parse_trace, trace_to_csv};

/// The text of a table.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub(crate) content: &'a str,
    /// A record must replay, even if its table would be refused as doubtful in a new run.
    pub(crate) is_recorded: bool,
}

/// What one kind of table looks like.
struct Form {
    /// How it must start, for messages.
    expected: &'static str,
    required: &'static [&'static str],
    optional: &'static [&'static str],
    /// Whether a row holds data, so that none is taken for a title.
    is_data: fn(&Row<'_>) -> bool,
}

/// The rows under a header.
struct Table<'a> {
    rows: Rows<'a>,
    header: Row<'a>,
    /// Where each column stands that the header has.
    columns: Vec<(&'static str, usize)>,
    is_recorded: bool,
}

/// A row whose cells go by their column's name.
struct Cells<'a> {
    row: &'a Row<'a>,
    columns: &'a [(&'static str, usize)],
}

impl<'a> Table<'a> {
    /// Each alias is another heading for a column, which counts before the usual one.
    fn open(text: Text<'a>, form: &Form, aliases: &[(&str, &str)]) -> Result<Self, InputError> {
        let mut rows = Rows::new(text.content);
        // Where spaces separate, a title's words are cells too.
        let rows_are_delimited = rows.separator() != ' ';
        let names = || form.required.iter().chain(form.optional);
        let heading = |row: &Row<'_>, name: &'static str| {
            let others = aliases.iter().filter(|(_, of)| *of == name).map(|&(alias, _)| alias);
            others.chain([name]).find(|heading| has_word(row, heading))
        };
        let starts_table = |row: &Row<'_>| {
            let known = names().filter_map(|name| heading(row, name)).count();
            let has_optional =
                row.cells().len() > 2 && form.optional.iter().any(|it| has_word(row, it));
            known >= (form.required.len() / 2).max(2)
                || has_optional && rows_are_delimited
                || (form.is_data)(row)
        };
        let header = rows.find(|row| row.as_ref().map_or(true, starts_table));
        let header = header.ok_or_else(|| InputError::new(form.expected).at_line(1))??;
        let mut columns = Vec::new();
        for &name in names() {
            let (cells, heading) = (header.cells().iter().enumerate(), heading(&header, name));
            let mut named =
                cells.filter(|(_, cell)| cell.eq_ignore_ascii_case(heading.unwrap_or(name)));
            let fault = |cause| Err(InputError::new(cause).at_line(header.line()));
            match (named.next(), named.next()) {
                (Some((position, _)), None) => columns.push((name, position)),
                (None, _) if form.optional.contains(&name) => {}
                (None, _) => return fault(format!("{}, but `{name}` is missing", form.expected)),
                _ => return fault(format!("the header has two columns named `{name}`")),
            }
        }
        Ok(Self { rows, header, columns, is_recorded: text.is_recorded })
    }

    /// What `parse` makes of each row, and the row's line.
    fn parse<T>(
        self,
        mut parse: impl FnMut(&Cells<'_>) -> Result<T, String>,
    ) -> Result<(Vec<T>, Vec<usize>), InputError> {
        let Self { rows, header, columns, is_recorded } = self;
        // Another heading could hold a separator, and so shift the columns behind it.
        let may_shift = columns.iter().any(|&(_, position)| position >= columns.len());
        rows.map(|row| {
            let row = row?;
            let whole = if may_shift && !is_recorded { check_width(&row, &header) } else { Ok(()) };
            let parsed = whole.and_then(|()| parse(&Cells { row: &row, columns: &columns }));
            Ok((parsed.map_err(|cause| InputError::new(cause).at_line(row.line()))?, row.line()))
        })
        .collect()
    }
}

impl Cells<'_> {
    fn get(&self, column: &str) -> Option<&str> {
        let &(_, position) = self.columns.iter().find(|(name, _)| *name == column)?;
        self.row.cells().get(position).map(|cell| &**cell).filter(|cell| !cell.is_empty())
    }

    fn text(&self, column: &str) -> Result<&str, String> {
        self.get(column).ok_or_else(|| format!("the row has no `{column}`"))
    }

    fn number(&self, column: &str) -> Result<u64, String> {
        let cell = self.text(column)?;
        whole_number(cell).ok_or_else(|| {
            format!("`{column}` must be a whole number from 0, not `{}`", excerpt(cell))
        })
    }

    fn party(&self, column: &str) -> Result<PartyId, String> {
        let hint = "a party goes by its place among the names of `backstitch topology --json`";
        let index = self.number(column).map_err(|cause| format!("{cause}; {hint}"))?;
        let party = u32::try_from(index).map(|index| PartyId::new(index as usize));
        party.map_err(|_| format!("there is no party {index}"))
    }

    fn one_of<T: Copy + Display>(&self, column: &str, choices: &[T]) -> Result<T, String> {
        let text = self.text(column)?;
        let found = choices.iter().find(|choice| choice.to_string().eq_ignore_ascii_case(text));
        found.copied().ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(T::to_string).collect();
            let article = if column == "op" { "an" } else { "a" };
            format!("`{}` is not {article} {column}: use {}", excerpt(text), names.join(", "))
        })
    }
}

fn check_width(row: &Row<'_>, header: &Row<'_>) -> Result<(), String> {
    let (cells, headings) = (row.width(), header.cells().len());
    if cells < headings {
        return Err(format!("the row has {cells} cells, but the header has {headings}"));
    }
    Ok(())
}

fn has_word(row: &Row<'_>, word: &str) -> bool {
    row.cells().iter().any(|cell| cell.eq_ignore_ascii_case(word))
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

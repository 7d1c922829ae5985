//! Tells a title and a header from the links below them.
//!
//! No format marks them, so each guess needs evidence, and is reported in a note. A row whose
//! names are also those of nodes further down is a link, unless it plainly says `source,target`.

use backstitch_input::{Row, Rows};

use super::cells::{ends, filled_cells, first_filled};
use super::headings::{self, worded};
use crate::doubts::are_end_headings;
use crate::refusal::{Reading, Refusal};
use crate::roster::is_number;
use crate::{Columns, Result};

/// The rows at the top that may be a title or a header.
pub(super) const MOST_SKIPPED: usize = 20;

/// The rows that are weighed to find them.
const WEIGHED_ROWS: usize = 200;

/// Words that speak of a table rather than name a node in it.
const TABLE_WORDS: &str = "node nodes vertex vertices neighbor neighbour peer name id edge edges link links list \
    label network graph topology";

/// Knows any names from the rest of the file.
type IsNode<'a> = &'a dyn Fn(&str) -> bool;

/// Where the links are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Layout {
    /// The rows of title and header.
    pub(super) skipped: usize,
    pub(super) has_header_row: bool,
    /// The headings, which may also come from a comment.
    pub(super) header: Vec<String>,
    pub(super) columns: [usize; 2],
    /// Whether the header or the user has named the columns.
    pub(super) is_named: bool,
}

impl Layout {
    /// Judges from the first `rows` of `text`.
    pub(super) fn find(
        text: &str,
        rows: &[Row],
        separator: char,
        given: Option<&Columns>,
        is_node: IsNode,
    ) -> Result<Self, Refusal> {
        let rows = &rows[..rows.len().min(WEIGHED_ROWS)];
        let numbered = given.and_then(|given| given.find(&[""; 0]));
        let by_heading = given.filter(|_| numbered.is_none());
        let is_r_table = is_r_table(text, rows);
        let (skipped, has_header_row) = match by_heading {
            Some(given) => {
                let mut top = rows.iter().take(MOST_SKIPPED);
                let header = top.position(|row| given.find(row.cells()).is_some());
                header.map_or((0, false), |header| (header + 1, true))
            }
            None if is_r_table => (1, true),
            None => title_and_header(rows, numbered, is_node),
        };
        let below = &rows[skipped..];
        let unheaded = below.first().filter(|_| !has_header_row);
        let (comment, may_be_prose) =
            unheaded.and_then(|first| commented_header(text, first, given)).unzip();
        let header = if has_header_row { Some(&rows[skipped - 1]) } else { comment.as_ref() };
        let Some(header) = header else {
            if let Some(given) = by_heading {
                return Err(Refusal::new(format!("no header has the two columns `{given}`")));
            }
            let columns = numbered.or(below.iter().map(first_filled).min()).unwrap_or([0, 1]);
            return Ok(Self { skipped, columns, is_named: numbered.is_some(), ..Self::default() });
        };
        // A fault of a comment is shown at the link below it.
        let line = unheaded.unwrap_or(header).line();
        let shift = usize::from(has_header_row && is_r_table);
        let named = match given {
            Some(given) => given.find(header.cells()),
            None if shift == 1 => worded(header),
            None => headings::columns(header, below).map_err(|error| error.at_line(line))?,
        };
        let columns =
            numbered.unwrap_or(named.unwrap_or(first_filled(header)).map(|column| column + shift));
        if given.is_none() && may_be_prose == Some(true) && columns[0].max(columns[1]) > 1 {
            let seen = "cannot tell the two ends: the comment above may be a header";
            return Err(Refusal::new(seen).at_line(line).suggesting([Reading::Columns(columns)]));
        }
        if numbered.is_none() && separator == ' ' && may_be_shifted(header, columns, below) {
            let seen = "cannot tell the two ends: the header has more words than any row has cells";
            return Err(Refusal::new(seen).at_line(line));
        }
        let headings = header.cells().iter().map(|cell| cell.to_string());
        let header = std::iter::repeat_n(String::new(), shift).chain(headings).collect();
        Ok(Self { skipped, has_header_row, header, columns, is_named: named.is_some() })
    }
}

/// Whether a heading with a space, as in `link no from to` or `from node to node`, may have moved
/// the headings of the ends away from their columns.
fn may_be_shifted(header: &Row, columns: [usize; 2], below: &[Row]) -> bool {
    let (words, last) = (header.cells(), columns[0].max(columns[1]));
    let units = words.iter().skip(last).filter(|word| word.starts_with(['(', '['])).count();
    let widest = below.iter().map(|row| row.cells().len()).max();
    let has_one_before = last == 2 && columns[0].abs_diff(columns[1]) == 1;
    last > 1 && !has_one_before && widest.is_some_and(|widest| widest + units < words.len())
}

/// The number of rows above the links, and whether the last of them is a header.
fn title_and_header(rows: &[Row], given: Option<[usize; 2]>, is_node: IsNode) -> (usize, bool) {
    let top = &rows[..rows.len().min(MOST_SKIPPED)];
    let plain_header = top.iter().position(is_plain_header);
    let mut skipped = 0;
    for (index, row) in top.iter().enumerate() {
        let below = &rows[index + 1..];
        let named = worded(row);
        let apart =
            |columns| !ends(row, columns).into_iter().any(is_node) && !recurs(row, columns, below);
        let columns = given.or(named).unwrap_or(first_filled(row));
        let is_header = match (plain_header, below.first()) {
            (Some(plain), _) => plain == index,
            (None, Some(next)) if next.cells().len() > columns[0].max(columns[1]) => {
                lacks_index(row, below)
                    || (named.is_some() || looks_like_header(row, below)) && apart(columns)
            }
            (None, None) => {
                // `r1 r2 radio` is a link, though `bus1 bus2 length` is not.
                let has_attribute = row.cells().iter().any(|cell| headings::is_attribute(cell));
                let is_heading = |pair: &headings::Pair| {
                    pair.is_header_above(&[]) && (has_attribute || pair.columns != columns)
                };
                let names_ends = || headings::pairs(row).iter().any(is_heading);
                let is_words = !row.cells().iter().any(|cell| is_number(cell));
                row.cells().len() > 2
                    && index == skipped
                    && (named.is_some() || is_words && names_ends())
            }
            (None, _) => false,
        };
        if is_header {
            return (index + 1, true);
        }
        let (is_lone, apart) =
            (filled_cells(row).count() == 1, apart(given.unwrap_or(first_filled(row))));
        if index == skipped && !below.is_empty() && (is_lone || apart && is_title(row, below)) {
            skipped += 1;
        } else if !apart && !is_lone && !is_wordy(row, below) {
            break;
        }
    }
    (skipped, false)
}

/// Whether it is as R's `write.table` has it: a quoted header, and a row number that has no heading.
fn is_r_table(text: &str, rows: &[Row]) -> bool {
    let [header, below @ ..] = rows else { return false };
    let numbered = |(row, number): (&Row, usize)| {
        row.cells().len() == header.cells().len() + 1 && row.cells()[0].parse() == Ok(number)
    };
    text.starts_with('"')
        && header.cells().len() > 1
        && !below.is_empty()
        && below.iter().zip(1..).all(numbered)
}

/// A comment just above the `first` link that names the ends among as many columns, and whether it
/// could be prose.
fn commented_header<'a>(
    text: &'a str,
    first: &Row,
    given: Option<&Columns>,
) -> Option<(Row<'a>, bool)> {
    let above =
        text.lines().take(first.line() - 1).filter(|line| !line.trim().is_empty()).last()?;
    let mut rows = Rows::new(above.trim_start().strip_prefix(['#', '%'])?);
    let row = rows.next()?.ok().filter(|row| row.cells().len() == first.cells().len())?;
    let fits = given.is_none_or(|given| given.find(row.cells()).is_some());
    let is_asked_for = given.is_some_and(|given| given.positions().contains(&None));
    let names_ends = worded(&row).is_some()
        || headings::pairs(&row).iter().any(|pair| pair.is_header_above(&[]));
    // Two columns are the ends, in the order in which they stand.
    let is_header = fits && (is_asked_for || names_ends && row.cells().len() > 2);
    is_header.then(|| (row, rows.separator() == ' '))
}

/// Whether one of the names in these `columns` of `row` is in a link below.
fn recurs(row: &Row, columns: [usize; 2], below: &[Row]) -> bool {
    let names = ends(row, columns);
    let links =
        below.iter().filter(|other| other.cells() != row.cells() && !is_plain_header(other));
    links.flat_map(|link| ends(link, columns)).any(|name| !name.is_empty() && names.contains(&name))
}

pub(crate) fn is_plain_header(row: &Row) -> bool {
    let has = |heading| row.cells().iter().any(|cell| cell.eq_ignore_ascii_case(heading));
    // Not the title "Links from Bern to Basel", where the two are apart.
    let together = row.cells().windows(2).any(|pair| are_end_headings(&pair[0], &pair[1]));
    together || has("source") && has("target")
}

pub(super) fn is_table_word(name: &str) -> bool {
    headings::is_among(TABLE_WORDS, name)
}

/// Whether a row of unknown words differs from those below as a header does.
fn looks_like_header(row: &Row, below: &[Row]) -> bool {
    let (cells, columns) = (row.cells(), first_filled(row));
    let as_wide = below.first().is_some_and(|next| next.cells().len() == cells.len());
    let heads_numbers = |column: usize| {
        !is_number(&cells[column])
            && below.iter().all(|row| row.cells().get(column).is_some_and(|cell| is_number(cell)))
    };
    let all_words = !cells.iter().any(|cell| is_number(cell));
    let has_attribute =
        cells.len() > 2 && ends(row, columns).into_iter().any(headings::is_attribute);
    let pairs = if all_words { headings::pairs(row) } else { Vec::new() };
    // The rows below may be narrower, if their last cells are empty.
    let names_ends = pairs.iter().any(|pair| has_attribute || pair.is_header_above(below));
    let is_wide_enough = below.first().is_some_and(|next| next.cells().len() <= cells.len());
    names_ends && is_wide_enough
        || filled_cells(row).count() > 1
            && as_wide
            && (counts_columns(row, below)
                || ends(row, columns).into_iter().any(is_table_word)
                || all_words && (has_attribute || filled_cells(row).any(heads_numbers)))
}

/// Whether the row leaves empty the heading of a first column that counts, as pandas and R do.
fn lacks_index(row: &Row, below: &[Row]) -> bool {
    row.cells().len() > 2
        && row.cells()[0].is_empty()
        && below.iter().all(|row| is_number(&row.cells()[0]))
}

/// Whether the row is `0,1`, as pandas heads unnamed columns, above names that are no numbers.
fn counts_columns(row: &Row, below: &[Row]) -> bool {
    row.cells().iter().zip(0..).all(|(cell, column)| cell.parse() == Ok(column))
        && !below.iter().flat_map(|link| ends(link, [0, 1])).any(is_number)
}

/// Whether a row is prose: words above a table of numbers, or more words than any link has cells.
fn is_title(row: &Row, below: &[Row]) -> bool {
    let is_numeric = |row: &Row| ends(row, first_filled(row)).into_iter().all(is_number);
    let above = below.iter().take(MOST_SKIPPED).take_while(|row| !is_numeric(row)).count();
    let (prose, table) = below.split_at(above);
    let lists_numbers =
        |cell: &str| cell.split([',', ';', ' ']).all(|part| part.is_empty() || is_number(part));
    let above_numbers = !ends(row, first_filled(row)).into_iter().all(lists_numbers)
        && table.len() > prose.len()
        && table.iter().all(is_numeric);
    above_numbers || is_wordy(row, below)
}

fn is_wordy(row: &Row, below: &[Row]) -> bool {
    let widest = below[below.len() / 2..].iter().map(|row| row.cells().len()).max().unwrap_or(0);
    row.cells().len() > widest
        && row.cells().iter().skip(2).any(|cell| cell.starts_with(char::is_alphabetic))
}

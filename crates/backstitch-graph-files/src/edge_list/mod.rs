//! Edge lists: a link to a row, with its two ends first unless a header puts them elsewhere.

mod cells;
mod dictionary;
mod headings;
mod layout;
mod review;
mod table;

use backstitch_input::{Limit, Row, Rows};

use crate::doubts::{SAMPLED_CELLS, SAMPLED_ROWS};
use crate::graph_file::RawGraph;
use crate::refusal::Refusal;
use crate::{Limits, ReadOptions, Result};
pub use headings::named_ends;
use layout::Layout;
pub(crate) use layout::is_plain_header;
use table::Table;

pub(crate) fn parse(
    text: &str,
    options: &ReadOptions,
    limits: &Limits,
) -> Result<RawGraph, Refusal> {
    refuse_too_many_rows(text, limits)?;
    let rows = Rows::new(text);
    let mut cells = 0;
    let sample = rows.clone().take(SAMPLED_ROWS).map_while(Result::ok).take_while(|row| {
        cells += row.cells().len();
        cells <= SAMPLED_CELLS
    });
    let sample: Vec<Row> = sample.collect();

    let (separator, given) = (rows.separator(), options.columns.as_ref());
    let first_guess = Layout::find(text, &sample, separator, given, &|_| false)?;
    let mut table = Table::read(rows.clone(), &sample, &first_guess, limits);
    // A row taken for a title is a link after all if its names turn up beyond the sample.
    let layout =
        Layout::find(text, &sample, separator, given, &|name| table.roster.contains(name))?;
    if layout != first_guess {
        drop(table);
        table = Table::read(rows, &sample, &layout, limits);
    }
    table.review(text, options)
}

/// Counting lines is much quicker than reading links up to the limit.
fn refuse_too_many_rows(text: &str, limits: &Limits) -> Result<()> {
    let surely_too_many = limits.get(Limit::Links).saturating_add(layout::MOST_SKIPPED as u64);
    if (text.len() as u64) < surely_too_many {
        return Ok(());
    }
    let (mut rows, mut in_quotes, mut at_start) = (0, false, true);
    for byte in text.bytes() {
        rows += u64::from(at_start && (byte.is_ascii_alphanumeric() || byte == b'"'));
        in_quotes ^= byte == b'"';
        at_start = byte == b'\n' && !in_quotes;
    }
    if rows > surely_too_many {
        limits.check(Limit::Links, rows)?;
    }
    Ok(())
}

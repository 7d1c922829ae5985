//! Tells which character separates a table's cells.

use std::collections::{HashMap, HashSet};

use crate::rows::{group_length, is_blank_or_comment};
use crate::{Row, Rows, line_at};

/// In order of precedence.
const CANDIDATES: [char; 3] = ['\t', ';', ','];
const TAB: usize = 0;
const SAMPLED_ROWS: usize = 1000;
const SAMPLED_ROW_BYTES: usize = 4096;

impl<'a> Rows<'a> {
    /// Starts at the top of `text`.
    pub fn new(text: &'a str) -> Self {
        let (separator, rest) = declared(text).unwrap_or_else(|| (detect(text), text));
        Self::split_by(rest, separator, line_at(text, text.len() - rest.len()))
    }

    /// As [`new`](Self::new), where no cell holds a space, so that spaces and tabs may be mixed.
    #[doc(hidden)] // For the readers in other crates.
    pub fn of_numbers(text: &'a str) -> Self {
        let rows = Self::new(text);
        if rows.separator == '\t' { Self { separator: ' ', ..rows } } else { rows }
    }
}

/// The separator that a first line `sep=X` names, and the text after that line.
fn declared(text: &str) -> Option<(char, &str)> {
    let (line, rest) = text.trim_start().split_once('\n')?;
    let (key, value) = line.trim_matches([' ', '"']).split_once('=')?;
    let mut value = value.chars();
    let separator = value.next().unwrap_or(' ');
    let alone = value.all(|padding| [separator, '"'].contains(&padding) || padding.is_whitespace());
    (key.eq_ignore_ascii_case("sep") && alone).then_some((separator, rest))
}

/// Where a line could be split, outside quotes and brackets.
#[derive(Default)]
struct Splits<'a> {
    line: &'a str,
    /// For each candidate, its first offset and the number of words before it.
    first: [Option<(usize, usize)>; CANDIDATES.len()],
    words: usize,
}

impl<'a> Splits<'a> {
    fn of(line: &'a str) -> Self {
        let line = &line[..line.floor_char_boundary(SAMPLED_ROW_BYTES)];
        let mut splits = Self { line, ..Self::default() };
        let (mut offset, mut previous, mut seek_groups) = (0, ' ', true);
        while let Some(character) = line[offset..].chars().next() {
            let starts_cell = previous == ' ' || CANDIDATES.contains(&previous);
            let mut length = character.len_utf8();
            if let Some(candidate) = CANDIDATES.iter().position(|&c| c == character) {
                // A tab beside a comma or a semicolon only pads it.
                let pads = || {
                    line[..offset].trim_end().ends_with([',', ';'])
                        || line[offset..].trim_start().starts_with([',', ';'])
                };
                if splits.first[candidate].is_none() {
                    if character == '\t' && pads() {
                        length = line.len() - offset - line[offset..].trim_start().len();
                    } else {
                        splits.first[candidate] = Some((offset, splits.words));
                    }
                }
            } else if character != ' ' {
                splits.words += usize::from(starts_cell);
                if seek_groups && (starts_cell && "'({".contains(character) || character == '"') {
                    let group = group_length(&line[offset..]);
                    seek_groups = group.is_some();
                    length = group.unwrap_or(length);
                }
            }
            (offset, previous) = (offset + length, character);
        }
        splits
    }

    fn leads(&self, candidate: usize) -> bool {
        self.first.iter().flatten().min() == self.first[candidate].as_ref()
    }
}

/// The separator of `text`: the candidate that splits most rows, unless spaces explain them better.
fn detect(text: &str) -> char {
    let is_filler = |character: char| character.is_whitespace() || ",;|\"".contains(character);
    let lines = text.lines().filter(|line| !is_blank_or_comment(line));
    let lines = lines.map(str::trim).filter(|line| !line.chars().all(is_filler));
    let rows: Vec<Splits> = lines.take(SAMPLED_ROWS).map(Splits::of).collect();
    let split_by = |candidate: usize| rows.iter().filter(move |row| row.first[candidate].is_some());
    let rank = |candidate: usize| {
        // Not so the semicolon in `a,b,x;y`, which comes after two whole cells.
        let is_early = |row: &&Splits| {
            let before = &row.line[..row.first[candidate].map_or(0, |(offset, _)| offset)];
            candidate == TAB || before.matches(CANDIDATES).count() < 2 || row.leads(candidate)
        };
        (split_by(candidate).count(), split_by(candidate).filter(is_early).count())
    };
    let best = (0..CANDIDATES.len()).rev().max_by_key(|&candidate| rank(candidate)).unwrap_or(0);

    let is_empty_row = |line: &str| {
        !line.is_empty() && line.chars().all(|character| character == CANDIDATES[best])
    };
    // A spreadsheet's empty row shows its separator beyond doubt.
    if text.lines().take(SAMPLED_ROWS).map(str::trim).any(is_empty_row) {
        return CANDIDATES[best];
    }
    let spaced =
        outvoted(&rows, best) || in_later_column(&rows, best) || best == TAB && mixed(&rows);
    // A title would only confuse the trials.
    let body = &rows[usize::from(rows.len() > 2)..];
    let body: String = body.iter().flat_map(|row| [row.line, "\n"]).collect();
    let spaced = spaced || best != TAB && is_within_names(&body, CANDIDATES[best]);
    let usual = if spaced { ' ' } else { CANDIDATES[best] };
    if bars_separate(&body, usual) { '|' } else { usual }
}

fn trial(text: &str, separator: char) -> Vec<Row<'_>> {
    Rows::split_by(text, separator, 1).map_while(Result::ok).collect()
}

/// How many values stand in both of the first two columns, as the names of a graph's nodes do.
fn shared(rows: &[Row]) -> usize {
    let [first, second] = [0, 1].map(|column| {
        rows.iter().filter_map(|row| row.cells().get(column)).collect::<HashSet<_>>()
    });
    first.intersection(&second).count()
}

/// Tells `Bern,CH Ulm,DE 2`, where spaces separate, from `Bern,Le Mans,2`.
fn is_within_names(text: &str, candidate: char) -> bool {
    let rows = trial(text, ' ');
    let is_regular = |row: &Row| {
        let is_cut = |word: &str| word.starts_with(candidate) || word.ends_with(candidate);
        row.cells().len() == rows[0].cells().len().max(2)
            && !row.cells().iter().any(|word| is_cut(word))
    };
    // A star has no name in both columns, so its rows must speak for themselves.
    let has_weight =
        |row: &Row| matches!(row.cells(), [_, _, weight] if weight.parse::<f64>().is_ok());
    let is_in_both = |row: &Row| row.cells().iter().take(2).all(|name| name.contains(candidate));
    // Rocketfuel writes `+` for the space in `Bern, CH`.
    let is_plain = rows.iter().any(is_in_both)
        && (rows.iter().all(has_weight) || rows.iter().all(|row| row.cells()[0].contains(",+")));
    rows.len() == text.lines().count().max(1)
        && rows.iter().all(is_regular)
        && shared(&rows) + usize::from(is_plain) > shared(&trial(text, candidate))
}

/// Whether `|` separates, and is not a part of names, as in `sp|P1 sp|P2`, or of a later column.
fn bars_separate(text: &str, usual: char) -> bool {
    if !text.contains('|') {
        return false;
    }
    let (barred, plain) = (trial(text, '|'), trial(text, usual));
    let cuts_quotes = |row: &Row| row.cells().iter().any(|cell| cell.matches('"').count() % 2 == 1);
    let is_split = |row: &Row| row.cells().len() > 1 && !cuts_quotes(row);
    let with_bar = plain.iter().filter(|row| row.cells().iter().any(|cell| cell.contains('|')));
    let mut ends = with_bar.map(|row| &row.cells()[..row.cells().len().min(2)]);
    let is_cut = |cell: &str| cell.starts_with('|') || cell.ends_with('|');
    let is_broken = ends.clone().any(|ends| ends.len() < 2 || ends.iter().any(|end| is_cut(end)));
    let is_lopsided = ends.any(|ends| ends[0].contains('|') != ends[ends.len() - 1].contains('|'));
    2 * barred.iter().filter(|row| is_split(row)).count() > barred.len().max(plain.len())
        && (is_broken
            || shared(&barred) + usize::from(is_lopsided && usual != '\t') > shared(&plain))
}

/// Whether more rows have only spaces than have the candidate.
fn outvoted(rows: &[Splits], candidate: usize) -> bool {
    let has = |row: &Splits| row.first[candidate].is_some();
    // Titles stand at the top, so the last row settles a tie.
    let votes = rows.iter().chain(rows.last()).filter(|row| has(row)).count();
    votes <= rows.iter().filter(|row| !has(row) && row.words > 1).count()
}

/// Tells `a b red,green` from `Rio de Janeiro,Lima`: a first column holds names that come again,
/// and its first two words are not the same in every row.
fn in_later_column(rows: &[Splits], candidate: usize) -> bool {
    let mut cells = Vec::new();
    for row in rows {
        match row.first[candidate] {
            Some((offset, 3..)) => {
                let second = row.line[offset + 1..].split(CANDIDATES[candidate]).next();
                cells.push([row.line[..offset].trim(), second.unwrap_or_default().trim()]);
            }
            Some(_) => return false,
            None => {}
        }
    }
    let is_digit = |character: char| character.is_ascii_digit();
    let decimal = cells.iter().all(|[a, b]| a.ends_with(is_digit) && b.starts_with(is_digit));
    let mut uses = HashMap::<&str, usize>::new();
    cells.as_flattened().iter().for_each(|cell| *uses.entry(cell).or_default() += 1);
    let recurring = cells.iter().filter(|[first, _]| uses[first] > 1).count();
    let start = |row: &Splits<'_>| row.line.split_whitespace().take(2).collect::<String>();
    let varied = rows.windows(2).any(|pair| start(&pair[0]) != start(&pair[1]));
    decimal || varied && 4 * recurring < cells.len()
}

/// Whether some rows have spaces where the others have tabs. A title is no such row.
fn mixed(rows: &[Splits]) -> bool {
    let has_tab = |row: &&Splits| row.first[TAB].is_some();
    let cells = rows.iter().filter(has_tab).flat_map(|row| row.line.split('\t'));
    let cells: HashSet<&str> = cells.map(str::trim).collect();
    let mut others = rows.iter().filter(|row| !has_tab(row) && row.words > 1);
    !cells.iter().any(|cell| cell.contains(' '))
        && others.any(|row| row.line.split_whitespace().take(2).any(|word| cells.contains(word)))
}

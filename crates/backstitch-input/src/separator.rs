//! Tells which character separates a table's cells.

/// In order of precedence.
const CANDIDATES: [char; 3] = ['\t', ';', ','];
const SAMPLED_ROWS: usize = 1000;

pub(crate) fn is_blank_or_comment(line: &str) -> bool {
    matches!(line.trim_start().chars().next(), None | Some('#' | '%'))
}

/// The separator that a first line `sep=X` names, and the text after that line.
pub(crate) fn declared(text: &str) -> Option<(char, &str)> {
    let (line, rest) = text.trim_start().split_once('\n')?;
    let (key, value) = line.trim_matches([' ', '"']).split_once('=')?;
    let mut value = value.chars();
    let separator = value.next().unwrap_or(' ');
    let alone = value.all(|padding| padding == separator || padding.is_whitespace());
    (key.eq_ignore_ascii_case("sep") && alone).then_some((separator, rest))
}

/// The length of the bracketed or quoted group with which `text` starts, if it closes on its line.
pub(crate) fn group_length(text: &str) -> Option<usize> {
    let open = *text.as_bytes().first()?;
    let close = match open {
        b'(' => b')',
        b'{' => b'}',
        quote => quote,
    };
    let mut depth = 1usize;
    for (offset, byte) in text.bytes().enumerate().skip(1).take_while(|&(_, byte)| byte != b'\n') {
        if byte == close {
            depth -= 1;
        } else if byte == open {
            depth += 1;
        }
        if depth == 0 {
            return Some(offset + 1);
        }
    }
    None
}

/// Where a line could be split, outside quotes and brackets.
#[derive(Default)]
struct Splits {
    /// For each candidate, its first offset and the number of words before it.
    first: [Option<(usize, usize)>; CANDIDATES.len()],
    words: usize,
}

impl Splits {
    fn of(line: &str) -> Self {
        let mut splits = Self::default();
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
}

/// The separator of `text`: the candidate that splits most rows, unless spaces explain them better.
pub(crate) fn detect(text: &str) -> char {
    let is_filler = |character: char| character.is_whitespace() || ",;\"".contains(character);
    let lines = text.lines().filter(|line| !is_blank_or_comment(line));
    let lines = lines.map(str::trim).filter(|line| !line.chars().all(is_filler));
    let rows: Vec<Splits> = lines.take(SAMPLED_ROWS).map(Splits::of).collect();
    let split_by = |candidate: usize| rows.iter().filter(move |row| row.first[candidate].is_some());
    let rank = |candidate: usize| {
        // Among equals a tab wins, being rare in cells; then the one that comes first in its rows.
        let leads =
            |row: &&Splits| row.first.iter().flatten().min() == row.first[candidate].as_ref();
        let leading = split_by(candidate).filter(leads).count();
        (split_by(candidate).count(), CANDIDATES[candidate] == '\t', leading)
    };
    let best = (0..CANDIDATES.len()).rev().max_by_key(|&candidate| rank(candidate)).unwrap_or(0);

    let split = split_by(best).count();
    let only_spaced = rows.iter().filter(|row| row.first[best].is_none() && row.words > 1).count();
    // Titles stand at the top, so the last row settles a tie.
    let splits_last = rows.last().is_some_and(|row| row.first[best].is_some());
    let outvoted = split + usize::from(splits_last) <= only_spaced;
    // As in `a b 1,5`, where the comma belongs to a later column.
    let always_late = split_by(best).all(|row| row.first[best].is_some_and(|(_, words)| words > 2));
    let has_empty_row = || text.lines().take(SAMPLED_ROWS).any(|line| is_empty_row(line, best));
    if (outvoted || always_late) && !has_empty_row() { ' ' } else { CANDIDATES[best] }
}

/// Whether `line` is a spreadsheet's empty row, which shows its separator beyond doubt.
fn is_empty_row(line: &str, candidate: usize) -> bool {
    let line = line.trim();
    !line.is_empty() && line.chars().all(|character| character == CANDIDATES[candidate])
}

//! Tells a title and a header from the links below them.
//!
//! No format marks them, so each guess needs evidence, and is reported in a note. A row whose
//! names are also those of nodes further down is a link, unless it plainly says `source,target`.

use backstitch_input::Row;

use crate::roster::is_number;

/// The rows at the top that may be a title or a header.
pub(super) const MOST_SKIPPED: usize = 20;

/// Words that mark the columns of the two ends, as in `Source`, `from_id` or `DestAirport`.
const END_WORDS: [&[&str]; 2] = [
    &[
        "source", "src", "from", "origin", "start", "tail", "sender", "parent", "left", "first",
        "u", "i",
    ],
    &[
        "target",
        "dst",
        "dest",
        "destination",
        "to",
        "tgt",
        "trg",
        "sink",
        "end",
        "head",
        "receiver",
        "recipient",
        "child",
        "right",
        "second",
        "v",
        "j",
    ],
];
/// Words that speak of a table rather than name a node in it.
const TABLE_WORDS: &str = "node vertex neighbor neighbour peer name id edge edges link links list \
    network graph topology";
const PLAIN_HEADERS: [[&str; 2]; 3] = [["source", "target"], ["from", "to"], ["src", "dst"]];

/// Where the links are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    /// The rows of title and header.
    pub(super) skipped: usize,
    pub(super) has_header: bool,
    pub(super) columns: [usize; 2],
}

impl Layout {
    /// Judges from the first `rows`. `is_node` knows any names from the rest of the file.
    pub(super) fn guess(rows: &[Row], is_node: impl Fn(&str) -> bool) -> Self {
        let top = &rows[..rows.len().min(MOST_SKIPPED)];
        let plain_header = top.iter().position(is_plain_header);
        let mut skipped = 0;
        for (index, row) in top.iter().enumerate() {
            let below = &rows[index + 1..];
            let named = named_columns(row);
            let columns = named.unwrap_or(first_filled(row));
            let apart = |columns| {
                let names = ends(row, columns);
                !names.into_iter().any(&is_node) && !recurs(names, row, below)
            };
            let is_header = match (plain_header, below.first()) {
                (Some(plain), _) => plain == index,
                (None, Some(next)) if next.cells().len() > columns[0].max(columns[1]) => {
                    lacks_index(row, below)
                        || (named.is_some() || looks_like_header(row, below)) && apart(columns)
                }
                (None, None) => named.is_some() && row.cells().len() > 2 && index == skipped,
                (None, _) => false,
            };
            if is_header {
                // Spaces split the headings of `Source Node Target Node` too.
                let too_far = below.iter().all(|link| link.cells().len() <= columns[1]);
                let columns = if too_far && columns[0] == 0 { [0, 1] } else { columns };
                return Self { skipped: index + 1, has_header: true, columns };
            }
            let (is_lone, apart) = (filled_cells(row).count() == 1, apart(first_filled(row)));
            if index == skipped && !below.is_empty() && (is_lone || apart && is_title(row, below)) {
                skipped += 1;
            } else if !apart && !is_lone && !is_wordy(row, below) {
                break;
            }
        }
        Self { skipped, has_header: false, columns: rows.get(skipped).map_or([0, 1], first_filled) }
    }

    /// The layout of R's `write.table`: a quoted header, and a row number that has no heading.
    pub(super) fn of_r_table(text: &str, rows: &[Row]) -> Option<Self> {
        let (header, below) = rows.split_first().filter(|_| text.starts_with('"'))?;
        let numbered = |(row, number): (&Row, usize)| {
            row.cells().len() == header.cells().len() + 1 && row.cells()[0].parse() == Ok(number)
        };
        let columns = named_columns(header).unwrap_or([0, 1]).map(|column| column + 1);
        let fits =
            header.cells().len() > 1 && !below.is_empty() && below.iter().zip(1..).all(numbered);
        fits.then_some(Self { skipped: 1, has_header: true, columns })
    }
}

/// Whether one of `names`, from `row`, is in a link below.
fn recurs(names: [&str; 2], row: &Row, below: &[Row]) -> bool {
    let columns = named_columns(row).unwrap_or(first_filled(row));
    let links =
        below.iter().filter(|other| other.cells() != row.cells() && !is_plain_header(other));
    links.flat_map(|link| ends(link, columns)).any(|name| !name.is_empty() && names.contains(&name))
}

pub(super) fn ends<'r>(row: &'r Row, columns: [usize; 2]) -> [&'r str; 2] {
    columns.map(|column| row.cells().get(column).map_or("", |cell| cell))
}

pub(super) fn filled_cells<'r>(row: &'r Row) -> impl Iterator<Item = usize> + 'r {
    row.cells().iter().enumerate().filter(|(_, cell)| !cell.is_empty()).map(|(column, _)| column)
}

pub(super) fn first_filled(row: &Row) -> [usize; 2] {
    let mut filled = filled_cells(row);
    let first = filled.next().unwrap_or(0);
    [first, filled.next().unwrap_or(first + 1)]
}

fn is_plain_header(row: &Row) -> bool {
    let has = |heading: &&str| row.cells().iter().any(|cell| cell.eq_ignore_ascii_case(heading));
    // Not the title "Links from Bern to Basel", where the two are apart.
    let together = |[source, target]: &[&str; 2]| {
        let mut pairs = row.cells().windows(2);
        pairs.any(|pair| {
            pair[0].eq_ignore_ascii_case(source) && pair[1].eq_ignore_ascii_case(target)
        })
    };
    PLAIN_HEADERS[0].iter().all(has) || PLAIN_HEADERS.iter().any(together)
}

/// The columns whose headings name the two ends. A whole heading beats a word within one.
fn named_columns(row: &Row) -> Option<[usize; 2]> {
    let [source, target] = END_WORDS.map(|known| {
        let whole =
            |word: &&str| row.cells().iter().position(|cell| cell.eq_ignore_ascii_case(word));
        let within = || {
            let is_known =
                |word: &str| word.len() > 1 && known.iter().any(|k| word.eq_ignore_ascii_case(k));
            row.cells().iter().position(|cell| words(cell).any(is_known))
        };
        known.iter().find_map(whole).or_else(within)
    });
    Some([source?, target?]).filter(|[source, target]| source != target)
}

/// The words of `from_id`, `Source Node` or `FromNodeId`.
fn words(heading: &str) -> impl Iterator<Item = &str> {
    let bytes = heading.as_bytes();
    let same_word = |a: &u8, b: &u8| {
        a.is_ascii_alphabetic()
            && b.is_ascii_alphabetic()
            && !(a.is_ascii_lowercase() && b.is_ascii_uppercase())
    };
    bytes.chunk_by(same_word).filter_map(|word| str::from_utf8(word).ok())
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
    let is_table_word =
        |name: &str| TABLE_WORDS.split(' ').any(|word| name.eq_ignore_ascii_case(word));
    filled_cells(row).count() > 1
        && as_wide
        && (counts_columns(row, below)
            || ends(row, columns).into_iter().any(is_table_word)
            || all_words && filled_cells(row).any(heads_numbers)
            || is_numbered_pair(ends(row, columns), below))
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

/// Whether the names are like `node1,node2` or `Site A,Site B`, and no node below is.
fn is_numbered_pair(names: [&str; 2], below: &[Row]) -> bool {
    let [first, second] = names.map(str::to_lowercase);
    [['1', '2'], ['a', 'b'], ['0', '1']].iter().any(|[one, two]| {
        let stem = first.strip_suffix(*one).filter(|&stem| Some(stem) == second.strip_suffix(*two));
        stem.is_some_and(|stem| {
            let mut names = below.iter().flat_map(|row| ends(row, first_filled(row)));
            let counts =
                |next: char| next.is_alphanumeric() && next.is_numeric() == one.is_numeric();
            let goes_on = |name: &str| {
                name.to_lowercase().strip_prefix(stem).is_some_and(|rest| rest.starts_with(counts))
            };
            stem.contains(char::is_alphabetic) && !names.any(goes_on)
        })
    })
}

/// Whether a row is prose: words above a table of numbers, or more words than any link has cells.
fn is_title(row: &Row, below: &[Row]) -> bool {
    let is_numeric = |row: &Row| ends(row, first_filled(row)).into_iter().all(is_number);
    let table =
        &below[below.iter().take(MOST_SKIPPED).take_while(|row| !is_numeric(row)).count()..];
    let prose = &below[..below.len() - table.len()];
    let above_numbers =
        !is_numeric(row) && table.len() > prose.len() && table.iter().all(is_numeric);
    above_numbers || is_wordy(row, below)
}

fn is_wordy(row: &Row, below: &[Row]) -> bool {
    let widest = below[below.len() / 2..].iter().map(|row| row.cells().len()).max().unwrap_or(0);
    row.cells().len() > widest
        && row.cells().iter().skip(2).any(|cell| cell.starts_with(char::is_alphabetic))
}

//! Finds the columns of the two ends from the words of a header.

use std::collections::{HashMap, HashSet};

use backstitch_input::{Row, excerpt};

use super::cells::{ends, first_filled};
use crate::doubts::Shape;
use crate::refusal::{Reading, Refusal};

/// Words that mark the two ends, as in `Source`, `from_id` or `DestAirport`. The clearest are first.
const END_WORDS: [&str; 2] = [
    "source src from origin sender start tail parent left first local subject init u i",
    "target dst dest destination to tgt trg receiver recipient sink end head child right second remote object term v j",
];
/// How many of each list leave no doubt as whole headings.
const CLEAR_WORDS: [usize; 2] = [5, 9];
/// What tells two like headings apart, as in `bus0,bus1`, `Site A,Site Z` or `fbus,tbus`.
const MARKS: [[char; 2]; 7] =
    [['0', '1'], ['1', '2'], ['a', 'b'], ['a', 'z'], ['f', 't'], ['u', 'v'], ['i', 'j']];
const NODE_WORDS: &str =
    "node nodes vertex bus device router switch host site station city airport as asn id name";
const ATTRIBUTE_WORDS: &str = "weight cost length distance capacity bandwidth delay latency score value count \
    type kind relation predicate interaction time timestamp date year month day port interface intf if iface lat lon lng \
    latitude longitude x y";
/// The words of a heading above the links' own names.
const ROW_WORDS: &str = "id link edge line row index no nr linkid edgeid";
const TRIED_HEADINGS: usize = 256;
const MOST_PAIRS: usize = 32;
const LONGEST_HEADING: usize = 64;

pub(super) fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| word.eq_ignore_ascii_case(known))
}

/// The words of `from_id`, `Source Node` or `FromNodeId`.
fn words(heading: &str) -> impl Iterator<Item = &str> + Clone {
    let same_word = |a: &u8, b: &u8| {
        a.is_ascii_alphabetic()
            && b.is_ascii_alphabetic()
            && !(a.is_ascii_lowercase() && b.is_ascii_uppercase())
    };
    let words = heading.as_bytes().chunk_by(same_word).filter(|word| word[0].is_ascii_alphabetic());
    words.filter_map(|word| str::from_utf8(word).ok())
}

/// Whether `heading` stands above something that a link has, and so not above nodes.
pub(super) fn is_attribute(heading: &str) -> bool {
    let is_telling = |word: &&str| word.len() > 1;
    words(heading).any(|word| is_telling(&word))
        && !heading.contains(char::is_numeric)
        && words(heading).all(|word| is_among(ROW_WORDS, word) || is_among(ATTRIBUTE_WORDS, word))
}

/// The columns whose headings have words for the two ends. A whole heading beats a word within one.
pub(super) fn worded(row: &Row) -> Option<[usize; 2]> {
    let [source, target] = END_WORDS.map(|known| {
        let find = |fits: &dyn Fn(&str) -> bool| row.cells().iter().position(|cell| fits(cell));
        let whole = |word| find(&|cell| cell.eq_ignore_ascii_case(word));
        let has_word = |cell: &str| words(cell).any(|word| word.len() > 1 && is_among(known, word));
        known.split(' ').find_map(whole).or_else(|| find(&has_word))
    });
    Some([source?, target?]).filter(|[source, target]| source != target)
}

/// Two headings that are alike but for what marks the end.
#[derive(Clone)]
pub(super) struct Pair {
    pub(super) columns: [usize; 2],
    /// The first heading in lower case, around its mark.
    stem: [String; 2],
    /// `None` for a word.
    mark: Option<char>,
}

pub(super) fn pairs(row: &Row) -> Vec<Pair> {
    let short = |cell: String| if cell.len() > LONGEST_HEADING { String::new() } else { cell };
    let cells = row.cells().iter().take(TRIED_HEADINGS);
    let headings: Vec<_> = cells.map(|cell| short(cell.to_lowercase())).collect();
    let column_of: HashMap<&str, usize> =
        headings.iter().enumerate().rev().map(|(column, cell)| (&**cell, column)).collect();
    let [sources, targets] = END_WORDS.map(|list| list.split(' ').filter(|word| word.len() > 1));
    let by_word =
        sources.map(|word| (word.to_owned(), targets.clone().map(str::to_owned).collect(), None));
    let by_mark = MARKS.map(|[one, two]| (one.to_string(), vec![two.to_string()], Some(one)));
    let markings: Vec<(String, Vec<String>, _)> = by_word.chain(by_mark).collect();
    let mut pairs = Vec::new();
    for (column, heading) in headings.iter().enumerate() {
        for (one, twos, mark) in &markings {
            for (at, _) in heading.match_indices(one) {
                let stem = [&heading[..at], &heading[at + one.len()..]];
                let with = |mark: &str| column_of.get(&*stem.join(mark)).copied();
                // `0,1` and `n1,n2,n3` only count columns.
                let goes_on = one == "1" && with("3").is_some() || heading.parse::<u64>().is_ok();
                if let Some(other) = twos.iter().find_map(|two| with(two)).filter(|_| !goes_on) {
                    // The first two columns keep their order.
                    let is_reversed = mark.is_some() && [other, column] == first_filled(row);
                    let columns = if is_reversed { [other, column] } else { [column, other] };
                    pairs.push(Pair { columns, stem: stem.map(str::to_owned), mark: *mark });
                }
            }
        }
    }
    pairs.truncate(MOST_PAIRS);
    pairs
}

impl Pair {
    fn has_word(&self, list: &str) -> bool {
        self.stem.iter().flat_map(|part| words(part)).any(|word| is_among(list, word))
    }

    /// Whether it is like `node1,node2` or `Site A,Site B`, and no name below is.
    pub(super) fn is_header_above(&self, below: &[Row]) -> bool {
        let is_numeric = self.mark.is_some_and(char::is_numeric);
        let counts = |next: char| next.is_alphanumeric() && next.is_numeric() == is_numeric;
        let goes_on = |name: &str| {
            let name = name.to_lowercase();
            name.strip_prefix(&self.stem[0])
                .is_some_and(|rest| rest.starts_with(counts) && rest.ends_with(&self.stem[1]))
        };
        let is_suffix = self.stem[1].is_empty()
            && self.stem[0].contains(char::is_alphabetic)
            && self.mark.is_some_and(|mark| "01a".contains(mark));
        (is_suffix || self.has_word(NODE_WORDS))
            && !below.iter().flat_map(|row| ends(row, self.columns)).any(goes_on)
    }
}

/// Whether two pairs of columns make much the same graph, as ids and names do.
fn name_the_same(one: [usize; 2], other: [usize; 2], rows: &[Row]) -> bool {
    let matches: HashSet<_> =
        rows.iter().flat_map(|row| ends(row, one).into_iter().zip(ends(row, other))).collect();
    let (names, others): (HashSet<_>, HashSet<_>) = matches.iter().copied().unzip();
    10 * matches.len() <= 11 * names.len().min(others.len())
}

/// The columns from which and to which the links `below` lead, if `header` leaves no doubt of them.
pub fn named_ends(header: &Row, below: &[Row]) -> Option<[usize; 2]> {
    let mut found = columns(header, below).ok()??;
    let is_found = |pair: &&Pair| pair.columns.iter().all(|column| found.contains(column));
    // Links lead from `bus0` to `bus1` and from `fbus` to `tbus`, whichever stands first.
    if worded(header) != Some(found) && pairs(header).iter().find(is_found)?.mark.is_some() {
        found.sort_by_key(|&column| header.cells()[column].to_lowercase());
    }
    Some(found)
}

/// The columns of the ends, if `header` names them. It is refused if it leaves a choice.
pub(super) fn columns(header: &Row, below: &[Row]) -> Result<Option<[usize; 2]>, Refusal> {
    let heading = |column: usize| ends(header, [column; 2])[0];
    let shape = |columns| Shape::of(below.iter().map(|row| ends(row, columns)));
    let (usual, worded) = (first_filled(header), worded(header));
    let is_clear = |columns: [usize; 2], end: usize| {
        let mut clear = END_WORDS[end].split(' ').take(CLEAR_WORDS[end]);
        clear.any(|word| heading(columns[end]).eq_ignore_ascii_case(word))
    };
    let is_two_wide = header.cells().len() != usual[1] + 2
        && below.iter().all(|row| row.cells().len() <= usual[1] + 1);
    let mut pairs = pairs(header);
    // Behind `node1,node2`, the headings `from,to` may stand above dates.
    let names_nodes = |pair: &Pair| pair.mark.is_some() && pair.has_word("node bus");
    let is_preceded = |columns| pairs.iter().any(|it| names_nodes(it) && it.columns < columns);
    if is_two_wide
        || worded.is_some_and(|it| is_clear(it, 0) && is_clear(it, 1) && !is_preceded(it))
    {
        // Spaces split the headings of `Source Node Target Node` too.
        let fits = |columns: &[usize; 2]| !is_two_wide || columns[0].max(columns[1]) <= usual[1];
        return Ok(worded.filter(fits));
    }
    let describes_link = |columns: [usize; 2]| {
        // A port may be a harbour.
        let is_numbered = below.iter().any(|row| ends(row, columns)[0].contains(char::is_numeric));
        let is_attribute = |word: &str| {
            is_among(ATTRIBUTE_WORDS, word) && (is_numbered || !word.eq_ignore_ascii_case("port"))
        };
        columns.iter().all(|&column| words(heading(column)).any(is_attribute))
    };
    let (usual_is_attribute, usual_meets) =
        (usual.map(heading).into_iter().any(is_attribute), shape(usual).meets());
    let loose = worded.filter(|_| pairs.iter().all(|pair| pair.mark.is_some()));
    pairs.extend(loose.map(|columns| Pair { columns, stem: Default::default(), mark: None }));
    // Far to the right, `f1,f2` are more likely two figures than the ends.
    let is_far = |pair: &Pair| {
        !usual_is_attribute
            && !pair.has_word(NODE_WORDS)
            && !pair.columns.iter().any(|column| usual.contains(column))
    };
    pairs.retain(|pair| {
        let is_figures = is_far(pair) && pair.mark.is_some();
        !(is_figures || describes_link(pair.columns) || pair.has_word("neighbor neighbour"))
    });
    pairs.sort_by_key(|pair| (Some(pair.columns) != worded, pair.mark.is_some()));
    let doubt = |choices: [[usize; 2]; 2]| {
        let [one, other] = choices.map(|columns| {
            let [a, b] = columns.map(|column| column + 1);
            let [x, y] = ends(header, columns).map(excerpt);
            format!("`{x}` and `{y}` in columns {a} and {b}")
        });
        let seen =
            format!("cannot tell the two ends from this header: they may be {one}, or {other}");
        Refusal::new(seen).suggesting(choices.map(Reading::Columns))
    };
    if let Some(first) = pairs.first() {
        let rival = pairs.iter().find(|pair| !name_the_same(first.columns, pair.columns, below));
        let mut of_nodes = pairs.iter().filter(|pair| {
            pair.has_word(NODE_WORDS) || pair.stem.concat().is_empty() && pair.mark.is_none()
        });
        return match (rival, of_nodes.next(), of_nodes.next()) {
            (None, ..) if is_far(first) && usual_meets && !shape(first.columns).meets() => {
                Err(doubt([usual, first.columns]))
            }
            (None, ..) => Ok(Some(first.columns)),
            (_, Some(only), None) => Ok(Some(only.columns)),
            (Some(rival), ..) => Err(doubt([first.columns, rival.columns])),
        };
    }
    let others = (usual[0]..header.cells().len()).filter(|&column| !is_attribute(heading(column)));
    match others.collect::<Vec<_>>()[..] {
        [a, b, ref more @ ..] if usual_is_attribute => match (usual_meets, shape([a, b]).meets()) {
            (true, false) if heading(usual[0]).eq_ignore_ascii_case("id") => Ok(None),
            (false, true) if more.is_empty() => Ok(Some([a, b])),
            _ => Err(doubt([[a, b], usual])),
        },
        _ => Ok(None),
    }
}

//! Lists of links between numbered nodes, whose sizes are declared: Matrix Market, KONECT, and an
//! edge list below a line of counts.

use backstitch_input::{Limit, Row, Rows};
use indexmap::IndexSet;

use crate::graph_file::RawGraph;
use crate::roster::whole_number;
use crate::{Format, InputError, Limits, Result, check_count};

/// What a file declares.
#[derive(Default)]
struct Declared {
    line: usize,
    /// The nodes that the first and the second column may name.
    nodes: Option<[u64; 2]>,
    links: Option<u64>,
    /// What the names of the two columns' nodes start with, if each numbers nodes of its own.
    sides: Option<[&'static str; 2]>,
    order: Order,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Order {
    #[default]
    Mention,
    /// By mention, where the line of sizes mentions the last node.
    MentionInSizes,
    Number,
}

/// Without sizes, most of these files are plain edge lists too. They are left to that reader if
/// the user has named the columns, or if their rows do not look as their banner promises.
pub(crate) fn recognise(text: &str, has_columns: bool) -> Option<Format> {
    let has_links = || {
        let rows = Vec::from_iter(Rows::of_numbers(text).take(2).flatten());
        let is_link = |row: &Row| {
            row.cells().len() == rows[0].cells().len()
                && row.cells().iter().take(2).all(|cell| whole_number(cell).is_ok())
        };
        !has_columns && rows.iter().all(is_link)
    };
    match &banner(text)[..] {
        [first, ..] if first == "matrixmarket" => {
            let is_declared = says(text, "array") || sizes(&mut Rows::of_numbers(text)).is_ok();
            let is_commented = commented_sizes(text).is_some() && has_links();
            (is_declared || is_commented).then_some(Format::MatrixMarket)
        }
        [kind] | [kind, _] if ["sym", "asym", "bip"].contains(&&**kind) => {
            let is_declared = kind == "bip" || says(text, "dynamic");
            (is_declared || konect_sizes(text).is_some() || has_links()).then_some(Format::Konect)
        }
        _ => None,
    }
}

/// The words of a first line that starts with `%`, in lower case.
fn banner(text: &str) -> Vec<String> {
    let line = text.trim_start().lines().next().filter(|line| line.starts_with('%'));
    let words = line.unwrap_or_default().trim_start_matches('%').split_whitespace();
    words.take(5).map(str::to_lowercase).collect()
}

fn says(text: &str, word: &str) -> bool {
    banner(text).iter().any(|other| other == word)
}

pub(crate) fn matrix_market(text: &str, limits: &Limits) -> Result<RawGraph> {
    if says(text, "array") {
        return Err(InputError::new(
            "Matrix Market's dense `array` format is not read; save the matrix as `coordinate`",
        ));
    }
    let read = |sizes: Option<Sizes>, order, rows| {
        let declared = sizes.map_or_else(Declared::default, |(line, [height, width, entries])| {
            let sides = (height != width).then_some(["row ", "column "]);
            let order = if sides.is_some() { Order::Mention } else { order };
            Declared { line, nodes: Some([height, width]), links: Some(entries), sides, order }
        });
        let third = if says(text, "complex") { "real" } else { "weight" };
        let directed = says(text, "general") && declared.sides.is_none();
        Ok(RawGraph { directed, ..declared.read(rows, third, limits)? })
    };
    let [all, mut below] = [text; 2].map(Rows::of_numbers);
    let as_written = sizes(&mut below).and_then(|it| read(Some(it), Order::MentionInSizes, below));
    let Some(sizes @ (line, [height, width, _])) = commented_sizes(text) else { return as_written };
    match read(Some(sizes), Order::Mention, all.clone()) {
        Err(_) if as_written.is_ok() || !says(text, "matrixmarket") => as_written,
        // A comment is not binding, unless it is needed to tell rows from columns.
        Err(_) if height == width || !says(text, "general") => {
            let notes = vec![format!("the sizes on line {line} do not fit, and were ignored")];
            Ok(RawGraph { notes, ..read(None, Order::Mention, all)? })
        }
        as_commented => as_commented,
    }
}

/// A line, and the rows, columns and entries that it gives a matrix.
type Sizes = (usize, [u64; 3]);

fn sizes(rows: &mut Rows) -> Result<Sizes> {
    let (line, sizes) = first_numbers(rows)?;
    let cause = "Matrix Market needs the line `rows columns entries` here";
    Ok((line, sizes.try_into().map_err(|_| InputError::new(cause).at_line(line))?))
}

/// People comment the line of sizes out, so that readers of edge lists skip it.
fn commented_sizes(text: &str) -> Option<Sizes> {
    comments(text).filter_map(|(line, numbers)| Some((line, numbers?.try_into().ok()?))).last()
}

/// The second line, if it is `% links nodes nodes`.
fn konect_sizes(text: &str) -> Option<(usize, Vec<u64>)> {
    let (line, sizes) = comments(text).nth(1)?;
    Some((line, sizes.filter(|sizes| matches!(sizes.len(), 2 | 3))?))
}

/// The line of each comment above the first row, and its numbers if it has nothing else.
fn comments(text: &str) -> impl Iterator<Item = (usize, Option<Vec<u64>>)> {
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, text)| !text.is_empty());
    lines.take_while(|(_, text)| text.starts_with(['%', '#'])).map(|(line, text)| {
        let words = text.trim_start_matches(['%', '#']).split_whitespace();
        (line, words.take(4).map(|word| word.parse().ok()).collect())
    })
}

pub(crate) fn konect(text: &str, limits: &Limits) -> Result<RawGraph> {
    let (rows, is_bipartite) = (Rows::of_numbers(text), says(text, "bip"));
    let removes = |row: &Row| row.cells().get(2).is_some_and(|cell| cell.starts_with('-'));
    if says(text, "dynamic")
        && let Some(row) = rows.clone().flatten().find(removes)
    {
        let cause = "this row of a dynamic KONECT file removes a link, and changes over time are \
                     not read; save the graph as it is at one time";
        return Err(InputError::new(cause).at_line(row.line()));
    }
    let mut declared =
        Declared { sides: is_bipartite.then_some(["left ", "right "]), ..Declared::default() };
    if let Some((line, sizes)) = konect_sizes(text) {
        let nodes = [sizes[1], sizes[sizes.len() - 1]];
        let nodes = if is_bipartite { nodes } else { [nodes[0].max(nodes[1]); 2] };
        declared = Declared { line, nodes: Some(nodes), links: Some(sizes[0]), ..declared };
    }
    // Programs that read such a file as an edge list ask for its third column by number.
    let third = if !is_bipartite && declared.nodes.is_none() { "3" } else { "weight" };
    Ok(RawGraph { directed: says(text, "asym"), ..declared.read(rows, third, limits)? })
}

pub(crate) fn counted_edge_list(text: &str, limits: &Limits) -> Result<RawGraph> {
    let mut rows = Rows::of_numbers(text);
    let (line, mut counts) = first_numbers(&mut rows)?;
    let is_lone = |row: Result<Row>| row.is_ok_and(|row| row.cells().len() == 1);
    if counts.len() == 1 && rows.clone().next().is_some_and(is_lone) {
        counts.extend(first_numbers(&mut rows)?.1);
    }
    if !matches!(counts.len(), 1 | 2) {
        let cause = "expected the count of nodes, and perhaps that of links";
        return Err(InputError::new(cause).at_line(line));
    }
    let (nodes, links) = (Some([counts[0]; 2]), counts.get(1).copied());
    Declared { line, nodes, links, sides: None, order: Order::Number }.read(rows, "weight", limits)
}

fn first_numbers(rows: &mut Rows) -> Result<(usize, Vec<u64>)> {
    let Some(row) = rows.next().transpose()? else { return Ok((1, Vec::new())) };
    let numbers: Result<_> = row.cells().iter().map(|cell| whole_number(cell)).collect();
    Ok((row.line(), numbers.map_err(|error| error.at_line(row.line()))?))
}

/// A node's side, which is 0 unless there are two, and its number.
type Node = (usize, u64);

impl Declared {
    /// Reads the links, whose third column is named `third`.
    fn read(&self, rows: Rows, third: &str, limits: &Limits) -> Result<RawGraph> {
        let sizes = &self.nodes.unwrap_or_default()[..=usize::from(self.sides.is_some())];
        let parties = sizes.iter().copied().fold(0, u64::saturating_add);
        check_count(limits, Limit::Parties, parties)
            .and_then(|()| check_count(limits, Limit::Links, self.links.unwrap_or(0)))
            .map_err(|error| error.at_line(self.line))?;
        let (mut mentioned, mut raw_graph) = (IndexSet::new(), RawGraph::default());
        for row in rows {
            let row = row?;
            let values = [third, "4"].into_iter().zip(row.cells().iter().skip(2));
            self.ends(&row, &mut mentioned, limits)
                .and_then(|ends| raw_graph.link_with(ends, values, limits))
                .map_err(|error| error.at_line(row.line()))?;
        }
        let found = raw_graph.links.len() as u64;
        if let Some(links) = self.links.filter(|&links| links != found) {
            let cause = format!("this line declares {links} links, but the file has {found}");
            return Err(InputError::new(cause).at_line(self.line));
        }
        let first = u64::from(mentioned.iter().all(|&(_, number)| number > 0));
        if first == 0 && self.nodes.is_some() {
            if let Some((_, last)) = mentioned.iter().find(|&&(side, it)| it == sizes[side]) {
                let cause = format!(
                    "this line declares {last} nodes, but there are links to both 0 and {last}"
                );
                return Err(InputError::new(cause).at_line(self.line));
            }
            raw_graph.note("the nodes were taken to be numbered from 0");
        }
        let mut nodes = IndexSet::new();
        if self.order == Order::MentionInSizes && first == 1 && sizes[0] > 0 {
            nodes.insert((0, sizes[0]));
        }
        if self.order != Order::Number {
            nodes.extend(&mentioned);
        }
        for (side, &size) in sizes.iter().enumerate() {
            nodes.extend((first..first + size).map(|number| (side, number)));
        }
        let numbers = mentioned.iter().map(|&node| nodes.insert_full(node).0 as u32);
        raw_graph.renumber(&Vec::from_iter(numbers));
        let overlap = nodes.iter().any(|&(side, number)| nodes.contains(&(1 - side, number)));
        let prefixes = self.sides.filter(|_| overlap).unwrap_or_default();
        raw_graph.names =
            nodes.iter().map(|&(side, number)| format!("{}{number}", prefixes[side])).collect();
        if self.sides.is_some() {
            raw_graph.note("the graph is bipartite: each column numbers nodes of its own");
        }
        Ok(raw_graph)
    }

    fn ends(&self, row: &Row, mentioned: &mut IndexSet<Node>, limits: &Limits) -> Result<[u32; 2]> {
        let [source, target] = [0, 1].map(|column| {
            let cell =
                row.cells().get(column).ok_or_else(|| InputError::new("a link needs two ends"))?;
            let number = whole_number(cell)?;
            let (line, most) = (self.line, self.nodes.map_or(u64::MAX, |nodes| nodes[column]));
            if number > most {
                let cause = format!("there is no node {number}: line {line} declares {most}");
                return Err(InputError::new(cause));
            }
            let side = if self.sides.is_some() { column } else { 0 };
            let index = mentioned.insert_full((side, number)).0;
            check_count(limits, Limit::Parties, mentioned.len() as u64).map(|()| index as u32)
        });
        Ok([source?, target?])
    }
}

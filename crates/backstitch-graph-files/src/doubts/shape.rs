//! The graph that two columns would make, and whether it looks misread.

use std::collections::HashSet;

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;

use super::{Kind, Sample, is_dense, is_serial, kind};

/// The graph that two columns would make.
pub(crate) struct Shape {
    pub(super) rows: usize,
    pub(super) nodes: usize,
    /// The distinct values of each column.
    pub(super) distinct: [usize; 2],
    /// The nodes that stand in both columns.
    pub(super) shared: usize,
    pub(super) loops: usize,
    pub(super) repeats: usize,
    pub(super) components: usize,
    pub(super) is_dense: bool,
}

impl Shape {
    pub(crate) fn of<'a>(links: impl Iterator<Item = [&'a str; 2]>) -> Self {
        let mut nodes = IndexSet::new();
        let links = links.filter(|ends| !ends.contains(&""));
        let links: Vec<_> = links.map(|ends| ends.map(|end| nodes.insert_full(end).0)).collect();
        let mut sets = UnionFind::new(nodes.len());
        let sides = [0, 1].map(|side| links.iter().map(|ends| ends[side]).collect::<HashSet<_>>());
        Self {
            rows: links.len(),
            nodes: nodes.len(),
            distinct: [sides[0].len(), sides[1].len()],
            shared: sides[0].intersection(&sides[1]).count(),
            loops: links.iter().filter(|[a, b]| a == b).count(),
            repeats: links.len() - links.iter().collect::<HashSet<_>>().len(),
            components: nodes.len() - links.iter().filter(|&&[a, b]| sets.union(a, b)).count(),
            is_dense: is_dense(nodes.iter().copied()),
        }
    }

    /// Whether the two columns name the same things, and not just by chance.
    pub(crate) fn meets(&self) -> bool {
        self.shared > 0 && 10 * self.shared >= self.distinct[0].min(self.distinct[1])
    }
}

impl Sample<'_> {
    pub(super) fn shape(&self, [a, b]: [usize; 2]) -> Shape {
        Shape::of(self.rows.iter().filter_map(|row| Some([*row.get(a)?, *row.get(b)?])))
    }

    /// What all names in a column start with, if they are like `r1`, `r2`.
    pub(super) fn stem(&self, column: usize) -> Option<&str> {
        let mut stems = self.column(column).map(|cell| {
            Some(cell.trim_end_matches(char::is_numeric)).filter(|stem| stem.len() < cell.len())
        });
        stems.next()?.filter(|&first| stems.all(|stem| stem == Some(first)))
    }

    /// A sign of a misreading, should the graph prove disconnected.
    pub(crate) fn suspicion(&self, is_spaced: bool) -> Option<&'static str> {
        let shape = self.shape([0, 1]);
        let has_words = self.column(2).next().is_some() && kind(self.column(2)) == Kind::Text;
        let is_wide = self.column(2).count() == self.rows.len();
        let has_ids = shape.distinct[0] == shape.rows;
        let is_odd = kind(self.column(0)) != kind(self.column(1))
            || self.column(0).all(|name| name.contains(':'));
        let is_matching = shape.components == shape.rows && (is_odd || shape.rows > 3);
        // Stars do not meet either, but their hubs and leaves are numbered like nodes.
        let is_apart =
            !(shape.meets() || shape.is_dense || self.stem(0).and(self.stem(1)).is_some());
        let is_forest = is_wide && is_apart && (is_odd || shape.rows >= 8);
        let is_numbered = is_wide && shape.rows >= 20 && is_serial(self.column(0));
        match () {
            () if is_spaced && has_words && (!is_wide || is_apart) => {
                Some("spaces separate its cells, and some rows have more words than two")
            }
            () if has_ids && (is_matching || is_forest || is_numbered) => {
                Some("no name stands twice in its first column")
            }
            () => None,
        }
    }
}

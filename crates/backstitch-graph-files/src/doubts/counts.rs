//! A first row that counts the nodes and the links.

use std::collections::HashSet;

use super::{Doubt, Sample, whole};
use crate::Format;
use crate::refusal::{Reading, Refusal};

const COUNT_WORDS: [&str; 6] = ["n", "nodes", "vertices", "m", "edges", "links"];

impl Sample<'_> {
    pub(crate) fn counts(&self) -> Option<Doubt> {
        let (first, below) = self.rows.split_first().filter(|(_, below)| !below.is_empty())?;
        let numbers: Option<Vec<usize>> = first.iter().map(|cell| whole(cell)).collect();
        let refusal = Refusal::new("this row seems to count the nodes or the links")
            .suggesting([Reading::Format(Format::CountedEdgeList)]);
        numbers
            .map_or_else(|| is_worded_count(first, below), |it| self.fits_as_counts(&it))
            .then_some(Doubt { row: 0, refusal })
    }

    fn fits_as_counts(&self, numbers: &[usize]) -> bool {
        let &[a, b, ref flags @ ..] = numbers else { return false };
        let (first, below, rest) = (&self.rows[0], &self.rows[1..], self.total - 1);
        let names: HashSet<&str> =
            below.iter().flat_map(|row| row.iter().take(2)).copied().collect();
        let highest = names.iter().filter_map(|name| whole(name)).max().unwrap_or(0);
        let counts_nodes = |count: usize| {
            let is_near = count <= 2 * names.len() + 2 || !self.is_complete();
            let fills_gap =
                highest.checked_sub(1) == Some(count) && !names.contains(&*count.to_string());
            count == names.len() && !fills_gap || count >= highest.max(names.len()) && is_near
        };
        let as_wide = below.iter().filter(|row| row.len() == first.len()).count();
        let is_odd = a > 1
            && numbers.len() < 5
            && (as_wide == 0 || as_wide == 1 && rest > 3 && numbers.len() > 2)
            && (rest > 1 || b == rest);
        // What stands in every row is a weight.
        let are_flags = flags.is_empty()
            || flags.iter().all(|&flag| flag < 2)
                && below.iter().any(|row| row.get(2..) != first.get(2..));
        // Contests end their input with `0 0`, or with a question about two nodes.
        let (last, links) = below.split_last().unwrap_or((first, &[]));
        let has_trailer =
            last[..] == ["0", "0"] || links.iter().all(|link| link.len() > last.len());
        let is_exact = a == names.len() && a >= highest;
        let is_large = numbers.iter().any(|&it| it >= highest) || a.saturating_add(b) == rest;
        let is_nodes_then_links = rest > 1 && b == rest && counts_nodes(a) && are_flags;
        let is_links_then_nodes = rest > 1 && a == rest && a > b && b == names.len();
        let is_matrix_size = numbers.len() == 3 && a == b && numbers[2] >= rest && counts_nodes(a);
        let is_close = is_exact || matches!(a.checked_sub(highest), Some(0 | 1));
        let is_contest = rest > 2 && b == rest - 1 && has_trailer && is_close;
        // The links may be listed in both directions, or be miscounted.
        let is_rough = || b >= a - 1 && b.saturating_mul(2) == rest || b > a + 1 && b <= 2 * rest;
        let counts_exactly = is_nodes_then_links || is_links_then_nodes || is_matrix_size;
        is_odd && is_large || counts_exactly || is_contest || is_exact && a > 3 && is_rough()
    }
}

/// Whether `first` is like `nodes 4`, `4 nodes` or `n = 4`, and that word names no node below.
fn is_worded_count(first: &[&str], below: &[Vec<&str>]) -> bool {
    let (word, count) = match first[..] {
        [count, word, ..] if whole(count).is_some() && word.len() > 1 => (word, count),
        [word, count, ..] => (word, count),
        _ => return false,
    };
    COUNT_WORDS.contains(&&*word.trim_end_matches([':', '=', ',']).to_lowercase())
        && (whole(count).is_some() || count == "=")
        && below.iter().all(|row| row[0] != word && row.get(1) != Some(&word))
        && (word.len() > 1 || below.last().is_some_and(|row| whole(row[0]).is_some()))
}

//! Ends that are not in the first two columns, but behind an id, a weight or a type.

use std::cmp::Reverse;

use super::kinds::MOST_TAGS;
use super::{Doubt, Kind, Sample, Shape, has_digit, is_serial, kind, whole};
use crate::refusal::{Reading, Refusal};

/// The columns at the left that are tried as ends.
const TRIED_COLUMNS: usize = 6;

impl Sample<'_> {
    /// Whether two other columns make a likelier graph than the first two. `is_headed` says that
    /// unknown words stand above the first three.
    pub(crate) fn rival_columns(&self, is_headed: bool) -> Option<Doubt> {
        let width = Some(self.rows.last()?.len().min(TRIED_COLUMNS)).filter(|&width| width > 2)?;
        let kinds = (0..width).map(|column| kind(self.column(column))).collect();
        let is_numbered =
            is_serial(self.column(0)) || is_serial(self.column(0).skip(1)) && self.rows.len() > 3;
        let contest =
            Contest { sample: self, usual: self.shape([0, 1]), kinds, is_numbered, is_headed };
        let ends = contest.winner()?.map(|column| column + self.indent);
        let [a, b] = ends.map(|column| column + 1);
        let refusal = Refusal::new(format!(
            "cannot tell the two ends: columns {a} and {b} look more like nodes than the first two"
        ));
        // A longer row may name more neighbours, and a row of another kind may be no link.
        let tags = self.distinct(0).len();
        let has_kinds = ends[0] > self.indent
            && contest.kinds[0] == Kind::Text
            && (2..self.rows.len().min(MOST_TAGS + 1)).contains(&tags);
        let reading = (!self.is_ragged() && !has_kinds).then_some(Reading::Columns(ends));
        Some(Doubt { row: 0, refusal: refusal.suggesting(reading) })
    }
}

/// The first two columns, against which other pairs are weighed.
struct Contest<'a> {
    sample: &'a Sample<'a>,
    usual: Shape,
    kinds: Vec<Kind>,
    /// Whether the first column counts the rows.
    is_numbered: bool,
    is_headed: bool,
}

impl Contest<'_> {
    fn winner(&self) -> Option<[usize; 2]> {
        let Self { usual, kinds, .. } = self;
        let has_weight_between = kinds[1] == Kind::Decimal && kinds[0] != Kind::Decimal;
        if kinds[0] == kinds[2] && (has_weight_between || self.has_ports()) {
            return Some([0, 2]);
        }
        if let Some(pair) = [[1, 2], [0, 2]].into_iter().find(|&pair| self.is_flawless(pair)) {
            return Some(pair);
        }
        let is_plain =
            (usual.meets() || usual.is_dense) && usual.loops == 0 && kinds[0] == kinds[1];
        if is_plain && !self.is_numbered {
            return None;
        }
        let pairs = (2..self.kinds.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        let rivals = pairs.map(|pair| (pair, self.sample.shape(pair)));
        let rivals = rivals.filter(|(pair, rival)| self.is_beaten_by(*pair, rival));
        let best = rivals.min_by_key(|(_, rival)| (rival.loops > 0, Reverse(rival.shared > 0)));
        best.map(|(pair, _)| pair)
    }

    /// Whether the rows are like `Oslo eth0 Bern eth1` or `Oslo Gi0/1 Bern Te1/1`.
    fn has_ports(&self) -> bool {
        let [node, port, far_port] = [0, 1, 3].map(|column| self.sample.stem(column));
        let has_slots =
            |column| self.sample.column(column).all(|cell| cell.contains('/') && has_digit(cell));
        self.kinds.len() > 3
            && (port.is_some_and(|stem| !stem.is_empty()) && port == far_port && port != node
                || has_slots(1) && has_slots(3) && !has_slots(0))
    }

    /// Whether `pair` makes a simple, connected graph on the numbers from 0 or 1, as weights seldom
    /// do, while something speaks against the first two columns.
    fn is_flawless(&self, pair: [usize; 2]) -> bool {
        let (usual, rival) = (&self.usual, self.sample.shape(pair));
        let ends = |side: usize| self.sample.column(pair[side]).map(whole);
        let is_sorted = ends(0).zip(ends(1)).all(|(a, b)| a < b) && ends(0).is_sorted();
        let is_sound =
            usual.is_dense && usual.loops < 2 && (usual.repeats, usual.components) == (0, 1);
        let has_odd_loops = usual.loops > 0 && (!is_sound || self.kinds.len() > 3);
        // The weights of a path or a star may well count up.
        let branches = (2..rival.rows).contains(&rival.distinct[0]);
        let starts_with_row_numbers = self.is_numbered && (self.is_headed || is_sorted && branches);
        // Weights make a tree easily, since each node below the root takes one as its parent.
        let starts_with_ids = self.is_headed && (!is_sound || rival.rows > rival.nodes);
        (has_odd_loops || pair == [1, 2] && (starts_with_row_numbers || starts_with_ids))
            && rival.is_dense
            && rival.rows == usual.rows
            && rival.rows > 2
            && (rival.loops, rival.repeats, rival.components) == (0, 0, 1)
    }

    fn is_beaten_by(&self, [a, b]: [usize; 2], rival: &Shape) -> bool {
        let Self { sample, usual, kinds, .. } = self;
        if kinds[a] != kinds[b] || 2 * rival.rows <= usual.rows {
            return false;
        }
        let is_joined = rival.components == 1 || !sample.is_complete() && rival.meets();
        // Decimals in the first column may be times, as in `0.5 CONN 1 2`.
        let is_near = a < 2 || kinds[0] == Kind::Decimal && kinds[1] == Kind::Text;
        let is_clean = is_near && rival.loops == 0 && rival.repeats == 0 && is_joined;
        let is_mixed = kinds[0] != kinds[1];
        // As an end, a type would make links repeat, and an id would have one link.
        let has_type = usual.distinct.iter().any(|&values| values <= 3) && usual.repeats > 0;
        let has_id = usual.distinct[0] == usual.rows;
        let look_alike = sample.stem(a).is_some_and(|stem| sample.stem(b) == Some(stem))
            && sample.stem(0) != sample.stem(1);
        let stands_out = is_clean && (has_type || has_id && (look_alike || is_mixed));
        match kinds[a] {
            Kind::Decimal => false,
            Kind::Text => {
                let has_code = usual.rows > 2
                    && sample.column(0).all(has_digit)
                    && !sample.column(a).chain(sample.column(b)).any(has_digit);
                !usual.meets()
                    && (rival.meets() && 4 * rival.loops < rival.rows
                        || stands_out
                        || is_clean && (look_alike || has_code))
            }
            Kind::Whole if is_mixed => {
                let may_be_ends = rival.loops == 0 && (a < 2 || 2 * usual.repeats > usual.rows);
                stands_out
                    || (is_clean || has_type && may_be_ends && is_joined) && rival.meets()
                    || may_be_ends && 3 * rival.shared > rival.nodes
            }
            // Small weights meet the numbers of nodes by chance, so more is asked from here on.
            Kind::Whole if self.is_numbered || usual.distinct[0] == 1 => {
                let is_ring = rival.shared == rival.rows && rival.rows > 3;
                let is_richer = is_ring || rival.rows > rival.nodes.max(4);
                let is_torn = sample.is_complete() && usual.components > 1 && rival.meets();
                a == 1 && is_clean && (usual.loops > 0 || is_torn || is_richer)
            }
            Kind::Whole => {
                let has_time = [a, b] == [1, 2]
                    && sample.column(0).map(whole).is_sorted()
                    && sample.column(0).all(|time| whole(time) > Some(2 * rival.nodes));
                !usual.meets()
                    && rival.loops == 0
                    && (3 * rival.shared > 2 * rival.nodes
                        || has_time && is_joined && (rival.is_dense || rival.meets())
                        || has_id && is_clean && rival.rows > 3)
            }
        }
    }
}

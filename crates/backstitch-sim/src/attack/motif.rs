//! A few errors that work together, repeated at the best pace.

use backstitch::Protocol;

use super::judge::{Judge, TRAINING, mean};
use super::slots::{Rows, Slots};
use crate::ScriptRow;

/// The least copies, and the least errors, on which a pace is tried.
const SAMPLED_COPIES: usize = 3;
const SAMPLED_ERRORS: usize = 48;

#[derive(Clone)]
pub(super) struct Motif {
    /// In order, and not empty.
    pub(super) rows: Rows,
    /// The mean loss of one copy.
    pub(super) lost: f64,
    /// The iterations from one copy to the next.
    pace: u64,
}

impl<P: Protocol> Judge<'_, P> {
    /// What the run has of `rows`, scored; `None` if it has nothing of them.
    pub(super) fn motif(&mut self, mut rows: Rows, allowance: u64) -> Option<Motif> {
        rows.retain(|row| self.slots.timetable.round(row.moment).is_some());
        rows.sort_unstable();
        rows.dedup_by_key(|row| (row.moment, row.from, row.to));
        let span = rows.last()?.moment.iteration - rows[0].moment.iteration + 1;
        let lost = mean(&self.losses(&rows, TRAINING, allowance));
        Some(Motif { rows, lost, pace: span.max(lost as u64) })
    }

    /// The same motif at the pace that loses most, with `lost` measured at that pace.
    pub(super) fn paced(&mut self, motif: &Motif, errors: usize, allowance: u64) -> Motif {
        let (size, iterations) = (motif.rows.len(), self.slots.timetable.iterations());
        let (copies, limit) = (errors / size, self.work + 2 * allowance);
        let mut losses = self.losses(&motif.rows, TRAINING, allowance / 8);
        losses.sort_unstable();
        // A pace of the usual loss plus a power of two meets the next copy at a like length.
        let usual = losses[losses.len() / 2];
        let paces = [0, 1, 2, 4, 8, 16, 64].map(|more| usual + more).into_iter().chain([usual / 2]);
        let span = motif.rows[size - 1].moment.iteration - motif.start() + 1;
        let mut best = Motif { lost: -1.0, ..motif.clone() };
        for pace in paces.map(|pace| pace.max(span)).take(if copies > 1 { 8 } else { 1 }) {
            let mut tried = Motif { pace, ..motif.clone() };
            let fitting = (iterations - motif.start()).div_ceil(pace) as usize;
            let sample = copies.min(fitting).min(SAMPLED_COPIES.max(SAMPLED_ERRORS / size));
            let rows = tried.copies(0).take(sample * size);
            let rows: Rows = rows.filter(|row| row.moment.iteration < iterations).collect();
            let each = mean(&self.losses(&rows, TRAINING, allowance / 8)) / sample as f64;
            tried.lost = each * copies.min(fitting) as f64 / copies as f64;
            if tried.lost > best.lost {
                best = tried;
            }
            if self.work > limit {
                break;
            }
        }
        best
    }
}

impl Motif {
    /// What the whole copies among `errors` would lose if none disturbed another.
    pub(super) fn promise(&self, errors: usize) -> f64 {
        self.lost * (errors / self.rows.len()) as f64
    }

    /// Whole copies while `errors` last, then those of the best of `motifs` for what is left.
    pub(super) fn fill(&self, motifs: &[Self], errors: usize, slots: &Slots<'_>) -> Rows {
        let (mut rows, mut next, mut free_from) = (Rows::new(), Some(self), 0u64);
        while let Some(motif) = next {
            let (copies, start) = ((errors - rows.len()) / motif.rows.len(), motif.start());
            let delay = free_from.saturating_sub(start);
            rows.extend(motif.copies(delay).take(copies * motif.rows.len()));
            free_from = free_from.max(start) + copies as u64 * motif.pace;
            let left = errors - rows.len();
            let fitting = motifs.iter().filter(|motif| motif.rows.len() <= left);
            next = fitting.max_by(|a, b| a.promise(left).total_cmp(&b.promise(left)));
        }
        slots.exactly(errors, rows)
    }

    fn start(&self) -> u64 {
        self.rows[0].moment.iteration
    }

    fn copies(&self, delay: u64) -> impl Iterator<Item = ScriptRow> {
        (0..).flat_map(move |copy| {
            self.rows.iter().map(move |&(mut row)| {
                row.moment.iteration += delay + copy * self.pace;
                row
            })
        })
    }
}

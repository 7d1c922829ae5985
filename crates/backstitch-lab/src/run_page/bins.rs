//! Counts over time, in a fixed number of bins that grow wider as the run goes on.

use backstitch::DirectedLink;

const BINS: u64 = 140;

/// What is counted for each link.
#[derive(Clone, Copy)]
pub(super) enum Event {
    Error,
    Search,
    Rewind,
}

#[derive(Clone, Default)]
pub(super) struct LinkCounts {
    /// By [`Event`].
    pub(super) totals: [u64; 3],
    /// It ends with the last bin in which something happened.
    pub(super) bins: Vec<[u16; 3]>,
}

#[derive(Clone)]
pub(super) struct Bins {
    /// The iterations in a bin, or in a run without them the rounds.
    pub(super) width: u64,
    /// At the lower of a link's two directions.
    pub(super) links: Vec<LinkCounts>,
    /// The iterations run and the chunks agreed on, at the end of each bin.
    pub(super) progress: Vec<(u64, u64)>,
}

impl Bins {
    pub(super) fn new(directed_links: usize) -> Self {
        Self { width: 1, links: vec![LinkCounts::default(); directed_links], progress: Vec::new() }
    }

    pub(super) fn count(&mut self, upward: DirectedLink, time: u64, kind: Event) {
        let (bin, counts) = (self.bin_of(time), &mut self.links[upward.index()]);
        counts.totals[kind as usize] += 1;
        if counts.bins.len() <= bin {
            counts.bins.reserve_exact((2 * bin + 1).min(BINS as usize) - counts.bins.len());
            counts.bins.resize(bin + 1, [0; 3]);
        }
        let count = &mut counts.bins[bin][kind as usize];
        *count = count.saturating_add(1);
    }

    pub(super) fn note_progress(&mut self, iteration: u64, agreed: u64) {
        let bin = self.bin_of(iteration);
        self.progress.truncate(bin);
        self.progress.push((iteration + 1, agreed));
    }

    /// Joins the bins in pairs until one has `time`.
    fn bin_of(&mut self, time: u64) -> usize {
        while time / self.width >= BINS {
            self.width *= 2;
            let sum = |pair: &[[u16; 3]], kind: usize| {
                pair.iter().map(|bin| bin[kind]).fold(0, u16::saturating_add)
            };
            for LinkCounts { bins, .. } in &mut self.links {
                *bins = bins.chunks(2).map(|pair| [0, 1, 2].map(|kind| sum(pair, kind))).collect();
            }
            self.progress = self.progress.chunks(2).map(|pair| pair[pair.len() - 1]).collect();
        }
        (time / self.width) as usize
    }
}

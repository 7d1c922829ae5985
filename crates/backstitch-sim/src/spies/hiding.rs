//! Errors that the coming checks miss, or that cost few forged bits to cover.
//!
//! Each iteration for which an error stays hidden adds a chunk to the damage, and so makes the search
//! longer and the jump deeper.

use std::collections::HashMap;
use std::ops::Range;

use backstitch::{DirectedLink, HashForm, Hashes};

use super::sight::Sight;
use super::tap::Tap;
use super::{Ground, Now};
use crate::Scene;
use crate::attack::model::{LinkModel, Rules};

/// The most iterations for which an error is followed, and the most bits that are forged for it.
const DEEPEST: usize = 12;
const MOST_FORGED: u32 = 6;
/// A jump's depth depends on the length only modulo this, at such gaps.
const ALIGNMENT: usize = 64;
/// The words of transcript that the literal hashes of one iteration's candidates may take.
const LITERAL_WORK: usize = 1 << 13;

/// A flip, and what it is worth.
#[derive(Clone, Copy)]
pub(super) struct Hideout {
    pub(super) link: DirectedLink,
    pub(super) place: usize,
    /// The iterations whose checks it passes, with help where it needs it.
    pub(super) iterations: u64,
    /// The iterations lost for each error.
    pub(super) gain: f64,
}

pub(super) struct Hiding<'a> {
    ground: Ground<'a>,
    rules: Rules,
    /// The iterations lost, by the damaged chunk and the gap when it is found.
    losses: HashMap<(usize, usize), f64>,
    /// The last iteration whose candidates have all been tried.
    searched: Option<u64>,
}

impl<'a> Hiding<'a> {
    pub(super) fn new(ground: Ground<'a>, rules: Rules) -> Self {
        Self { ground, rules, losses: HashMap::new(), searched: None }
    }

    /// The best flip in `chunk`, which is under way, of those that must be decided on now.
    pub(super) fn best(
        &mut self,
        scene: &Scene<'_>,
        tap: &Tap<'_>,
        now: Now,
        chunk: usize,
    ) -> Option<Hideout> {
        let (ground, mut found) = (self.ground, Vec::new());
        if ground.parameters.hash_form == HashForm::Sha256 {
            // The hashes then depend on the bits themselves, which he knows only once they are sent,
            // or if they are padding.
            let depth = if chunk + 1 >= ground.chunks.count() { DEEPEST } else { 1 };
            for link in scene.transmissions().iter().map(|it| it.link) {
                if let Some((record, places)) = tap.completed(scene, link, chunk) {
                    found.extend(self.on_link(scene, (link, chunk, now), (record, places), depth));
                }
            }
        } else if self.searched.replace(now.iteration) != Some(now.iteration) {
            // A linear hash misses a flip whatever the other bits are.
            let is_literal = ground.parameters.hash_form == HashForm::Literal;
            let mut work = if is_literal { LITERAL_WORK / (chunk + 1) } else { usize::MAX };
            let network = ground.arena.network();
            for link in network.directed_links().filter(|&link| link < network.reverse(link)) {
                let bits = ground.record_bits(link, chunk);
                let (zeros, places) = (vec![0; bits.div_ceil(64)], 0..bits.min(work));
                work -= places.len();
                found.extend(self.on_link(scene, (link, chunk, now), (zeros, places), DEEPEST));
            }
        }
        found.into_iter().max_by(|a, b| a.gain.total_cmp(&b.gain))
    }

    fn on_link(
        &mut self,
        scene: &Scene<'_>,
        (link, chunk, now): (DirectedLink, usize, Now),
        (record, places): (Vec<u64>, Range<usize>),
        depth: usize,
    ) -> Option<Hideout> {
        let ground = self.ground;
        let [hashes, _] =
            Some(Sight::new(&ground, link)).filter(|_| !places.is_empty())?.hashes(scene)?;
        let honest: Vec<_> =
            checks(&ground, &hashes, (link, chunk, now), record.clone()).take(depth).collect();
        let mut best: Option<Hideout> = None;
        for place in places {
            let (mut flipped, mut forged) = (record.clone(), 0);
            flipped[place / 64] ^= 1 << (place % 64);
            let pairs = honest.iter().zip(checks(&ground, &hashes, (link, chunk, now), flipped));
            for (hidden, (honest, damaged)) in (1..).zip(pairs) {
                forged +=
                    (honest[0] ^ damaged[0]).count_ones() + (honest[1] ^ damaged[1]).count_ones();
                if forged > MOST_FORGED {
                    break;
                }
                let gain = self.loss(chunk, hidden + 1) / f64::from(1 + forged);
                if best.is_none_or(|best| gain > best.gain) {
                    best = Some(Hideout { link, place, iterations: hidden as u64, gain });
                }
            }
        }
        best
    }

    fn loss(&mut self, chunk: usize, gap: usize) -> f64 {
        if self.ground.searches_by_lengths() {
            // Each chunk of the gap takes an iteration to add, and one to drop.
            return 2.0 * gap as f64;
        }
        let (rules, chunk) = (self.rules, chunk.min(chunk % ALIGNMENT + ALIGNMENT));
        *self.losses.entry((chunk, gap)).or_insert_with(|| {
            let mut link = LinkModel::seen([rules.idle; 2], [chunk + gap; 2], chunk);
            let mut iteration = (chunk + gap) as u64;
            while !link.is_recovered() {
                link.step([0; 2], rules);
                iteration += 1;
            }
            (iteration - link.agreed()) as f64
        })
    }
}

/// The checks of the coming iterations, if `chunk` has this `record` and the later ones are zeros.
fn checks(
    ground: &Ground<'_>,
    hashes: &Hashes<'_>,
    (link, chunk, now): (DirectedLink, usize, Now),
    mut record: Vec<u64>,
) -> impl Iterator<Item = [u64; 2]> {
    let mut draft = hashes.draft();
    (1..).map(move |later| {
        hashes.append(&mut draft, &record);
        record.clear();
        record.resize(ground.record_bits(link, chunk + later).div_ceil(64), 0);
        hashes.first_check(&draft, now.iteration + later as u64)
    })
}

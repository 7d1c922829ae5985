//! The random noise that would explain a list of errors.

use backstitch::Symbol::{One, Silence, Zero};

use crate::{Hit, Noise, Rates};

/// A count may be this many standard deviations from its mean by chance.
const DEVIATIONS: f64 = 3.0;
/// Errors this many rounds apart, or fewer, may belong to one burst.
const WIDEST_GAP: f64 = 16.0;
/// A cluster is a burst if chance would make one like it in under this share of such lists.
const BY_CHANCE: f64 = 0.01;

/// What a link suffers in a round: flips, deletions, insertions and rounds within bursts.
type Harm = [f64; 4];

/// `hits` are in order, on a network of so many directed `links`. Since nobody knows yet how long the
/// run will be, each rate is the highest over its possible lengths, from the protocol's `rounds` up.
pub(super) fn of(hits: &[Hit], links: usize, rounds: u64) -> Noise {
    let end = hits.last().map_or(1, |last| last.round.saturating_add(1));
    let longer = |&length: &u64| (length < end).then(|| length.saturating_mul(2).min(end));
    let (mut rates, mut longest, mut counted) = ([0.0; 4], 0, 0);
    for length in std::iter::successors(Some(rounds.clamp(1, end)), longer) {
        let within = &hits[..hits.partition_point(|hit| hit.round < length)];
        // With no further errors, every rate is lower than before.
        if within.len() > std::mem::replace(&mut counted, within.len()) {
            let (counts, burst) = counts_by_link(within, length);
            longest = longest.max(burst);
            for (kind, rate) in rates.iter_mut().enumerate() {
                let together = if kind == 3 { burst as f64 } else { 1.0 };
                let worst = worst_count(counts.iter().map(|harm| harm[kind]), links, together);
                *rate = (worst / length as f64).max(*rate);
            }
        }
    }
    let [flip, delete, insert, in_bursts] = rates.map(rounded_up);
    // The ready bursts last up to one and a half times their mean.
    let mean = u32::try_from(longest - longest / 3).unwrap_or(u32::MAX);
    Noise::of_rates(Rates { flip, delete, insert }, in_bursts, mean)
}

/// The harm on each link that has any in so many `rounds`, and the rounds of the longest burst.
fn counts_by_link(hits: &[Hit], rounds: u64) -> (Vec<Harm>, u64) {
    let mut by_link = hits.to_vec();
    by_link.sort_by_key(|hit| hit.link);
    let mut longest = 0;
    let count = |on_link: &[Hit]| {
        let rate = (on_link.len() as f64 / rounds as f64).min(1.0);
        let gap = (0.05 / rate).clamp(1.0, WIDEST_GAP) as u64;
        let mut harm = Harm::default();
        for cluster in on_link.chunk_by(|a, b| b.round - a.round <= gap) {
            let chance = libm::pow(gap as f64 * rate, (cluster.len() - 1) as f64);
            if hits.len() as f64 * chance < BY_CHANCE {
                let span = cluster[cluster.len() - 1].round - cluster[0].round + 1;
                (harm[3], longest) = (harm[3] + span as f64, longest.max(span));
            } else {
                cluster.iter().for_each(|hit| add_to_bits(&mut harm, hit));
            }
            let inserts = |hit: &&Hit| hit.strike(Silence) != Some(Silence);
            harm[2] += cluster.iter().filter(inserts).count() as f64;
        }
        harm
    };
    let counts = by_link.chunk_by(|a, b| a.link == b.link).map(count).collect();
    (counts, longest)
}

fn add_to_bits(harm: &mut Harm, hit: &Hit) {
    for sent in [Zero, One] {
        match hit.strike(sent) {
            Some(Silence) => harm[1] += 0.5,
            Some(heard) if heard != sent => harm[0] += 0.5,
            _ => {}
        }
    }
}

/// The count to expect on the worst of the `links`, where errors come so many `together`. Unless one
/// stands out by more than chance, all are taken to be alike.
fn worst_count(counts: impl Iterator<Item = f64>, links: usize, together: f64) -> f64 {
    let (total, most) = counts.fold((0.0, 0.0), |(sum, most), it| (sum + it, it.max(most)));
    let with_doubt = |count: f64| count + libm::sqrt(count * together);
    let mean = total / links as f64;
    let stands_out = most - DEVIATIONS * libm::sqrt(most * together) > mean;
    if stands_out { with_doubt(most) } else { with_doubt(total) / links as f64 }
}

/// To two significant digits, so that it reads well in a note.
fn rounded_up(rate: f64) -> f64 {
    let rounded: f64 = format!("{:.1e}", rate * 1.05).parse().expect("it was printed as a number");
    rounded.min(1.0)
}

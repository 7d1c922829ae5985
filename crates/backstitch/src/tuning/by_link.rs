//! Sizing a code for each link.
//!
//! Harm is given a price in bits, and each link takes the code whose bits and harm together cost it
//! least. No other table then has both fewer bits and less harm. A higher price gives a heavier table.

use alloc::{collections::BTreeMap, vec::Vec};

use backstitch_network::{DirectedLink, Network};
use backstitch_protocol::Scheduled;

use super::channel::{DataNoise, SymbolNoise};
use super::codes::{DATA_GAIN, MOST_COPIES, bch_family, repetitions, worthwhile};
use super::profile::{Cutting, Profile};
use crate::link::{Pace, check_count};
use crate::{LinkCode, LinkCodes, Repetition, SetupError, Tolerance};

/// Prices go up to 2 to this power, which is past the bits of any run over the strictest aim.
const PRICE_DOUBLINGS: i32 = 128;
/// The price for a failure aim is found to within 2^-12 of a doubling.
const PRICE_HALVINGS: u32 = 19;
/// Links whose rates agree in so many binary digits are sized as one, for the higher rate.
const RATE_DIGITS: u32 = 7;

/// A table of codes, and what it makes of the protocol and the noise.
pub(crate) struct Fitted {
    pub(crate) codes: LinkCodes,
    pub(crate) left: DataNoise,
    pub(crate) bits: f64,
    pub(crate) rounds: f64,
}

/// A schedule, with the noise of each link.
pub(crate) struct Sizer<'a> {
    network: &'a Network,
    steps: Vec<(&'a [(DirectedLink, u32)], u64)>,
    bits: f64,
    rounds: f64,
    /// The one table to offer, if there is no choice.
    pub(crate) given: Option<&'a LinkCodes>,
    worst: Tolerance,
    /// The different loads that links carry.
    loads: Vec<Profile>,
    classes: Vec<Class>,
    /// For each directed link.
    class_of: Vec<usize>,
}

/// Links with the same load and the same rates. Where codes are given, each link is a class.
struct Class {
    first: DirectedLink,
    links: f64,
    load: usize,
    flips: f64,
    deletions: f64,
}

/// A code on one link.
#[derive(Clone, Copy)]
struct Offer {
    code: LinkCode,
    bits: f64,
    left: DataNoise,
    harm: f64,
}

impl<'a> Sizer<'a> {
    /// `rates` are for the directed links, and `worst` must cover them all.
    pub(crate) fn new<P>(
        scheduled: &'a Scheduled<P>,
        worst: Tolerance,
        rates: &[Tolerance],
        given: Option<&'a LinkCodes>,
    ) -> Self {
        let (network, (loads, load_of)) = (scheduled.network(), Profile::of_links(scheduled));
        let (mut classes, mut known) = (Vec::new(), BTreeMap::new());
        let classify = |link: DirectedLink| {
            let (flips, deletions) = rates[link.index()].flips_and_deletions();
            let (load, flips, deletions) =
                (load_of[link.index()], coarse(flips), coarse(deletions));
            let key = (load, flips.to_bits(), deletions.to_bits(), given.map(|_| link));
            let class = *known.entry(key).or_insert(classes.len());
            if class == classes.len() {
                classes.push(Class { first: link, links: 0.0, load, flips, deletions });
            }
            classes[class].links += 1.0;
            class
        };
        let class_of = network.directed_links().map(classify).collect();
        let (bits, rounds) = (scheduled.bits() as f64, scheduled.rounds() as f64);
        let steps = scheduled.steps().collect();
        Self { network, steps, bits, rounds, given, worst, loads, classes, class_of }
    }

    /// The tables to try under a scheme, from light to heavy, up to the first under which less than
    /// `harm` is expected in the whole protocol. `noise` is the worst, or a share of it.
    pub(crate) fn tables(&self, noise: Tolerance, harm: f64) -> Vec<Fitted> {
        let offers = self.offers(noise, harm, Cutting::InChunks);
        let prices = (0..PRICE_DOUBLINGS).map(|doublings| libm::ldexp(1.0, doublings));
        let choices = prices.map(|price| cheapest(&offers, price));
        let choices = worthwhile(choices, |chosen| self.harm(chosen), DATA_GAIN, harm);
        choices.iter().map(|chosen| self.fitted(chosen, noise)).collect()
    }

    /// The lightest table under which at most `harm` is expected if nothing lies above it, or else
    /// the link that does most harm under the heaviest.
    pub(crate) fn lightest(&self, harm: f64) -> Result<LinkCodes, DirectedLink> {
        let offers = self.offers(self.worst, harm, Cutting::Whole);
        let at = |doublings: f64| cheapest(&offers, libm::exp2(doublings));
        let (mut failing, mut serving) = (0.0, f64::from(PRICE_DOUBLINGS));
        let heaviest = at(serving);
        if self.harm(&heaviest) > harm {
            let classes = self.classes.iter().zip(&heaviest);
            let worst = classes.max_by(|(_, a), (_, b)| a.harm.total_cmp(&b.harm));
            return Err(worst.expect("harm is done on some link").0.first);
        }
        for _ in 0..PRICE_HALVINGS {
            let middle = f64::midpoint(failing, serving);
            match self.harm(&at(middle)) <= harm {
                true => serving = middle,
                false => failing = middle,
            }
        }
        Ok(self.table(&at(serving)))
    }

    /// The signals under `code` that are expected to be spoilt if every directed link carries one.
    pub(crate) fn spoilt_signals(&self, code: Repetition, noise: Tolerance) -> f64 {
        let spoilt = |class| SymbolNoise::under(code, self.noise(class, noise)).spoilt();
        self.classes.iter().map(|class| class.links * spoilt(class)).sum()
    }

    /// For each class, the codes up to the first of each family that does next to nothing of `harm`.
    fn offers(&self, noise: Tolerance, harm: f64, cutting: Cutting) -> Vec<Vec<Offer>> {
        let enough = harm / (10.0 * self.class_of.len() as f64);
        let of_class = |class: &Class| {
            let (load, noise) = (&self.loads[class.load], self.noise(class, noise));
            let offer = |code| {
                let left = DataNoise::in_blocks(code, noise, load, cutting);
                Offer { code, bits: load.coded(code).0, left, harm: left.in_whole(load) }
            };
            if let Some(given) = self.given {
                return vec![offer(given.on(class.first))];
            }
            let family = |codes: &mut dyn Iterator<Item = LinkCode>| {
                worthwhile(codes.map(offer), |offer| offer.harm, 1.0, enough)
            };
            let mut offers = family(&mut repetitions(if noise.packets { 1 } else { MOST_COPIES }));
            let (flips, deletions) = noise.flips_and_deletions();
            // On lone bits nothing beats repetition.
            let has_messages = load.longest_message() > 1 && !noise.packets;
            if has_messages && flips > 0.0 {
                offers.extend(family(&mut bch_family(LinkCode::DEFAULT_DATA_BITS)));
            }
            if has_messages && deletions > 0.0 {
                let margins = 0..=LinkCode::MOST_MARGIN;
                let mut codes =
                    margins.map_while(|margin| LinkCode::linear(deletions, margin).ok());
                offers.extend(family(&mut codes));
            }
            offers
        };
        self.classes.iter().map(of_class).collect()
    }

    /// What the links of `class` suffer if the worst suffers `noise`.
    fn noise(&self, class: &Class, noise: Tolerance) -> Tolerance {
        if noise.burst > 1.0 || noise.packets || noise.sent == 0.0 {
            return noise;
        }
        let share = noise.sent / self.worst.sent;
        let deletions = (class.deletions * share).min(1.0);
        Tolerance::mixture((class.flips * share).min(1.0 - deletions), deletions, 0.0, None)
    }

    fn harm(&self, chosen: &[Offer]) -> f64 {
        self.classes.iter().zip(chosen).map(|(class, offer)| class.links * offer.harm).sum()
    }

    fn table(&self, chosen: &[Offer]) -> LinkCodes {
        let codes = self.class_of.iter().map(|&class| chosen[class].code).collect();
        LinkCodes::listed(self.network, codes).expect("all offers have blocks of the usual length")
    }

    fn fitted(&self, chosen: &[Offer], noise: Tolerance) -> Fitted {
        let (codes, mut left, mut bits) = (self.table(chosen), DataNoise::default(), 0.0);
        for (class, offer) in self.classes.iter().zip(chosen) {
            let load = &self.loads[class.load];
            let share = class.links * load.bits / self.bits.max(1.0);
            left.erasures += share * offer.left.erasures;
            left.flips += share * offer.left.flips;
            left.clusters += share * offer.left.clusters;
            left.per_run = left.per_run.max(offer.left.per_run);
            let busy = class.links * load.bits / self.rounds.max(1.0);
            left.per_cut += busy * DataNoise::of_cut(offer.code, self.noise(class, noise), load);
            bits += class.links * offer.bits;
        }
        let rounds = self.steps.iter().map(|&(messages, times)| {
            times as f64 * Pace::of_step(messages, &codes).rounds(messages[0].1.into()) as f64
        });
        Fitted { left, bits, rounds: rounds.sum(), codes }
    }
}

/// Refuses `rates` unless there is a valid one for each directed link.
pub(crate) fn check_rates(network: &Network, rates: &[Tolerance]) -> Result<(), SetupError> {
    check_count(network, rates.len() as u64, "rates")?;
    if rates.iter().all(Tolerance::is_valid) { Ok(()) } else { Err(SetupError::BadRate) }
}

/// For each class, the offer that costs least if a unit of harm costs as much as `price` bits.
fn cheapest(offers: &[Vec<Offer>], price: f64) -> Vec<Offer> {
    let cost = |offer: &Offer| offer.bits + price * offer.harm;
    let best = |offers: &[Offer]| offers.iter().copied().min_by(|a, b| cost(a).total_cmp(&cost(b)));
    offers.iter().map(|offers| best(offers).expect("every link can do without a code")).collect()
}

/// `rate`, rounded up to its first binary digits.
fn coarse(rate: f64) -> f64 {
    let last_digit = 1 << (f64::MANTISSA_DIGITS - RATE_DIGITS);
    f64::from_bits(rate.abs().to_bits().next_multiple_of(last_digit))
}

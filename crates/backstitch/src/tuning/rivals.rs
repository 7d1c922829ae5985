//! The baselines at their best: the lightest link code that carries a run alone.

use core::num::NonZeroU16;

use backstitch_protocol::Scheduled;

use super::channel::DataNoise;
use super::codes::{bch_families, repetitions};
use super::profile::{Cutting, Profile};
use crate::{Baseline, LinkCode, Tolerance};

impl<P> Baseline<P> {
    /// The fewest copies of each bit with which at most a share `failure` of the runs is expected to
    /// fail under `noise`. It is [`LinkCode::None`] if one copy will do.
    pub fn lightest_repetition(
        scheduled: &Scheduled<P>,
        noise: Tolerance,
        failure: f64,
    ) -> Option<Self> {
        let profile = Profile::new(scheduled);
        // The copies of a bit share their packets.
        let most = if noise.packets { 1 } else { u16::MAX.into() };
        let serves = |&code: &LinkCode| fails(code, noise, &profile) <= failure;
        let rung = repetitions(most).find(serves)?;
        // The ladder skips counts, and one of those may do.
        let times = rung.lone_bit().times() as u16;
        let mut below =
            (times - times / 16..times).filter_map(NonZeroU16::new).map(LinkCode::Repeat);
        let code = below.find(serves).unwrap_or(rung);
        Some(Self::new(scheduled.clone(), code))
    }

    /// The same for BCH, with the length of block that sends fewest bits.
    pub fn lightest_bch(scheduled: &Scheduled<P>, noise: Tolerance, failure: f64) -> Option<Self> {
        let profile = Profile::new(scheduled);
        let lightest = bch_families(&profile)
            .filter_map(|mut family| family.find(|&code| fails(code, noise, &profile) <= failure));
        let code = lightest.min_by(|&a, &b| profile.coded(a).0.total_cmp(&profile.coded(b).0))?;
        Some(Self::new(scheduled.clone(), code))
    }
}

/// The probability that some bit of the protocol is misread.
fn fails(code: LinkCode, noise: Tolerance, profile: &Profile) -> f64 {
    if noise.adversarial {
        // He spends all his errors on one block.
        let (bits, rounds) = profile.coded(code);
        let silent_slots = 2.0 * profile.links * rounds - bits;
        let errors =
            noise.count as f64 + libm::floor(noise.sent * bits + noise.silent * silent_slots);
        return if 2.0 * errors < f64::from(code.lone_bit().times()) { 0.0 } else { 1.0 };
    }
    let mut left = DataNoise::in_blocks(code, noise, profile, Cutting::Whole);
    // A lone bit that is lost reads as 0, which is right half of the time.
    if !noise.packets && (profile.longest_message() == 1 || !matches!(code, LinkCode::Bch { .. })) {
        left.erasures /= 2.0;
    }
    -libm::expm1(-left.in_whole(profile))
}

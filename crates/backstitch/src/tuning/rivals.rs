//! The baselines at their best: the lightest link code that carries a run alone.

use core::num::NonZeroU16;

use backstitch_protocol::Scheduled;

use super::channel::DataNoise;
use super::codes::{bch_families, repetitions};
use super::profile::{Cutting, Profile};
use super::{Sizer, check_rates};
use crate::{Baseline, LinkCode, Scheme, SetupError, Tolerance};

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

    /// A code for each link, such that all together send fewest bits and at most a share `failure` of
    /// the runs is expected to fail. `rates` are in the order of
    /// [`Network::directed_links`](crate::Network::directed_links), and must be of independent errors.
    pub fn lightest_by_link(
        scheduled: &Scheduled<P>,
        rates: &[Tolerance],
        failure: f64,
    ) -> Result<Self, SetupError> {
        let network = scheduled.network();
        check_rates(network, rates)?;
        if !Scheme::FAILURES.contains(&failure) {
            return Err(SetupError::BadFailure);
        }
        if rates.iter().any(|it| it.adversarial || it.packets || it.burst > 1.0) {
            return Err(SetupError::ByLink(
                "alone, they are fitted only to independent errors".into(),
            ));
        }
        let worst = Tolerance::rate(rates.iter().map(|it| it.sent).fold(0.0, f64::max));
        let codes = Sizer::new(scheduled, worst, rates, None).lightest(-libm::log1p(-failure));
        let codes = codes.map_err(|link| SetupError::NoCode { link: network.ends(link) })?;
        Self::with_link_codes(scheduled.clone(), &codes)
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
    let left = DataNoise::in_blocks(code, noise, profile, Cutting::Whole);
    -libm::expm1(-left.in_whole(profile))
}

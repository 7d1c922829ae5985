//! The codes that are worth trying under some noise.

use alloc::vec::Vec;
use core::num::NonZeroU16;

use backstitch_link_codes::{Bch, Repetition};

use super::channel::{DataNoise, SymbolNoise};
use super::profile::Profile;
use crate::{LinkCode, Parameters, Scheme, Tolerance, Variant};

/// Without bursts, noise that needs more copies than this is too high for a scheme to gain anything.
pub(super) const MOST_COPIES: u32 = 255;
/// The lengths of BCH blocks that are tried, as far as the messages can fill them.
const DATA_BITS: [u32; 2] = [LinkCode::DEFAULT_DATA_BITS, Bch::MAX_DATA_BITS as u32];

/// A heavier code is worth trying if it leaves at most this share of the harm that a lighter one does.
pub(super) const DATA_GAIN: f64 = 0.6;
const CONTROL_GAIN: f64 = 0.4;

/// 1, 2, 3 and so on, from 64 on in steps of about 3%, and last `most`.
fn ladder(most: u32) -> impl Iterator<Item = u32> {
    let next = move |&rung: &u32| (rung < most).then(|| most.min(rung + 1 + rung / 64 * 2));
    core::iter::successors(Some(1), next)
}

/// The most copies to try under a scheme.
fn most_copies(noise: Tolerance) -> u32 {
    match noise.burst > 1.0 || noise.adversarial {
        _ if noise.packets => 1,
        true => u16::MAX.into(),
        false => MOST_COPIES,
    }
}

/// No code, and then ever more copies.
pub(super) fn repetitions(most: u32) -> impl Iterator<Item = LinkCode> {
    ladder(most).map(|times| match NonZeroU16::new(times as u16).filter(|times| times.get() > 1) {
        Some(times) => LinkCode::Repeat(times),
        None => LinkCode::None,
    })
}

/// The BCH codes for blocks of up to `data_bits`, from light to heavy.
pub(super) fn bch_family(data_bits: u32) -> impl Iterator<Item = LinkCode> {
    ladder(Bch::MAX_ERRORS).map(move |errors| LinkCode::Bch { errors, data_bits })
}

/// For each length of block that the messages can use, the codes from light to heavy.
pub(super) fn bch_families(
    profile: &Profile,
) -> impl Iterator<Item = impl Iterator<Item = LinkCode>> {
    let lengths = 1 + usize::from(profile.longest_message() > DATA_BITS[0].into());
    // A message that takes several blocks is cut into equal parts, and none need be longer.
    let longest = profile.longest_message();
    let tight = move |most: u32| match longest.div_ceil(most.into()) {
        0 | 1 => most,
        blocks => longest.div_ceil(blocks) as u32,
    };
    DATA_BITS.into_iter().take(lengths).map(tight).map(bch_family)
}

/// Those of `codes` that leave at most a `share` of the harm that the one taken before leaves, up to
/// the first that leaves less than `enough`.
pub(super) fn worthwhile<T>(
    codes: impl Iterator<Item = T>,
    harm: impl Fn(&T) -> f64,
    share: f64,
    enough: f64,
) -> Vec<T> {
    let (mut taken, mut last) = (Vec::new(), f64::INFINITY);
    for code in codes {
        let harm = harm(&code);
        if harm <= share * last {
            taken.push(code);
            last = harm;
        }
        if last < enough {
            break;
        }
    }
    taken
}

/// Link codes with the noise that they leave. Each family goes from light to heavy, and ends with the
/// first code under which less than `harm` is expected in the whole protocol.
pub(crate) fn data_codes(
    profile: &Profile,
    noise: Tolerance,
    harm: f64,
    with_bch: bool,
) -> Vec<(LinkCode, DataNoise)> {
    let left = |code| (code, DataNoise::under(code, noise, profile));
    let in_whole = |(_, left): &(LinkCode, DataNoise)| left.in_whole(profile);
    let mut codes =
        worthwhile(repetitions(most_copies(noise)).map(left), in_whole, DATA_GAIN, harm);
    if with_bch && profile.longest_message() > 1 && !noise.packets {
        codes.extend(
            bch_families(profile)
                .flat_map(|family| worthwhile(family.map(left), in_whole, DATA_GAIN, harm)),
        );
    }
    codes
}

/// Codes for checks and flags, from light to heavy, up to the first that harms less than a share
/// `harm` of the symbols.
pub(crate) fn control_codes(noise: Tolerance, harm: f64) -> Vec<Repetition> {
    let codes = ladder(most_copies(noise)).map(|times| control_code(times, noise));
    worthwhile(codes, |&code| total(SymbolNoise::under(code, noise)), CONTROL_GAIN, harm)
}

/// The parameters that a tuner starts from. Unless `scheme` names a control code, signals are repeated
/// as often as the link code repeats a lone bit.
pub(crate) fn base_parameters(scheme: &Scheme, variant: Variant) -> Parameters {
    let untuned = scheme.untuned(variant);
    let like_lone_bits = || control_code(untuned.link_code.lone_bit().times(), scheme.tolerance);
    Parameters { control_code: scheme.control_code.unwrap_or_else(like_lone_bits), ..untuned }
}

/// `times` copies, with the quorum that best tells them from silence.
pub(crate) fn control_code(times: u32, noise: Tolerance) -> Repetition {
    let code = |quorum| {
        let code = Repetition::new(times).and_then(|code| code.with_quorum(quorum));
        code.expect("the quorum is from 1 to the copies, which a link code has bounded")
    };
    if noise.adversarial || noise.highest_rate() == 0.0 || times > MOST_COPIES && noise.silent > 0.0
    {
        return code(times.div_ceil(2));
    }
    let quorums = 1..=if noise.silent > 0.0 { times } else { 1 };
    let left = SymbolNoise::by_quorum(times, noise);
    let weighed = quorums.map(|quorum| (total(left(quorum)), code(quorum)));
    weighed.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a quorum of 1").1
}

/// The fewest errors that change what a symbol reads as: by forging, erasing or outvoting its copies.
pub(crate) fn errors_to_spoil(code: Repetition) -> u64 {
    let (times, quorum) = (code.times(), code.quorum());
    quorum.min(times - quorum + 1).min(times.div_ceil(2)).into()
}

fn total(symbol: SymbolNoise) -> f64 {
    symbol.spoilt() + symbol.forged
}

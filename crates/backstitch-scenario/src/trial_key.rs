//! How a scheme and its settings are spelt in a [digest](crate::Scenario::digest).
//!
//! Saved trials are found by this text, so what it says of a run that the first release could make
//! must never change.

use backstitch::{Parameters, Setup, Variant};
use backstitch_open_ended::OpenSetup;
use backstitch_sim::Noise;

use crate::Request;
use crate::settings::{self, SchemeName, Setting};

/// The first release hashed the `Debug` form of its `Parameters`.
pub(crate) fn of_scheme(parameters: &Parameters) -> String {
    let Parameters { probe_bits, hash_bits, chunk_bits, iterations, flags, rewind, .. } =
        parameters;
    let word = |name| settings::named(name).and_then(|setting| setting.value_in(parameters));
    let variant = released_spelling(parameters.variant.name());
    let words = ["hash-form", "generator"].map(|name| word(name).unwrap_or_default());
    let [hash_form, expander] = words.each_ref().map(|word| released_spelling(word));
    format!(
        "Parameters {{ variant: {variant}, probe_bits: {probe_bits}, hash_bits: {hash_bits}, \
         chunk_bits: {chunk_bits}, iterations: {iterations}, flags: {flags}, rewind: {rewind}, \
         hash_form: {hash_form}, expander: {expander} }}"
    )
}

fn released_spelling(word: &str) -> &str {
    match word {
        "paper" => "Paper",
        "lean" => "Lean",
        "two-level" => "TwoLevel",
        "literal" => "Literal",
        "xoshiro" => "Xoshiro",
        "chacha" => "ChaCha",
        newer => newer,
    }
}

/// The first release's `link:E` was today's only under `paper` and the baselines, so its other
/// trials must not be found.
pub(crate) fn of_noise<P>(noise: Noise, setup: Option<&Setup<P>>) -> String {
    let is_padded = setup.is_none_or(|setup| setup.parameters().variant == Variant::Paper);
    match noise {
        Noise::Link(_) if !is_padded => format!("{noise}, on sent bits"),
        _ => noise.to_string(),
    }
}

/// The rounds tell one repetition from another. Any other baseline needs its name too.
pub(crate) fn of_baseline(scheme: &str, rounds: u64) -> String {
    match SchemeName::of(scheme).map(SchemeName::name) {
        Some("uncoded" | "repeat") => format!("{rounds} rounds"),
        _ => format!("{}, {rounds} rounds", scheme.replace(' ', "").to_ascii_lowercase()),
    }
}

/// No tuner stands between these settings and the run, so all of them count.
pub(crate) fn of_open_ended<P>(request: &Request, setup: &OpenSetup<P>) -> String {
    let tuning = request.given().filter(|(row, _)| row.heading == Setting::TUNING.heading);
    let mut parts: Vec<_> = tuning.map(|(row, value)| format!(", {}={value}", row.name)).collect();
    parts.sort();
    let scheme = request.scheme.trim().to_ascii_lowercase();
    let (steps, rounds) = (setup.commit_every(), setup.patience());
    format!("open-ended {scheme}, commit-every={steps}, patience={rounds}{}", parts.concat())
}

/// `name=value` for each newer setting that is not at its default, whatever the order of the rows.
pub(crate) fn of_newer_settings(resolved: &Request) -> Vec<String> {
    let newer = resolved.given().filter(|(row, value)| row.is_agreed_by_name(value));
    let mut parts: Vec<_> = newer.map(|(row, value)| format!("{}={value}", row.name)).collect();
    parts.sort();
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_newer_baseline_is_not_taken_for_a_repetition_of_the_same_length() {
        assert_eq!(of_baseline("Repeat:3", 150), "150 rounds");
        assert_eq!(of_baseline("BCH: 1", 150), "bch:1, 150 rounds");
    }
}

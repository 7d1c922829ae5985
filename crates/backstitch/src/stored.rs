//! A set-up as one line of text. `docs/formats.md` describes it.

use alloc::string::String;

use backstitch_hash::{Expander, Fingerprint, Fingerprinter, Key, Seeds};
use backstitch_protocol::Scheduled;

use crate::blueprint::Blueprint;
use crate::key_exchange::KeyCode;
use crate::settings::SCHEME_SETTINGS;
use crate::{HashForm, LinkCodes, Parameters, Randomness, Scheme, SetupError, Variant, variant};

/// The format's name, with its version.
const FORMAT: &str = "backstitch-setup=1";

pub(crate) fn write<P>(scheduled: &Scheduled<P>, blueprint: &Blueprint) -> String {
    let (chosen, network) = (&blueprint.parameters, scheduled.network());
    let (parties, links, bits) = (network.party_count(), network.link_count(), scheduled.bits());
    let (scheme, against) = (chosen.variant.name(), chosen.against.name());
    let mut text = format!(
        "{FORMAT} parties={parties} links={links} bits={bits} scheme={scheme} against={against}"
    );
    for row in SCHEME_SETTINGS {
        if let Some(value) = row.value_in(chosen).filter(|value| row.default != Some(value)) {
            text += &format!(" {}={value}", row.name);
        }
    }
    if let Some(codes) = blueprint.coder.by_link() {
        text += &format!(" link-codes={codes}");
    }
    text += &format!(" rounds={}", blueprint.layout.timetable.rounds());
    let ends = network.links().map(|(a, b)| (a.index() as u64) << 32 | b.index() as u64);
    let public = Fingerprinter::sha256(&Seeds::new(Expander::ChaCha, &Key::from_bytes([0; 32])), 0);
    let [check, _] =
        public.extend(Fingerprint::EMPTY, text.bytes().map(u64::from).chain(ends)).words();
    format!("{text} check={:08x}", check as u32)
}

pub(crate) fn read<P>(scheduled: &Scheduled<P>, text: &str) -> Result<Blueprint, SetupError> {
    let refusal = SetupError::Stored;
    if text.split_whitespace().next() != Some(FORMAT) {
        return Err(refusal(format!("this release reads only texts that start with `{FORMAT}`")));
    }
    let mut scheme = Scheme::paper().with_hash_form(HashForm::TwoLevel);
    let mut by_link = None;
    for (name, value) in text.split_whitespace().filter_map(|item| item.split_once('=')) {
        let row = SCHEME_SETTINGS.iter().find(|row| row.name == name);
        if let Some(apply) = row.and_then(|row| row.apply) {
            scheme = apply(scheme, value).map_err(|cause| refusal(format!("`{name}`: {cause}")))?;
        } else if name == "link-codes" {
            let codes = LinkCodes::parse(scheduled.network(), value);
            let codes = codes.map_err(|cause| refusal(format!("{cause}")))?;
            (scheme.link_code, by_link) = (Some(codes.heaviest()), Some(codes));
        } else if name == "scheme" {
            scheme.variant = [Variant::Lean, Variant::Swift, Variant::Ripple]
                .into_iter()
                .find(|it| it.name() == value);
        }
    }
    scheme.validate()?;
    let blueprint = variant::lay_out(scheduled, parameters(&scheme), by_link.as_ref())?;
    // Whatever is missing, damaged or meant for another protocol shows when the text is written again.
    let written = write(scheduled, &blueprint);
    let items = |text| str::split_whitespace(text).chain(["the end"]);
    match items(text).zip(items(&written)).find(|(found, due)| found != due) {
        Some((found, due)) => Err(refusal(format!("it has `{found:.40}` where `{due}` belongs"))),
        None => Ok(blueprint),
    }
}

/// What `scheme` gives, with the least valid value for anything that it leaves open.
fn parameters(scheme: &Scheme) -> Parameters {
    let variant = scheme.variant.unwrap_or(Variant::Paper);
    let is_swift = variant == Variant::Swift;
    let of_swift = |given: Option<u32>| if is_swift { given.unwrap_or(1) } else { 0 };
    let is_ripple = variant == Variant::Ripple;
    Parameters {
        probe_bits: scheme.probe_bits.unwrap_or(0),
        hash_bits: scheme.hash_bits.unwrap_or((!is_ripple).into()),
        chunk_bits: scheme.chunk_bits.unwrap_or((!is_ripple).into()),
        iterations: scheme.iterations.unwrap_or(0),
        chunk_rounds: scheme.chunk_rounds.filter(|_| is_swift).unwrap_or(0),
        quick_bits: of_swift(scheme.quick_bits),
        deep_every: of_swift(scheme.deep_every),
        repair_span: of_swift(scheme.repair_span),
        frame_rounds: scheme.frame_rounds.filter(|_| is_ripple).unwrap_or(0),
        signal_rounds: if is_ripple { scheme.signal_rounds.unwrap_or(1) } else { 0 },
        closing: is_swift || is_ripple || scheme.closing_faults.is_some(),
        closing_faults: scheme.closing_faults.unwrap_or(0),
        exchange_errors: match scheme.randomness {
            Randomness::Shared => 0,
            Randomness::Exchanged => KeyCode::bearing(scheme.exchange_errors.unwrap_or(0)).errors(),
        },
        ..Scheme { variant: Some(variant), ..*scheme }.untuned(variant)
    }
}

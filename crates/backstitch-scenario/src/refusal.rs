//! Why a scheme cannot be set up, in the user's own terms.

use backstitch::{Against, SetupError, Tolerance};
use backstitch_protocol::ChunkError;

use crate::request::TableName;
use crate::{Field, Request, ScenarioError, memory};

/// `adversary` is the one that the options ask for.
pub(crate) fn blamed(
    request: &Request,
    tolerance: Tolerance,
    adversary: Against,
    error: &SetupError,
) -> ScenarioError {
    let mut refusal = match *error {
        SetupError::NoLinks => Field::Topology.error(error),
        SetupError::HashBits(_) | SetupError::ShortHash { .. } => Field::HashBits.error(error),
        SetupError::ProbeBits(_) | SetupError::ShortProbe => Field::ProbeBits.error(error),
        SetupError::ChunkBits(ChunkError::Memory { bytes, allowed, .. }) => {
            memory::refuse_cut(request, bytes, allowed)
        }
        SetupError::ChunkBits(_) | SetupError::PaperChunkBits { .. } => {
            Field::ChunkBits.error(error)
        }
        SetupError::TooLong(_) => Field::Iterations.error(error),
        SetupError::NoDefence(_) => {
            Field::Scheme.error(error).with_remedy("to run it anyway, set `against` to oblivious")
        }
        SetupError::NotIndependent(_) => {
            let remedy = match tolerance.is_adversarial() || adversary > Against::Oblivious {
                true => "to run it anyway, give the iterations",
                false => "to run it anyway, set `tolerate` to a rate",
            };
            Field::Scheme.error(error).with_remedy(remedy)
        }
        SetupError::NotRepetition => ScenarioError::new("link-code", error),
        SetupError::ByLink(_) => ScenarioError::new("link-codes", error),
        SetupError::BadFailure => ScenarioError::new("failure", error),
        SetupError::OutOfRange { name, .. } => ScenarioError::new(name, error),
        SetupError::TooNoisy { scheme, asked, limit, limit_per_bit, .. } => {
            let field = if request.tolerate.is_some() { Field::Tolerate } else { Field::Noise };
            let refusal = field.error(too_noisy(request, scheme, asked, limit, limit_per_bit));
            let remedies = remedies_for_noise(request, scheme, tolerance, adversary);
            remedies.fold(refusal, ScenarioError::with_remedy)
        }
        _ => Field::Tolerate.error(error),
    };
    refusal.is_tuners = matches!(
        error,
        SetupError::TooNoisy { .. }
            | SetupError::NoDefence(_)
            | SetupError::NotIndependent(_)
            | SetupError::ShortHash { .. }
            | SetupError::ShortProbe
    );
    match error.remedy() {
        Some(remedy) => refusal.ending_in(remedy),
        None => refusal,
    }
}

/// States the limit in the form in which the user typed the noise. `asked` and `limit` are times m.
fn too_noisy(request: &Request, scheme: &str, asked: f64, limit: f64, per_bit: f64) -> String {
    if asked == 0.0 {
        return format!("the {scheme} scheme cannot be tuned for so many errors here");
    }
    let typed = request.tolerate.as_ref().unwrap_or(&request.noise);
    let mut parts = typed.split(':').map(str::trim);
    let rate = if typed.contains(':') { parts.nth(1) } else { parts.next() }.unwrap_or_default();
    let most = if scheme == "lean" { "at most" } else { "up to about" };
    let bearable = if typed.contains(',') || TableName::of(typed, request).is_some() {
        let factor = format!("{:.1e}", 0.95 * limit / asked).parse::<f64>().unwrap_or(0.0);
        format!("{factor} times these rates here")
    } else if rate.parse::<f64>().is_err() {
        format!("{limit}/m of this noise here, not {}/m", asked as f32)
    } else if rate.contains(['e', 'E']) {
        format!("{per_bit:e} of this noise here, not {rate}")
    } else {
        format!("{per_bit} of this noise here, not {rate}")
    };
    format!("the {scheme} scheme can be tuned for {most} {bearable}")
}

fn remedies_for_noise(
    request: &Request,
    scheme: &str,
    tolerance: Tolerance,
    adversary: Against,
) -> impl Iterator<Item = &'static str> {
    let is_watched = adversary > Against::Oblivious;
    let remedies = [
        (scheme != "auto").then_some(match tolerance.is_adversarial() || is_watched {
            true => "`--scheme auto` bears more only if the noise is random",
            false => "try `--scheme auto`, which also chooses the variant and a link code",
        }),
        (tolerance.is_adversarial() && request.tolerate.is_some()).then_some(
            "the errors are taken to be an adversary's, and `--tolerate link:E` tunes for E of them",
        ),
        request.chunk_bits.map(|_| "leave `chunk-bits` to the tuner"),
        request.get("chunk-rounds").map(|_| "leave `chunk-rounds` to the tuner"),
        request.tolerate.is_none().then_some("to run it anyway, set `tolerate` lower"),
    ];
    remedies.into_iter().flatten()
}

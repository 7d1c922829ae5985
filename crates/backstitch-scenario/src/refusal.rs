//! Why a scheme cannot be set up, in the user's own terms.

use backstitch::SetupError;

use crate::{Field, Request, ScenarioError};

pub(crate) fn blamed(request: &Request, error: &SetupError) -> ScenarioError {
    match *error {
        SetupError::NoLinks => Field::Topology.error(error),
        SetupError::HashBits(_) => Field::HashBits.error(error),
        SetupError::ProbeBits(_) => Field::ProbeBits.error(error),
        SetupError::ChunkBits(_) | SetupError::PaperChunkBits { .. } => {
            Field::ChunkBits.error(error)
        }
        SetupError::TooLong(_) => Field::Iterations.error(error),
        SetupError::BadFailure => ScenarioError::new("failure", error),
        SetupError::OutOfRange { name, .. } => ScenarioError::new(name, error),
        SetupError::TooNoisy { scheme, asked, limit, limit_per_bit, .. } => {
            too_noisy(request, scheme, asked, [limit, limit_per_bit])
        }
        _ => Field::Tolerate.error(error),
    }
}

fn too_noisy(
    request: &Request,
    scheme: &str,
    asked: f64,
    [limit, per_bit]: [f64; 2],
) -> ScenarioError {
    let typed = request.tolerate.as_ref().unwrap_or(&request.noise);
    let mut parts = typed.split(':').map(str::trim);
    let rate = if typed.contains(':') { parts.nth(1) } else { parts.next() }.unwrap_or_default();
    let is_a_rate =
        rate.split('/').next().is_some_and(|number| number.trim().parse::<f64>().is_ok());
    let cause = match rate.contains('/') {
        _ if asked == 0.0 => format!("the {scheme} scheme cannot be tuned for so many errors here"),
        false if is_a_rate => {
            let most = if rate.contains(['e', 'E']) {
                format!("{per_bit:e}")
            } else {
                per_bit.to_string()
            };
            format!(
                "the {scheme} scheme can be tuned for at most {most} of this noise here, not {rate}"
            )
        }
        _ => format!(
            "the {scheme} scheme can be tuned for at most {limit}/m of this noise here, not {}/m",
            asked as f32
        ),
    };
    let remedies = [
        (scheme != "auto").then_some("try `--scheme auto`, which can add a link code"),
        request.chunk_bits.map(|_| "leave `chunk-bits` to the tuner"),
        request.tolerate.is_none().then_some("to run it anyway, set `tolerate` lower"),
    ];
    let remedies: Vec<_> = remedies.into_iter().flatten().collect();
    let field = if request.tolerate.is_some() { Field::Tolerate } else { Field::Noise };
    field.error([cause, remedies.join(", or ")].join(if remedies.is_empty() { "" } else { "; " }))
}

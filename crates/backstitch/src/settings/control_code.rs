//! The code under checks and flags, as text.

use alloc::{borrow::ToOwned, string::String, string::ToString, vec::Vec};

use crate::{LinkCode, Parameters, Repetition, Variant};

pub(super) fn parse(text: &str) -> Result<Repetition, String> {
    let number = |text: &str| text.parse().unwrap_or(0);
    let code = match text.split(':').collect::<Vec<_>>()[..] {
        ["none"] => Ok(Repetition::ONCE),
        ["repeat", times] => Repetition::new(number(times)),
        ["repeat", times, quorum] => {
            Repetition::new(number(times)).and_then(|code| code.with_quorum(number(quorum)))
        }
        _ => return Err("use none, repeat:R or repeat:R:Q".into()),
    };
    code.map_err(|error| error.to_string())
}

/// Without any code, `paper` and `lean` have nothing to state.
pub(super) fn chosen(parameters: &Parameters) -> Option<String> {
    let may_choose = matches!(parameters.variant, Variant::Swift | Variant::Ripple)
        || parameters.link_code != LinkCode::None;
    match (parameters.control_code.times(), parameters.control_code.quorum()) {
        (1, _) => may_choose.then(|| "none".to_owned()),
        (times, 1) => Some(format!("repeat:{times}")),
        (times, quorum) => Some(format!("repeat:{times}:{quorum}")),
    }
}

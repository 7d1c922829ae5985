//! Why a run ended incomplete.

use backstitch::NoOutput;
use backstitch_sim::Report;

use super::history::History;
use crate::wording::counted;

/// The cause, as the start of a sentence. Parties fall silent in the closing rounds when any other has,
/// so their reason counts only if nobody has another.
pub(super) fn why_incomplete<O>(report: &Report<O>, run: &History) -> String {
    let has = |is_it: fn(&NoOutput) -> bool| report.why_no_output.iter().any(|(_, it)| is_it(it));
    if has(|it| matches!(it, NoOutput::Aborted)) {
        "The protocol aborted the run".to_owned()
    } else if has(|it| matches!(it, NoOutput::Uncommitted { .. })) {
        "The parties gave up before they had committed the last step".to_owned()
    } else if !run.unequal_keys.is_empty() {
        format!("Noise spoilt the exchange of keys on {}", counted(run.unequal_keys.len(), "link"))
    } else if report.agreed < report.chunks {
        "The iterations ran out before all links agreed on the whole protocol".to_owned()
    } else if has(|it| matches!(it, NoOutput::ClosingFailed { .. })) && run.closing_errors > 0 {
        let errors = counted(run.closing_errors, "error");
        format!(
            "All links agreed on the whole protocol, but the closing rounds failed under {errors}"
        )
    } else if report.chunks > 0 {
        "All links agreed on the whole protocol, but the checks did not confirm it in time"
            .to_owned()
    } else {
        "The run ended".to_owned()
    }
}

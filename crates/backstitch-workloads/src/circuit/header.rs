//! The header of a circuit file, which also tells the two formats apart.

use std::fmt::Display;
use std::iter::Peekable;

use backstitch_input::{InputError, Limit, Limits, excerpt};

/// The most gates, and the most wires, whatever the limits say: together they are numbered in 32 bits,
/// with three numbers for an OR.
const MOST: u64 = (1 << 30) - 1;

/// A line that is not blank, and its number.
pub(super) type Row<'a> = (usize, &'a str);

pub(super) struct Header {
    /// The line that counts the gates and the wires.
    pub(super) line: usize,
    pub(super) gates: u64,
    pub(super) wires: u64,
    pub(super) input_widths: Vec<usize>,
    pub(super) output_widths: Vec<usize>,
    pub(super) output_line: usize,
}

impl Header {
    pub(super) fn read<'a>(
        rows: &mut Peekable<impl Iterator<Item = Row<'a>>>,
        limits: &Limits,
    ) -> Result<Self, InputError> {
        let first = rows.next().ok_or_else(|| InputError::new("the circuit file is empty"))?;
        let line = first.0;
        let Ok(&[gates, wires]) = numbers(first).as_deref() else {
            let cause =
                format!("expected the numbers of gates and of wires, found `{}`", excerpt(first.1));
            return Err(fault(line, cause));
        };
        let sizes = check_gates(gates, limits).and_then(|()| check_wires(wires, limits));
        sizes.map_err(|cause| fault(line, cause))?;

        let missing = || fault(line, "the file ends before the widths of the inputs");
        let second = rows.next().ok_or_else(missing)?;
        // A gate has a name. Only Bristol Fashion has a third line without one.
        let third = rows.next_if(|(_, text)| !text.contains(char::is_alphabetic));
        let (inputs, outputs) = match third {
            Some(third) => (counted_widths(second, "input")?, counted_widths(third, "output")?),
            None => older_widths(second)?,
        };
        let output_line = third.unwrap_or(second).0;
        if outputs.iter().all(|&width| width == 0) {
            return Err(fault(output_line, "the circuit has no output wires"));
        }
        let input_widths = fit(inputs, wires, "inputs", second.0)?;
        let output_widths = fit(outputs, wires, "outputs", output_line)?;
        Ok(Self { line, gates, wires, input_widths, output_widths, output_line })
    }
}

pub(super) fn fault(line: usize, cause: impl Display) -> InputError {
    InputError::new(cause).at_line(line)
}

pub(super) fn check_gates(gates: u64, limits: &Limits) -> Result<(), String> {
    limits.check(Limit::Gates, gates).map_err(|error| error.to_string())?;
    check_numbering(gates)
}

/// The limit on gates also bounds the wires, since a gate reads two and sets a third.
fn check_wires(wires: u64, limits: &Limits) -> Result<(), String> {
    let blamed = |error| format!("{wires} wires count as a third as many gates, and {error}");
    limits.check(Limit::Gates, wires.div_ceil(3)).map_err(blamed)?;
    check_numbering(wires)
}

fn check_numbering(count: u64) -> Result<(), String> {
    if count > MOST {
        return Err(format!("a circuit cannot have over {MOST} gates or wires"));
    }
    Ok(())
}

pub(super) fn number(word: &str) -> Result<u64, String> {
    let refusal = |_| format!("expected a whole number below 2^64, found `{}`", excerpt(word));
    word.parse().map_err(refusal)
}

fn numbers((line, text): Row<'_>) -> Result<Vec<u64>, InputError> {
    text.split_whitespace().map(|word| number(word).map_err(|cause| fault(line, cause))).collect()
}

/// Bristol Fashion: how many values there are, then the width of each.
fn counted_widths(row: Row<'_>, side: &str) -> Result<Vec<u64>, InputError> {
    let mut widths = numbers(row)?;
    let count = widths.remove(0);
    if count != widths.len() as u64 {
        let found = widths.len();
        let cause = format!("the {side} count is {count}, but the widths after it number {found}");
        return Err(fault(row.0, cause));
    }
    Ok(widths)
}

/// The older format: the widths of two inputs and of one output.
fn older_widths(row: Row<'_>) -> Result<(Vec<u64>, Vec<u64>), InputError> {
    let expected = "expected a line of output widths after this one (Bristol Fashion), or on this \
                    line the widths of two inputs and one output (the older Bristol format)";
    let [first, second, output] = numbers(row)?[..] else { return Err(fault(row.0, expected)) };
    Ok((vec![first, second], vec![output]))
}

fn fit(widths: Vec<u64>, wires: u64, side: &str, line: usize) -> Result<Vec<usize>, InputError> {
    let total: u128 = widths.iter().map(|&width| u128::from(width)).sum();
    if total > wires.into() {
        let cause = format!("the {side} take {total} wires, but the header's count is {wires}");
        return Err(fault(line, cause));
    }
    Ok(widths.into_iter().map(|width| width as usize).collect())
}

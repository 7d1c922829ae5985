//! Circuit files that must be refused, each with its line and its cause.

use backstitch_input::{Limit, Limits};
use backstitch_workloads::Circuit;

use crate::ADDER;

#[track_caller]
fn assert_refused(text: &str, limits: &Limits, line: usize, cause: &str) {
    let error = Circuit::parse(text, limits).unwrap_err();
    assert!(error.line() == Some(line) && error.cause().contains(cause), "{error}");
}

/// Checks the adder with one of its lines replaced.
#[track_caller]
fn check(replaced: usize, by: &str, line: usize, cause: &str) {
    let mut lines: Vec<&str> = ADDER.lines().collect();
    lines[replaced - 1] = by;
    assert_refused(&lines.join("\n"), &Limits::default(), line, cause);
}

#[test]
fn a_wire_read_before_it_is_set() {
    check(6, "2 1 0 5 4 AND", 6, "wire 5 is read before it is set");
    check(6, "2 1 4 0 4 AND", 6, "wire 4 is read before it is set");
    check(6, "4 2 0 4 1 2 4 5 MAND", 6, "wire 4 is read before it is set");
    check(6, "1 1 10 4 EQW", 6, "wire 10 is read before it is set");
}

#[test]
fn a_header_that_disagrees_with_the_body() {
    check(1, "8 11", 1, "count of gates is 8, but the file has 7");
    check(1, "6 11", 11, "this is gate 7, but the header's count is 6");
    check(1, "7 10", 11, "there is no wire 10");
    check(1, "7 12", 1, "no gate sets wire 11");
    check(2, "2 2 1", 7, "wire 3 is read before it is set");
    check(5, "2 1 0 11 8 XOR", 5, "there is no wire 11");
}

#[test]
fn a_header_that_disagrees_with_itself() {
    check(1, "7", 1, "expected the numbers of gates and of wires");
    check(1, "graph { a -- b }", 1, "found `graph { a -- b }`");
    check(2, "3 2 2", 2, "input count is 3");
    check(2, "2 2 two", 2, "found `two`");
    check(2, "2 6 6", 2, "the inputs take 12 wires");
    check(3, "1 3 1", 3, "output count is 1");
    check(3, "1 -3", 3, "found `-3`");
    check(3, "1 12", 3, "the outputs take 12 wires");
    check(3, "1 0", 3, "no output wires");
}

#[test]
fn a_header_that_is_cut_short() {
    let limits = Limits::default();
    assert_eq!(Circuit::parse(" \n", &limits).unwrap_err().cause(), "the circuit file is empty");
    assert_refused("\n1 3", &limits, 2, "ends before the widths");
    assert_refused("1 3\n1 2\n2 1 0 1 2 XOR", &limits, 2, "a line of output widths");
}

#[test]
fn a_gate_of_the_wrong_form() {
    check(5, "2 1 0 2 8 NAND", 5, "not `NAND`");
    check(5, "2 1 0 2 8", 5, "not `8`");
    check(5, "XOR", 5, "expected `2 1 IN IN OUT XOR`");
    check(5, "2 1 0 8 XOR", 5, "expected `2 1 IN IN OUT XOR`");
    check(5, "1 2 0 2 8 AND", 5, "expected `2 1 IN IN OUT AND`");
    check(5, "2 1 0 2 8 INV", 5, "expected `1 1 IN OUT INV`");
    check(5, "0 0 MAND", 5, "expected `2N N");
    check(5, "3 1 0 1 2 8 MAND", 5, "expected `2N N");
    check(5, "1 1 2 8 EQ", 5, "0 or 1, not to 2");
    check(5, "2 1 0 2.0 8 XOR", 5, "found `2.0`");
}

#[test]
fn a_header_that_claims_too_much() {
    check(1, "100000000000 11", 1, "--limit gates=100000000000");
    check(1, "7 100000000000", 1, "100000000000 wires");
    check(2, "2 100000000000 2", 2, "the inputs take 100000000002 wires");
    check(2, "100000000000 2", 2, "input count is 100000000000");
    check(2, &format!("2 {0} {0}", u64::MAX), 2, "the inputs take");
    check(5, "200000000000 100000000000 0 2 8 MAND", 5, "expected `2N N");
    let mut limits = Limits::default();
    assert_refused("0 50000000\n1 50000000\n1 50000000", &limits, 3, "far more than the gates set");
    limits.set(Limit::Gates, u64::MAX);
    assert_refused("100000000000 3\n1 1\n1 1", &limits, 1, "cannot have over");
    assert_refused("1 100000000000\n1 1\n1 1", &limits, 1, "cannot have over");
}

#[test]
fn the_limit_on_gates_counts_each_and_of_a_mand() {
    let text = "1 6\n1 4\n1 2\n6 3 0 1 2 1 2 3 3 4 5 MAND";
    let mut limits = Limits::default();
    limits.set(Limit::Gates, 3);
    assert_eq!(Circuit::parse(text, &limits).unwrap().and_gates(), 3);
    limits.set(Limit::Gates, 2);
    assert_refused(text, &limits, 4, "--limit gates=3");
}

//! Random circuits against a plain evaluation of their text, and damaged copies of them.

use std::collections::HashMap;

use backstitch_input::Limits;
use backstitch_workloads::{Circuit, Value};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::{TOPOLOGIES, circuit, network, run, seeded};

/// A valid file. A gate may set a wire again, and outputs may be inputs.
fn circuit_text() -> impl Strategy<Value = String> {
    let widths = (vec(0..70usize, 0..6), vec(0..9usize, 0..3));
    let gates = vec((0..8usize, 1..50usize, vec(any::<Index>(), 8)), 0..40);
    (widths, gates).prop_map(|((mut inputs, mut outputs), gates)| {
        inputs.push(20);
        outputs.push(4);
        let mut wires: usize = inputs.iter().sum();
        let mut body = String::new();
        for (kind, size, picks) in &gates {
            let name = ["XOR", "XOR", "AND", "AND", "INV", "EQW", "EQ", "MAND"][*kind];
            let results = if name == "MAND" { *size } else { 1 };
            let operands = if (4..7).contains(kind) { 1 } else { 2 * results };
            // Mostly recent wires, so that paths grow long and reach the outputs.
            let pick = |n: usize| wires - 1 - (picks[n % 7].index(12).pow(2) / 12 + n / 7) % wires;
            let mut numbers = vec![operands, results];
            numbers.extend((0..operands).map(|n| if name == "EQ" { size % 2 } else { pick(n) }));
            let first = wires - picks[7].index(5) / 3;
            numbers.extend(first..first + results);
            wires = wires.max(first + results);
            body += &format!("{} {name}\n", join(&numbers));
        }
        let counted = |widths: &[usize]| format!("{} {}", widths.len(), join(widths));
        format!("{} {wires}\n{}\n{}\n\n{body}", gates.len(), counted(&inputs), counted(&outputs))
    })
}

fn join(numbers: &[usize]) -> String {
    numbers.iter().map(usize::to_string).collect::<Vec<_>>().join(" ")
}

fn bits(values: &[Value]) -> impl Iterator<Item = bool> {
    values.iter().flat_map(|v| (0..v.width()).map(|i| v.words()[i / 64] >> (i % 64) & 1 == 1))
}

/// Runs the gates one by one on plain bits, and returns the last `count` wires.
fn evaluate_plainly(text: &str, values: &[Value], count: usize) -> Vec<bool> {
    let mut wires: HashMap<usize, bool> = bits(values).enumerate().collect();
    for line in text.lines().filter(|line| line.contains(char::is_alphabetic)) {
        let numbers: Vec<usize> = line.split_whitespace().flat_map(str::parse).collect();
        let (from, to) = numbers[2..].split_at(numbers[0]);
        let result = |n: usize| match line.split_whitespace().last().unwrap() {
            "XOR" => wires[&from[0]] ^ wires[&from[1]],
            "INV" => !wires[&from[0]],
            "EQW" => wires[&from[0]],
            "EQ" => from[0] == 1,
            _ => wires[&from[n]] & wires[&from[n + to.len()]],
        };
        let results: Vec<_> = (0..to.len()).map(|n| (to[n], result(n))).collect();
        wires.extend(results);
    }
    let total: usize = text.split_whitespace().nth(1).unwrap().parse().unwrap();
    (total - count..total).map(|wire| wires[&wire]).collect()
}

fn check(text: &str, topology: &str, seed: u64) {
    let network = network(topology);
    let workload = circuit(text, &network);
    let values = workload.random_values(seed);
    let outputs = run(&workload, &network, &values);
    let expected = evaluate_plainly(text, &values, bits(outputs[0].values()).count());
    for output in outputs {
        assert_eq!(bits(output.values()).collect::<Vec<_>>(), expected, "{text}");
    }
}

const SCRAPS: &[&str] = &[
    "",
    "\n",
    " ",
    "0",
    "1",
    "2",
    "3",
    "64",
    "-1",
    "é",
    "\0",
    " MAND\n",
    " EQ\n",
    " INV\n",
    " 4294967296 ",
    " 18446744073709551615 ",
    " 18446744073709551616 ",
];

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn shares_compute_what_plain_bits_do(
        text in circuit_text(), topology in select(&TOPOLOGIES[..]), seed: u64,
    ) {
        check(&text, topology, seed);
    }

    #[test]
    fn a_damaged_file_is_refused_with_a_line_or_means_what_it_says(
        text in circuit_text(),
        edits in vec((any::<Index>(), any::<bool>(), 0..4usize, select(SCRAPS)), 1..4),
    ) {
        let mut characters: Vec<char> = text.chars().collect();
        for (place, in_header, removed, scrap) in edits {
            let start = place.index(characters.len().min(if in_header { 25 } else { usize::MAX }));
            characters.splice(start..characters.len().min(start + removed), scrap.chars());
        }
        let text = String::from_iter(characters);
        match Circuit::parse(&text, &Limits::default()) {
            Ok(_) => check(&text, "line:3", 0),
            Err(error) => prop_assert!((1..=text.lines().count()).contains(&error.line().unwrap())),
        }
    }
}

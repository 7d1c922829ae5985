//! The estimate of memory, against what Linux counts for a process that makes the run.

use std::process::Command;
use std::{env, fs};

use backstitch_scenario::memory::Purpose;
use backstitch_scenario::{Ready, Scenario, Source};

use crate::own::FLOODS;
use crate::request;

/// Tells the test that it is the child, and which run to make.
const RUN: &str = "BACKSTITCH_TEST_PEAK_OF";
const TEST: &str = "peaks::the_estimate_is_near_the_measured_peak";

/// The most resident memory that this process has had.
fn resident_peak() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    1024 * line.trim_end_matches("kB").trim().parse::<u64>().unwrap()
}

/// Makes a run, and gives the estimate of its memory and the peak so far.
fn run(words: &str, source: &impl Source) -> (u64, u64) {
    let scenario = Scenario::load_with(&request(words), source).unwrap();
    scenario.run(0).unwrap();
    (scenario.memory(Purpose::default()).peak, resident_peak())
}

/// Prints what the run adds to a tiny one, so that the program's own size drops out.
fn print_growth(words: &str) {
    let before = run("line:2 mix:1", &Ready);
    let after = if words.contains("largest") { run(words, &FLOODS) } else { run(words, &Ready) };
    println!("growth {} {}", after.0 - before.0, after.1 - before.1);
}

#[test]
fn the_estimate_is_near_the_measured_peak() {
    if let Ok(words) = env::var(RUN) {
        return print_growth(&words);
    }
    for words in [
        "clique:200 mix:1",
        "clique:200 largest:2 scheme=swift",
        "clique:80 mix:1 randomness=exchanged exchange-errors=100",
        "clique:120 mix:900 scheme=ripple tolerate=none",
        "ring:4 sum:10000000 tolerate=none",
        "tree:300 bounce:1 scheme=uncoded",
    ] {
        let mut child = Command::new(env::current_exe().unwrap());
        let output = child.args([TEST, "--exact", "--nocapture"]).env(RUN, words).output().unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        let (_, growth) = printed.split_once("growth ").expect(&printed);
        let mut numbers = growth.split_whitespace().map(|number| number.parse::<f64>().unwrap());
        let ratio = numbers.next().unwrap() / numbers.next().unwrap();
        // The estimate is of address space, some of which is never touched. Systems vary a little.
        assert!((0.9..1.6).contains(&ratio), "{words}: the estimate is {ratio:.2} of the peak");
    }
}

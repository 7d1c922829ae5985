//! Reading plans.

use backstitch_lab::Plan;

const START: &str = "topologies = ['line:3']\nprotocols = ['mix:20']\ntrials = 2\n";

#[test]
fn a_mistake_has_its_line_and_the_likely_word() {
    for (rest, message) in [
        ("\nmax_falures = 3", "p.toml:5: unknown key `max_falures`; did you mean `max_failures`?"),
        ("noise = ['none']", "p.toml:4: unknown key `noise`; did you mean `noises`?"),
        ("colour = 1", "p.toml:4: unknown key `colour`; here it can be one of name,"),
        ("Trials = 3", "p.toml:4: `trials` is given twice"),
        ("seed = -1", "p.toml:4: `seed` takes a whole number from 0 to"),
        ("max_failures = 0", "p.toml:4: `max_failures` takes a whole number from 1 to"),
        ("noises = []", "p.toml:4: `noises` is empty"),
        ("noises = [\n'none',\ntrue]", "p.toml:6: `noises` takes text in quotes, not `true`"),
        ("noises = [none]", "p.toml:4: not valid TOML"),
        ("without = 'flag'", "p.toml:4: unknown `without` value `flag`; did you mean `flags`?"),
        ("schemes = 'paper'\ntolerate = 0.1", "p.toml:5: this setting has no effect"),
        ("[[sweep]]\nshemes = 'lean'", "p.toml:5: unknown key `shemes`; did you mean `schemes`?"),
        ("colour = 1\nformat = 3", "p.toml:5: the plan has format 3, and this release reads up to"),
        ("[[plot]]\nx = 'noise'", "p.toml:4: the plot lacks `y`"),
        ("[[plot]]\ny = 'rate'\nx = 'hash_bits'", "p.toml:6: the plan does not set `hash_bits`"),
        ("[[plot]]\ny = 'threshold'\nx = 'noise'", "p.toml:6: a threshold is itself a noise level"),
        ("[[plot]]\ny = 'slowdown'\nx = 'slowdown'", "p.toml:6: `x` and `y` are both"),
        (
            "[[plot]]\ny = 'rate'\nx = 'noise'\nonly = ['mix', 'line:4']",
            "p.toml:7: no combination has `mix` and `line:4`",
        ),
        ("skip_refused = 'perhaps'", "p.toml:4: `skip_refused` takes true or false"),
        ("[[sweep]]\nlabel = ' '", "p.toml:5: `label` is empty"),
        ("[[sweep]]\nlabel = 'a'\nhash_bits = [8, 9]", "p.toml:5: the label `a` names two"),
    ] {
        let error = Plan::parse(&format!("{START}{rest}"), "p.toml").unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
    let error = Plan::parse("trials = 1", "p.toml").unwrap_err();
    assert_eq!(error.to_string(), "p.toml: `topologies` is missing");
}

#[test]
fn absurd_sizes_are_refused() {
    let list = format!("{:?}", Vec::from_iter(1..3000));
    let keys = ["hash_bits", "probe_bits", "chunk_bits", "iterations", "tolerate", "inputs"];
    let lists = keys.map(|key| format!("{key} = {list}\n")).concat();
    let error = Plan::parse(&format!("{START}{lists}"), "p").unwrap_err();
    assert_eq!(error.cause(), "the plan has more than 10000 combinations");
    for trials in ["0", "1e13", "2.5", "99999999999999999999999", "inf", "'9'"] {
        let error = Plan::parse(&START.replace("= 2", &format!("= {trials}")), "p").unwrap_err();
        assert_eq!(error.line(), Some(3), "{error}");
    }
    let deep = format!("{START}noises = {}", "[".repeat(100_000));
    assert_eq!(Plan::parse(&deep, "p").unwrap_err().line(), Some(4));
}

#[test]
fn a_name_cannot_lead_out_of_the_experiments_folder() {
    for (name, folder) in
        [("../../etc", "etc"), ("/a b/c", "a-b-c"), ("..", "experiment"), ("v1.2", "v1.2")]
    {
        let plan = Plan::parse(&format!("{START}name = '{name}'"), "p").unwrap();
        assert_eq!(plan.default_folder(), std::path::Path::new("experiments").join(folder));
    }
}

#[test]
fn pasted_spaces_and_quotes_are_pointed_out() {
    for (rest, shown) in [("seed\u{a0}= 1", "`\\u{a0}`"), ("name = “mine”", "`“`")] {
        let error = Plan::parse(&format!("{START}{rest}"), "p").unwrap_err();
        assert!(error.line() == Some(4) && error.cause().contains(shown), "{error}");
    }
}

#[test]
fn a_huge_name_is_not_quoted_in_full() {
    let plan = Plan::parse(&START.replace("line:3", &"a.".repeat(5000)), "p").unwrap();
    let error = plan.prepare(&Default::default()).unwrap_err();
    assert!(error.line() == Some(1) && error.cause().len() < 700, "{error}");
}

#[test]
fn a_probe_applies_to_paper_unless_a_plan_of_format_1_has_run_without_it() {
    for (rest, options, noted) in [
        ("schemes = 'paper'", &["probe-bits=3"][..], false),
        ("schemes = ['lean', 'paper']", &["probe-bits=3", ""], true),
        ("schemes = ['lean', 'paper']\nformat = 2", &["probe-bits=3", "probe-bits=3"], false),
        ("schemes = ['lean', 'uncoded']", &["probe-bits=3", ""], false),
    ] {
        let plan = Plan::parse(&format!("{START}probe_bits = 3\n{rest}"), "p").unwrap();
        let (experiment, notes) = plan.prepare(&Default::default()).unwrap();
        let results = experiment.run(tempfile::tempdir().unwrap()).unwrap();
        assert_eq!(Vec::from_iter(results.rows().iter().map(|row| row.labels.options())), options);
        assert_eq!(notes.concat().contains("format = 2"), noted, "{rest}");
    }
}

#[test]
fn the_stored_plan_of_format_2_runs() {
    let plan = Plan::parse(include_str!("../format-2.toml"), "p").unwrap();
    let (experiment, _) = plan.prepare(&Default::default()).unwrap();
    let results = experiment.run(tempfile::tempdir().unwrap()).unwrap();
    let options = Vec::from_iter(results.rows().iter().map(|row| row.labels.options()));
    assert_eq!(options, ["probe-bits=3"; 2]);
}

#[test]
fn format_is_the_version_if_a_number_and_else_the_topologys() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("net.txt"), "4 3\n1 2\n2 3\n3 4\n").unwrap();
    let prepared = |rest: &str| {
        let text = format!("{}{rest}", START.replace("line:3", "net.txt"));
        Plan::parse(&text, folder.path().join("p"))?.prepare(&Default::default()).map(drop)
    };
    for rest in ["format = 'counted-edge-list'", "format = 2\ntopology_format = ['edge-list']"] {
        assert_eq!(prepared(rest), Ok(()), "{rest}");
    }
    for (rest, part) in [
        ("format = 2", "here, `topology_format`"),
        ("format = 'xls'", "`xls` is none of"),
        ("format = 'dot'\ntopology_format = 'dot'", "given twice"),
        ("[[sweep]]\nformat = 2", "above the sweeps"),
    ] {
        let error = prepared(rest).unwrap_err().to_string();
        assert!(error.contains(part), "{error}");
    }
}

#[test]
fn the_keys_for_reading_a_file_are_not_advised_where_there_is_none() {
    for topology in ["line:1", "missing.txt"] {
        let plan = Plan::parse(&START.replace("line:3", topology), "p").unwrap();
        let error = plan.prepare(&Default::default()).unwrap_err().to_string();
        assert!(!error.contains("topology_format"), "{error}");
    }
}

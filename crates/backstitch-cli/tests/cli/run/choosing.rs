//! `auto`, `advise` and the refusals that lead to them.

use serde_json::{Value, json};

use super::Folder;

const TASK: &str = "--topology grid:3x3 --protocol sum:3000 --noise flip:3e-3";

fn json(folder: &Folder, line: &str) -> Value {
    let ended = folder.call(&format!("{line} --json"));
    assert_eq!(ended.status, 0, "{line}: {}", ended.stderr);
    serde_json::from_str(&ended.stdout).unwrap()
}

#[test]
fn each_choice_that_advise_offers_runs_and_costs_what_it_said() {
    let folder = Folder::new();
    let advice = json(&folder, &format!("advise {TASK} --failure 1e-4"));
    assert_eq!(advice["unavailable"][0]["name"], "no coding");
    assert_eq!(advice["choices"].as_array().unwrap().len(), 6);
    assert_eq!(advice["fewest_rounds"], "BCH alone");
    for choice in advice["choices"].as_array().unwrap() {
        let options =
            choice["options"].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
        let run = json(&folder, &format!("run {TASK} {}", Vec::from_iter(options).join(" ")));
        assert_eq!(run["slowdown"], choice["slowdown"], "{choice}");
        let ratio = choice["rate"].as_f64().unwrap() / run["rate"].as_f64().unwrap();
        assert!((0.9..1.1).contains(&ratio), "{choice}: {ratio}");
    }
}

#[test]
fn advise_says_when_no_coding_is_needed() {
    let ended =
        Folder::new().call("advise --topology ring:5 --protocol mix:100 --noise insert:1e-4");
    assert!(ended.stdout.contains("For fewest bits: no coding."), "{}", ended.stdout);
}

#[test]
fn advise_offers_as_many_copies_as_the_noise_needs() {
    let advice =
        json(&Folder::new(), "advise --topology line:2 --protocol mix:500 --noise flip:0.4");
    // By the normal approximation, 1,000 bits need about 24 * 4.75^2 copies.
    let copies = advice["choices"][0]["slowdown"].as_f64().unwrap();
    assert!(advice["choices"][0]["name"] == "repetition" && (500.0..620.0).contains(&copies));
}

#[test]
fn an_auto_run_names_its_variant_and_code_and_is_recorded_checked_and_drawn() {
    let folder = Folder::new();
    let run =
        json(&folder, &format!("run {TASK} --scheme auto --check --record a.run --report a.html"));
    assert_eq!([&run["scheme"], &run["check"]], [&json!("swift"), &json!("passed")]);
    assert!(run["link_code"].as_str().unwrap().starts_with("bch:"));
    // Four levels of the tree, up and down.
    assert_eq!([&run["protocol_rounds"], &run["exchange_rounds"]], [&json!(8 * 3000), &json!(0)]);
    assert_eq!(run["slowdown"], run["rounds"].as_f64().unwrap() / 24_000.0);
    assert_eq!(json(&folder, "replay a.run")["as_recorded"], true);
    assert!(String::from_utf8(folder.read("a.html")).unwrap().contains("slowdown"));
}

#[test]
fn the_page_of_a_swift_run_shows_its_retry() {
    let folder = Folder::new();
    folder.write("one.csv", "iteration,phase,from,to,round,op\n1,simulate,0,1,0,flip\n");
    json(
        &folder,
        "run --topology line:3 --protocol mix:200 --scheme swift --noise script:one.csv --report a.html",
    );
    assert!(String::from_utf8(folder.read("a.html")).unwrap().contains(r#"<td class="retried"#));
}

#[test]
fn a_refusal_speaks_in_the_units_that_were_typed_and_names_auto() {
    let folder = Folder::new();
    let run = |options: &str| {
        folder.call(&format!("run --topology grid:4x4 --protocol mix:300 {options}"))
    };
    for (options, typed) in [
        ("--noise flip:", "0.04"),
        ("--noise flip:", "4e-2"),
        ("--tolerate ", "0.9/m"),
        ("--scheme swift --noise delete:", "0.04"),
    ] {
        let refusal = run(&format!("{options}{typed}")).stderr;
        assert!(
            refusal.contains(&format!("not {typed};")) && refusal.contains("--scheme auto"),
            "{refusal}"
        );
        assert_eq!(refusal.contains("/m"), typed.contains("/m"), "{refusal}");
        let limit = refusal.split(" of this noise").next().unwrap().rsplit(' ').next().unwrap();
        assert_ne!(run(&format!("{options}{limit}")).status, 2, "{refusal}");
    }
    for (options, cause) in [
        ("--scheme bch:0", "1 to 255"),
        ("--failure 0.9", "to 0.5"),
        ("--failure -1", "to 0.5"),
        ("--noise flip:0.02 --adversarial", "only if the noise is random"),
        ("--scheme swift --noise flip:1e-3 --chunk-rounds 300", "leave `chunk-rounds`"),
        ("--link-code bch:2:0", "data bits"),
    ] {
        let ended = run(options);
        assert!(ended.status == 2 && ended.stderr.contains(cause), "{}", ended.stderr);
    }
}

#[test]
fn swift_and_the_baselines_run_as_processes() {
    let folder = Folder::new();
    for scheme in ["swift --loss 0.002", "auto --loss 0.002", "bch:2", "uncoded"] {
        let live =
            json(&folder, &format!("live --topology line:3 --protocol sum:500 --scheme {scheme}"));
        assert_eq!([&live["outcome"], &live["protocol_rounds"]], [&json!("correct"), &json!(2000)]);
    }
}

#[test]
fn a_run_of_ripple_is_advised_checked_drawn_recorded_and_shrunk() {
    let (folder, task) =
        (Folder::new(), "--topology grid:3x3 --protocol mix:2000 --noise flip:1e-4");
    let advice = folder.call(&format!("advise {task}")).stdout;
    assert!(advice.contains("--minimise rounds  (ripple)") && advice.contains("use silence"));
    let run = format!("run {task} --scheme auto --minimise rounds");
    assert!(folder.call(&run).stdout.contains("use silence"));
    let result = json(&folder, &format!("{run} --check --record a.run --report a.html"));
    assert_eq!([&result["scheme"], &result["check"]], [&json!("ripple"), &json!("passed")]);
    assert_eq!(json(&folder, "replay a.run")["as_recorded"], true);
    let page = String::from_utf8(folder.read("a.html")).unwrap();
    assert!(page.contains("jump back and fall silent") && !page.contains("meeting point"));

    let failed = folder.json(&format!("{run} --tolerate delete:1e-3 --record b.run"), 1);
    assert!(failed["errors"].as_u64().unwrap() > 1 && failed["frame_rounds"] == 0);
    // Without checks, one flip is enough.
    assert_eq!(json(&folder, "replay b.run --shrink --out b.csv")["errors"], 1);
}

#[test]
fn a_run_says_when_a_plain_code_would_beat_auto_in_both_costs() {
    let folder = Folder::new();
    let line = |protocol, scheme| {
        format!("run --topology grid:4x4 --protocol {protocol} --noise flip:1e-3 --scheme {scheme}")
    };
    let note = folder.call(&line("sum:64", "auto")).stderr;
    assert!(
        note.contains("a plain code beats auto") && note.contains("`--scheme bch:3`"),
        "{note}"
    );
    let [auto, plain] = ["auto", "bch:3"].map(|scheme| json(&folder, &line("sum:64", scheme)));
    assert!(plain["rate"].as_f64() > auto["rate"].as_f64());
    assert!(plain["slowdown"].as_f64() < auto["slowdown"].as_f64());
    assert_eq!(folder.call(&line("mix:3000", "auto")).stderr, "");
}

#[test]
fn codes_by_link_are_advised_recorded_and_run_live_and_a_refusal_names_the_link() {
    let folder = Folder::new();
    folder.write("t.csv", "from,to,delete\nOslo,Bern,0.3\nBern,Oslo,0.01\nBern,Riga,0.02\n");
    let (task, noise) = ("--topology t.csv --protocol sum:4000", "--noise links:t.csv");
    let advice = json(&folder, &format!("advise {task} {noise}"));
    assert_eq!(advice["fewest_bits"], "codes by link alone");
    for scheme in ["by-link", "auto"] {
        let run = json(&folder, &format!("run {task} {noise} --scheme {scheme} --record a.run"));
        let codes = run["link_codes"].as_str().unwrap();
        assert!(codes.starts_with("linear:0.30"), "{codes}");
        assert_eq!(json(&folder, "replay a.run")["as_recorded"], true);
        let live = json(&folder, &format!("live {task} --scheme {scheme} --tolerate links:t.csv"));
        assert_eq!([&live["link_codes"], &live["rounds"]], [&run["link_codes"], &run["rounds"]]);
    }
    folder.write("t.csv", "from,to,flip\nOslo,Bern,0.01\nRiga,Bern,0.5\nBern,Riga,0\n");
    for scheme in ["by-link", "auto", "lean"] {
        let line = format!("run {task} {noise} --scheme {scheme}");
        folder.check_refusal(&line, "because of the link from `Riga` to `Bern`");
    }
}

//! Open-ended runs, and noise that changes in time.

use serde_json::json;

use super::Folder;

const RUN: &str = "run --topology ring:5 --protocol mix:2000";

#[test]
fn an_outage_ends_a_timetable_and_only_delays_an_open_ended_run() {
    let (folder, noise) = (Folder::new(), "--noise flip:1e-4,delete:1@1500..21500");
    let fixed = folder.call(&format!("{RUN} {noise} --scheme auto"));
    assert!(fixed.status == 1 && fixed.stderr.contains("leaves out the noise with `@`"));

    let open = folder.json(&format!("{RUN} {noise} --open-ended"), 0);
    assert_eq!(open["outputs"], folder.json(&format!("{RUN} --scheme uncoded"), 0)["outputs"]);
    assert_eq!((&open["scheme"], &open["committed_steps"]), (&json!("auto"), &json!(2000)));
    assert!(open["attempts"].as_u64() > open["commits"].as_u64());
    assert!((21_500..30_000).contains(&open["rounds"].as_u64().unwrap()));
}

/// Its segments have 64, 256, 1,024 and the remaining 656 steps.
#[test]
fn it_is_not_told_the_noise_and_saves_rounds_unless_told_otherwise() {
    let folder = Folder::new();
    let calm = folder.json(&format!("{RUN} --open-ended"), 0);
    assert_eq!((&calm["commits"], &calm["attempts"]), (&json!(4), &json!(4)));
    assert_eq!(calm, folder.json(&format!("{RUN} --open-ended --noise random:0.1@900000.."), 0));
    assert_eq!(calm, folder.json(&format!("{RUN} --open-ended --minimise rounds"), 0));
    for other in ["--minimise bits", "--tolerate 1e-6", "--scheme swift"] {
        assert_ne!(
            calm["rounds"],
            folder.json(&format!("{RUN} --open-ended {other}"), 0)["rounds"]
        );
    }
    assert_eq!(folder.json(&format!("{RUN} --open-ended --commit-every 50"), 0)["commits"], 40);
}

#[test]
fn a_run_that_gives_up_says_how_far_it_came_and_can_be_replayed_and_drawn() {
    let folder = Folder::new();
    let options = "--open-ended --noise delete:1@1900.. --patience 20000 --record a.run";
    let ended = folder.call(&format!("{RUN} {options} --report a.html"));
    assert!(ended.status == 1 && ended.stdout.contains("320 of 2000 steps"), "{}", ended.stdout);
    assert_eq!(folder.json("replay a.run", 1)["as_recorded"], true);
    let page = String::from_utf8(folder.read("a.html")).unwrap();
    assert!(page.contains("committed 320 steps") && page.contains("--open-ended"));
}

#[test]
fn a_plan_compares_it_with_a_baseline() {
    let folder = Folder::new();
    let head = "topologies = 'ring:5'\nprotocols = 'mix:500'\nopen_ended = true\ntrials = 2\n";
    folder.write("plan.toml", format!("{head}[[sweep]]\n[[sweep]]\nschemes = 'repeat:3'\n"));
    let ended = folder.call("experiment plan.toml --out results --json");
    let rows = &serde_json::from_str::<serde_json::Value>(&ended.stdout).unwrap()["rows"];
    let alone = folder.json("run --topology ring:5 --protocol mix:500 --open-ended", 0);
    assert_eq!((&rows[0]["scheme"], &rows[0]["rounds"]), (&json!("auto"), &alone["rounds"]));
    assert_eq!((&rows[1]["scheme"], &rows[1]["rounds"]), (&json!("repeat:3"), &json!(1500)));
}

#[test]
fn what_does_not_go_with_it_is_refused() {
    let folder = Folder::new();
    for (options, cause) in [
        ("--scheme lean", "auto, swift or ripple"),
        ("--scheme repeat:3", "auto, swift or ripple"),
        ("--randomness exchanged", "shared keys"),
        ("--noise stalk:4", "who watches"),
        ("--against knowing", "who watches"),
        ("--adversarial", "an adversary"),
        ("--tolerate links:none.csv", "not a table"),
        ("--link-codes fitted", "one code"),
        ("--commit-every 0", "commit-every must be"),
        ("--check", "open-ended runs"),
        ("--noise flip:0.1@9..3", "no rounds"),
        ("--noise flip:1 --limit noise-slots=1e6", "noisy slots"),
    ] {
        folder.check_refusal(&format!("{RUN} --open-ended {options}"), cause);
    }
    assert!(
        folder.call(&format!("{RUN} --scheme auto --patience 9")).stderr.contains("does nothing")
    );
}

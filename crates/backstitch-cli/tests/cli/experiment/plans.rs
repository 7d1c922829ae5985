//! Plans and presets.

use super::{Desk, PLAN};

#[test]
fn a_mistake_is_reported_with_its_line_before_any_trial() {
    for (right, wrong, message) in [
        ("trials", "trails", "plan.toml:6: unknown key `trails`; did you mean `trials`?"),
        ("my net", "no net", "plan.toml:2: "),
        ("line:3", "clique:5000000", "plan.toml:2: "),
        ("mix:200", "mix:99999999999999", "plan.toml:3: "),
        ("\"uncoded\"", "\n\"uncodded\"", "plan.toml:5: "),
        ("flip:0.005/m", "flip:7", "plan.toml:5: "),
        ("flip:0.005/m", "hashes:2", "plan.toml:5: "),
        ("seed = 1", "hash_bits = [4,\n65]", "plan.toml:9: "),
    ] {
        let desk = Desk::new(&PLAN.replace(right, wrong));
        let error = desk.expect(2, "experiment plans/plan.toml").1;
        assert!(error.contains(message), "{wrong}: {error}");
        assert!(!desk.path("experiments").exists());
    }
}

#[test]
fn combinations_and_their_trials_share_the_limit_on_memory() {
    // Each combination keeps 45,000 messages, at more than 100 bytes each.
    let noises: Vec<_> = (1..=12).map(|errors| format!("link:{errors}")).collect();
    let plan = |noises: &[String]| {
        let rest =
            "topologies = 'line:150'\nprotocols = 'bounce:1'\nschemes = 'uncoded'\ntrials = 1";
        Desk::new(&format!("noises = {noises:?}\n{rest}"))
    };
    let command = "experiment plans/plan.toml --limit memory=6e7";
    plan(&noises[..3]).expect(0, command);
    // A trial on 19,900 links takes some 20 MB.
    let large = "topologies = 'clique:200'\nprotocols = 'mix:1'\nnoises = 'none'\niterations = 1\ntrials = 2";
    let notes = Desk::new(large).expect(0, command).1;
    assert!(notes.contains("at most 1 run at a time"), "{notes}");
    let error = plan(&noises).expect(2, command).1;
    assert!(error.contains("plan.toml") && error.contains("--limit memory="), "{error}");
}

#[test]
fn encoding_letter_case_and_spaces_change_nothing() {
    let desk = Desk::new(PLAN);
    let expected = desk.results("plain", "");
    let shouted = PLAN.to_uppercase().replace("NETS/MY NET.CSV", " nets/my net.csv ");
    let untidy = shouted.replace(':', ": ").replace("MAX_", "Max-").replace('\n', " \r\n\r\n");
    let utf16: Vec<u8> =
        format!("\u{feff}{untidy}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    desk.write("plans/plan.toml", utf16);
    assert_eq!(desk.results("untidy", ""), expected);
}

#[test]
fn sweeps_inherit_and_baselines_leave_out_the_schemes_settings() {
    let sweeps = "topologies = 'line:3'\nprotocols = 'mix:20'\nnoises = 'link:1'\ntrials = 1\n\
        without = ['none', 'rewind']\n\
        [[sweep]]\nschemes = ['lean', 'uncoded']\n\
        [[sweep]]\nnoises = ['link:1', 'flags:1']\nwithout = 'none'\n";
    let table = Desk::new(sweeps).results("out", "");
    let rows: Vec<_> =
        table.lines().map(|row| Vec::from_iter(row.split(','))[2..5].join(" ")).collect();
    assert_eq!(
        rows[1..],
        ["lean link:1 ", "lean link:1 without=rewind", "uncoded link:1 ", "lean flags:1 "]
    );
}

#[test]
fn every_listed_preset_prints_as_a_plan_that_is_valid() {
    let desk = Desk::new(PLAN);
    let list = desk.expect(0, "experiment --list").0;
    assert!(list.starts_with("tour ") && list.lines().all(|line| line.ends_with('?')), "{list}");
    for name in list.lines().map(|line| line.split(' ').next().unwrap()) {
        desk.write("copy.toml", desk.expect(0, &format!("experiment {name} --print")).0);
        let plan = backstitch_lab::Plan::read(desk.path("copy.toml"), &Default::default()).unwrap();
        assert_eq!(plan.prepare(&Default::default()).unwrap().0.name(), name);
    }
    assert!(desk.expect(2, "experiment tuor").1.contains("did you mean `tour`?"));
}

#[test]
fn refused_and_unplotted_rows_are_noted_on_standard_error() {
    let plan = PLAN.replace("\"flip:0.005/m\"", "'none', 'flip:0.005/m', 'flip:0.3'");
    let desk = Desk::new(&format!("skip_refused = true\n{plan}"));
    let (table, notes) = desk.expect(0, "experiment plans/plan.toml");
    assert!(table.contains("refused: the lean scheme"), "{table}");
    for note in ["note: `line:3 mix:200 lean flip:0.3` is left out: ", "4 rows without noise"] {
        assert_eq!(notes.matches(note).count(), 1, "{notes}");
    }
}

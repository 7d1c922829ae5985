//! What a request's options come to.

use std::collections::HashSet;

use backstitch::Search::{Lengths, MeetingPoints};
use backstitch::{Expander, HashForm, Parameters, PartyId};
use backstitch_scenario::Scenario;
use backstitch_sim::Outcome;

use crate::{HALF_ADDER, HEADER, load, load_with};

fn chosen(scenario: &Scenario) -> Parameters {
    *scenario.simulation().setup().unwrap().parameters()
}

#[test]
fn every_scheme_computes_the_sum_of_the_inputs_given() {
    for scheme in ["lean", "PAPER", "uncoded", "repeat:3"] {
        let report =
            load(&format!("star:3 sum:8 inputs=f0,0x11,2 scheme={scheme}")).run(0).unwrap();
        assert_eq!(report.outcome, Outcome::Correct);
        assert!(report.outputs.iter().all(|output| output.as_ref().unwrap().to_string() == "03"));
    }
}

#[test]
fn the_seed_decides_the_inputs_and_the_noise() {
    let scenario = load("ring:4 mix:500 noise=flip:0.01/m");
    let [first, again, other] = [1, 1, 2].map(|seed| scenario.run(seed).unwrap());
    assert_eq!(first, again);
    assert!(first.outputs != other.outputs && first.sent_bits != other.sent_bits);
}

#[test]
fn overrides_reach_the_parameters() {
    let all = chosen(&load(
        "line:3 mix:50 hash-bits=9 probe-bits=3 chunk-bits=44 iterations=77 without=flags \
         without=rewind hash-form=literal generator=chacha",
    ));
    assert_eq!((all.hash_bits, all.probe_bits, all.chunk_bits, all.iterations), (9, 3, 44, 77));
    assert_eq!((all.hash_form, all.expander), (HashForm::Literal, Expander::ChaCha));
    assert_eq!((all.flags, all.rewind), (false, false));
}

#[test]
fn lean_is_tuned_for_the_noise_unless_told_otherwise() {
    let tuned = |options: &str| chosen(&load(&format!("ring:5 mix:5000 {options}")));
    assert_eq!(tuned(""), tuned("noise=flip:0.001/m"));
    assert_ne!(tuned(""), tuned("noise=flip:0.01/m"));
    assert_eq!(tuned("noise=flip:0.01/m"), tuned("tolerate=0.002"));
    assert_eq!(tuned("noise=insert:0.001"), tuned("noise=flip:0.5 tolerate=insert:0.001"));
    assert_ne!(tuned(""), tuned("adversarial=true"));
    assert_eq!(tuned("noise=link:3 tolerate=0.001/m"), tuned("adversarial=true"));
    let scripted = load_with("ring:5 mix:5000 noise=script:s", &[("s", HEADER.as_bytes())]);
    assert_eq!(chosen(&scripted.unwrap()), tuned("adversarial=true search=meeting-points"));
}

#[test]
fn the_search_is_by_lengths_where_the_tuner_serves_an_adversary_and_the_rest_has_a_note() {
    let marked = "iteration,phase,from,to,round,op,for_search\n0,hold,0,1,0,insert,Lengths\n";
    let files = [("old", HEADER.as_bytes()), ("new", marked.as_bytes())];
    for (options, search, closes, notes) in [
        ("noise=flip:1e-3", MeetingPoints, false, 0),
        ("noise=flip:1e-3 closing-faults=2", MeetingPoints, true, 0),
        ("noise=flip:1e-3 scheme=auto", MeetingPoints, true, 0),
        ("noise=flip:1e-3 randomness=exchanged", MeetingPoints, true, 0),
        ("noise=flip:1e-3 search=lengths", Lengths, true, 0),
        ("noise=link:3", Lengths, true, 0),
        ("against=watching scheme=auto", Lengths, true, 0),
        ("noise=link:3 iterations=99", MeetingPoints, false, 0),
        ("noise=link:3 search=meeting-points", MeetingPoints, false, 2),
        ("noise=link:3 scheme=swift", MeetingPoints, true, 1),
        ("noise=script:old", MeetingPoints, false, 2),
        ("noise=script:old scheme=auto", MeetingPoints, true, 1),
        ("noise=script:old search=lengths", Lengths, true, 0),
        ("noise=script:new", Lengths, true, 0),
    ] {
        let scenario = load_with(&format!("ring:5 mix:500 {options}"), &files).unwrap();
        let (chosen, said) = (chosen(&scenario), scenario.notes());
        assert_eq!(
            (chosen.search, chosen.closing, said.len()),
            (search, closes, notes),
            "{options}"
        );
        assert!(said.first().is_none_or(|note| note.starts_with("stronger attacks are known")));
    }
}

#[test]
fn an_option_that_does_nothing_gets_a_note() {
    assert!(load("line:2 mix:5 tolerate=0.001").notes().is_empty());
    assert!(
        load("line:2 mix:5 scheme=paper tolerate=0.001").notes()[0]
            .contains("only auto, swift, ripple, lean or by-link")
    );
    assert!(load("line:2 mix:5 scheme=uncoded hash-bits=4").notes()[0].contains("no phases"));
}

#[test]
fn files_are_found_from_the_base_folder_and_parties_keep_their_names() {
    let files = [("net.csv", &b"Ulm,Bern\nBern,Graz\n"[..]), ("add.txt", HALF_ADDER.as_bytes())];
    let scenario = load_with("net.csv circuit:add.txt inputs=1,1", &files).unwrap();
    assert_eq!(scenario.name(PartyId::new(2)), "Graz");
    assert_eq!(scenario.run(0).unwrap().outputs[2].as_ref().unwrap().to_string(), "2");
}

#[test]
fn the_digest_follows_what_decides_a_run_and_not_the_names_of_files() {
    let of_file = |name: &str, links: &str| {
        load_with(&format!("{name} mix:50"), &[(name, links.as_bytes())]).unwrap().digest()
    };
    assert_eq!(of_file("a.csv", "x,y\ny,z\n"), load("line:3 mix:50").digest());
    assert_ne!(of_file("a.csv", "x,y\ny,z\n"), of_file("a.csv", "x,y\nx,z\n"));
    let different = [
        "mix:50",
        "mix:51",
        "mix:50 inputs=1,2,3",
        "mix:50 noise=flip:0.001/m",
        "mix:50 generator=chacha",
        "mix:50 scheme=paper",
        "mix:50 scheme=uncoded",
        "mix:50 scheme=repeat:2",
    ];
    let digests: HashSet<_> = different.map(|rest| load(&format!("line:3 {rest}")).digest()).into();
    assert_eq!(digests.len(), different.len());
}

#[test]
fn a_command_keeps_each_name_one_word() {
    let name = "-a$(b);'.csv";
    let scenario = load_with(&format!("{name} mix:5 scheme=uncoded"), &[(name, b"a,b\n")]).unwrap();
    let words = shlex::split(&scenario.command(3)).unwrap();
    assert_eq!(words[..3], ["backstitch", "run", &format!("--topology={name}")]);
}

#[test]
fn an_option_is_set_by_name_or_refused_by_name() {
    let mut request = crate::request("line:3 mix:5 noise=link:1");
    request.set("hash-bits", "1e1").unwrap();
    request.set("noise", "default").unwrap();
    assert_eq!((request.hash_bits, request.noise.as_str()), (Some(10), "none"));
    for (name, value) in [("hash-bits", "4294967296"), ("adversarial", "yes"), ("colour", "red")] {
        let error = request.set(name, value).unwrap_err();
        assert!(error.option() == name && error.to_string().contains(name), "{error}");
    }
    assert_eq!(request.get("hash-bits").as_deref(), Some("10"));
}

#[test]
fn columns_and_the_bit_order_reach_the_readers() {
    let files: [(&str, &[u8]); 2] =
        [("n.csv", b"x,y,z\n7,a,b\n7,b,c\n"), ("c.txt", crate::HALF_ADDER.as_bytes())];
    // One and one make two, whose two bits read backwards make one.
    for (order, sum) in [("lowest-first", "2"), ("highest-first", "1")] {
        let words = format!("n.csv circuit:c.txt inputs=1,1 columns=y,z bit-order={order}");
        let scenario = crate::load_with(&words, &files).unwrap();
        let names = Vec::from_iter(scenario.network().parties().map(|it| scenario.name(it)));
        assert_eq!(names, ["a", "b", "c"]);
        assert_eq!(scenario.run(0).unwrap().outputs[0].as_ref().unwrap().to_string(), sum);
    }
}

/// A hash form that is left out follows the adversary, so it must not become its usual default.
#[test]
fn default_leaves_each_option_out_again() {
    let fresh = backstitch_scenario::Request::new("line:2", "mix:1");
    for row in backstitch_scenario::settings::all().filter(|row| !row.required) {
        let mut request = fresh.clone();
        request.set(row.name, row.example).unwrap();
        request.set(row.name, "default").unwrap();
        assert_eq!(request.get(row.name), fresh.get(row.name), "{}", row.name);
    }
}

//! Runs of the paper scheme as an independent model with an ideal hash made them.

use backstitch::Party;
use backstitch_sim::Agreement;
use serde_json::{Value, json};

use crate::{Case, EachIteration, paper, script};

#[test]
fn all_sixty_traces_match() {
    let traces = include_str!("traces.jsonl").lines();
    let traces: Vec<Value> = traces.map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(traces.len(), 60);
    for (trace, seed) in traces.iter().zip(0..) {
        let iterations = trace["agreed"].as_array().unwrap().len() as u64;
        let case = Case::mix(trace["topology"].as_str().unwrap(), 2000, paper(iterations));
        let rows = trace["noise"].as_array().unwrap().iter().map(|row| row.as_str().unwrap());
        let network = case.setup().network();
        let (mut agreement, mut monitor) = (Agreement::new(network), case.monitor(seed));
        let (mut agreed, mut lengths) = (Vec::new(), Vec::new());
        let note = EachIteration(|parties: &[Party<_>]| {
            agreement.update(parties);
            agreed.push(agreement.everywhere());
            let of = |party: &Party<_>| {
                let ports = 0..network.neighbours(party.id()).len();
                ports.map(|port| party.link(port).length()).collect::<Vec<_>>()
            };
            lengths.push(parties.iter().map(of).collect::<Vec<_>>());
        });
        case.watch(&script(rows), seed, (note, &mut monitor));
        assert_eq!(monitor.violation(), None, "{}", trace["name"]);
        assert_eq!(json!(agreed), trace["agreed"], "{}", trace["name"]);
        assert_eq!(json!(lengths), trace["lengths"], "{}", trace["name"]);
    }
}

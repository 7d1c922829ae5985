//! Mistakes that are refused before anything is sent, and a neighbour that is not there.

use std::net::SocketAddr;
use std::time::Duration;

use backstitch::{PartyId, Scheme};
use backstitch_udp::{Cause, UdpError, UdpParty};
use backstitch_workloads::Workload;

use crate::{inputs, setup, socket};

fn middle_of_three() -> UdpParty<Workload> {
    let (setup, me) = (setup("line:3", "mix:4", Scheme::paper()), PartyId::new(1));
    let party = UdpParty::new(&setup, me, &inputs(&setup, 0)[1], &setup.keys_from_seed(me, 0));
    party.unwrap().with_start_timeout(Duration::from_millis(50))
}

#[test]
fn addresses_that_cannot_work_are_refused() {
    let (own, other) = (socket(), socket());
    let good = other.local_addr().unwrap();
    let refusal = |neighbours: &[SocketAddr]| {
        middle_of_three().run(&own, neighbours).unwrap_err().to_string()
    };
    assert_eq!(refusal(&[good]), "the party has 2 neighbours but was given 1 addresses");
    for (address, reason) in
        [(good, "another neighbour is there"), (own.local_addr().unwrap(), "own address")]
    {
        assert!(refusal(&[good, address]).contains(reason), "{address}");
    }
}

#[test]
fn a_key_for_each_link_is_required() {
    let setup = setup("line:3", "mix:4", Scheme::paper());
    let party = UdpParty::new(&setup, PartyId::new(1), &inputs(&setup, 0)[1], &[]);
    assert!(matches!(party, Err(UdpError::Party(_))));
}

#[test]
fn neighbours_that_never_answer_are_all_named() {
    let deaf = [socket(), socket()];
    let addresses = deaf.each_ref().map(|socket| socket.local_addr().unwrap());
    let report = middle_of_three().run(&socket(), &addresses).unwrap();
    assert_eq!((report.output, report.traffic.sent_bits), (None, 0));
    let named: Vec<_> =
        report.faults.iter().map(|fault| (fault.to_string(), fault.cause)).collect();
    assert_eq!(named, [0, 2].map(|party| (format!("party {party} never answered"), Cause::Absent)));
}

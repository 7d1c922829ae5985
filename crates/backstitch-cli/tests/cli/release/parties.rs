//! Key files and the set-up text of a hello, seen from sockets on loopback.

use std::io::read_to_string;
use std::net::UdpSocket;
use std::process::Child;
use std::time::Duration;

use serde_json::Value;

use super::{Sandbox, undoing_options};

/// A party of `line:2`, and the socket that it takes for its neighbour.
struct Tapped {
    process: Child,
    socket: UdpSocket,
}

impl Tapped {
    /// Returns once the party has spoken, with its first datagram.
    fn start(sandbox: &Sandbox, me: usize, options: &str) -> (Self, Vec<u8>) {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        let peer = format!("{}={}", 1 - me, socket.local_addr().unwrap().port());
        let line = format!("party {options} --keys keys/party-{me}.keys --listen 0 --peer {peer}");
        let party = Self { process: sandbox.command(&line).spawn().unwrap(), socket };
        let mut buffer = [0; 1200];
        let (length, address) = party.socket.recv_from(&mut buffer).expect(&line);
        party.socket.connect(address).unwrap();
        party.socket.set_read_timeout(Some(Duration::from_millis(1))).unwrap();
        (party, buffer[..length].to_vec())
    }

    fn pass_on(&self, to: &Self) {
        let mut buffer = [0; 1200];
        if let Ok(length) = self.socket.recv(&mut buffer) {
            // The other party may have ended.
            let _ = to.socket.send(&buffer[..length]);
        }
    }

    fn has_ended(&mut self) -> bool {
        self.process.try_wait().unwrap().is_some()
    }
}

impl Drop for Tapped {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

#[test]
fn a_hello_states_the_set_up_in_the_same_words() {
    Sandbox::of_each_release().for_each(check_hellos);
}

fn check_hellos(sandbox: Sandbox) {
    for case in sandbox.json_lines("hellos.jsonl") {
        let options = case["options"].as_str().unwrap();
        let options = &[options, undoing_options(options).unwrap_or("")].concat();
        let (_party, hello) = Tapped::start(&sandbox, 0, options);
        assert!(hello.starts_with(b"bsud\x01\x00"), "{options}: not a hello of version 1");
        // The text lies between the fixed fields and the checksum.
        let text = String::from_utf8_lossy(&hello[39..hello.len() - 8]);
        assert_eq!(text, case["text"].as_str().unwrap(), "{options}");
    }
}

#[test]
fn key_files_still_run_their_parties() {
    Sandbox::of_each_release().for_each(run_parties);
}

fn run_parties(sandbox: Sandbox) {
    let options = "--topology line:2 --protocol sum:16 --json";
    let mut parties = [0, 1].map(|me| Tapped::start(&sandbox, me, options).0);
    let ended = (0..60_000).any(|_| {
        parties[0].pass_on(&parties[1]);
        parties[1].pass_on(&parties[0]);
        parties.iter_mut().all(Tapped::has_ended)
    });
    assert!(ended, "the parties do not end");
    for (me, party) in parties.iter_mut().enumerate() {
        let output = read_to_string(party.process.stdout.take().unwrap()).unwrap();
        let report: Value = serde_json::from_str(&output).unwrap();
        assert_eq!(report["party"], me);
        assert_eq!(report["outcome"], "complete");
        // The files hold the inputs 1200 and 0034.
        assert_eq!(report["output"], "1234");
    }
}

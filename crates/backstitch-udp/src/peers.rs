//! Where each neighbour is sent to and heard from, and what the system made of it.

use std::collections::HashMap;
use std::io;
use std::net::{SocketAddr, UdpSocket};

use backstitch::{Participant, PartyId};
use socket2::SockRef;

use crate::addresses::{canonical, destinations};
use crate::endpoint::Endpoint;
use crate::{Notice, Report, Traffic, UdpError};

/// The bytes of the UDP and IP headers, without options.
const HEADERS_V4: u64 = 8 + 20;
const HEADERS_V6: u64 = 8 + 40;

pub(crate) struct Peers<'a> {
    socket: &'a UdpSocket,
    /// By port.
    peers: Vec<Peer>,
    ports: HashMap<SocketAddr, usize>,
    /// Only the counts that the socket knows.
    traffic: Traffic,
    /// The notices that the user has yet to be given.
    pub(crate) news: Vec<Notice>,
}

struct Peer {
    party: PartyId,
    /// Nothing is ever sent elsewhere, so no datagram can turn a party on a stranger.
    destination: SocketAddr,
    /// Where its latest datagram came from, if that was not `destination`.
    other_source: Option<SocketAddr>,
    /// Why the latest datagram to it was not sent.
    refusal: Option<io::Error>,
    ever_refused: bool,
}

impl<'a> Peers<'a> {
    pub(crate) fn new(
        socket: &'a UdpSocket,
        parties: impl Iterator<Item = PartyId>,
        addresses: &[SocketAddr],
    ) -> Result<Self, UdpError> {
        let address = socket.local_addr()?;
        let only_v6 = address.is_ipv6() && SockRef::from(socket).only_v6()?;
        let destinations = destinations(address, only_v6, addresses)?;
        let peer = |(party, destination)| Peer {
            party,
            destination,
            other_source: None,
            refusal: None,
            ever_refused: false,
        };
        let peers = parties.zip(destinations).map(peer).collect();
        let ports = addresses.iter().copied().map(canonical).zip(0..).collect();
        Ok(Self { socket, peers, ports, traffic: Traffic::default(), news: Vec::new() })
    }

    /// A datagram that the system will not send is lost, as the route may come back.
    pub(crate) fn send(&mut self, port: usize, bytes: &[u8]) {
        let peer = &mut self.peers[port];
        peer.refusal = self.socket.send_to(bytes, peer.destination).err();
        if peer.refusal.is_some() {
            self.traffic.unsent += 1;
            if !std::mem::replace(&mut peer.ever_refused, true) {
                self.news.extend(peer.unsent());
            }
        } else {
            let headers =
                if canonical(peer.destination).is_ipv4() { HEADERS_V4 } else { HEADERS_V6 };
            self.traffic.sent_bytes += bytes.len() as u64;
            self.traffic.wire_bytes += bytes.len() as u64 + headers;
        }
    }

    /// The link that a datagram belongs to.
    ///
    /// A host with several addresses answers from whichever its routes prefer, and may change its
    /// mind. So a datagram from an address that was not given is known by its content.
    pub(crate) fn port_of(
        &mut self,
        source: SocketAddr,
        bytes: &[u8],
        endpoint: &Endpoint<impl Participant>,
    ) -> Option<usize> {
        let source = canonical(source);
        if let Some(&port) = self.ports.get(&source) {
            self.peers[port].other_source = None;
            return Some(port);
        }
        let ports = || self.peers.iter().zip(0..);
        let as_before = ports().filter(|(peer, _)| peer.other_source == Some(source));
        let moved = ports().filter(|(peer, _)| peer.destination.port() == source.port());
        let port = endpoint.claimant(bytes, as_before.chain(moved).map(|(_, port)| port))?;
        self.peers[port].other_source = Some(source);
        Some(port)
    }

    /// Adds what only the socket knows.
    pub(crate) fn complete<O>(&self, report: &mut Report<O>) {
        let Traffic { unsent, sent_bytes, wire_bytes, .. } = self.traffic;
        report.traffic = Traffic { unsent, sent_bytes, wire_bytes, ..report.traffic };
        let notices = self.peers.iter().flat_map(|peer| [peer.unsent(), peer.elsewhere()]);
        report.obstacles = notices.flatten().collect();
    }
}

impl Peer {
    fn unsent(&self) -> Option<Notice> {
        let (address, cause) = (canonical(self.destination), self.refusal.as_ref()?.to_string());
        Some(Notice::Unsent { neighbour: self.party, address, cause })
    }

    fn elsewhere(&self) -> Option<Notice> {
        let (given, source) = (canonical(self.destination), self.other_source?);
        Some(Notice::Elsewhere { neighbour: self.party, given, source })
    }
}

//! The loop that joins a party to a socket and a clock.

use std::collections::HashMap;
use std::fmt;
use std::io::{self, ErrorKind};
use std::marker::PhantomData;
use std::net::{IpAddr, SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

use backstitch::{
    Baseline, BaselineParty, Key, Network, Participant, Party, PartyError, PartyId, Protocol,
    Scheduled, Setup,
};
use socket2::SockRef;

use crate::agreement::Terms;
use crate::endpoint::Endpoint;
use crate::wire::MAX_BYTES;
use crate::{Report, UdpError};

/// The shortest and the longest wait for a datagram.
const WAITS: [Duration; 2] = [Duration::from_micros(200), Duration::from_millis(50)];
/// Room for about 16 datagrams from each neighbour, as the system counts their size.
const BUFFER_PER_LINK: usize = 16 << 10;
/// Of a longer pause only this much counts: a party that was not listening cannot blame others.
const LONGEST_TICK: Duration = Duration::from_millis(100);

/// One party, ready to run over a socket: the scheme's, or any other [`Participant`].
#[must_use]
pub struct UdpParty<P: Protocol, T = Party<P>> {
    endpoint: Endpoint<T>,
    protocol: PhantomData<P>,
}

impl<P: Protocol> UdpParty<P> {
    /// Party `me` of the scheme, with the arguments of [`Party::new`].
    pub fn new(
        setup: &Setup<P>,
        me: PartyId,
        input: &P::Input,
        keys: &[Key],
    ) -> Result<Self, UdpError> {
        let run = (Terms::new(setup, ""), setup.timetable().rounds());
        Self::connect(Party::new(setup, me, input, keys)?, (setup.network(), me, keys), run)
    }
}

impl<P: Protocol> UdpParty<P, BaselineParty<P>> {
    /// Party `me` of a baseline. The keys serve only to recognise its neighbours.
    pub fn baseline(
        baseline: &Baseline<P>,
        me: PartyId,
        input: &P::Input,
        keys: &[Key],
    ) -> Result<Self, UdpError> {
        let (party, name) = (BaselineParty::new(baseline, me, input)?, baseline.code().to_string());
        Self::own(party, baseline.scheduled(), me, keys, &name, baseline.rounds())
    }
}

impl<P: Protocol, T: Participant<Output = P::Output>> UdpParty<P, T> {
    /// `party`, which is party `me` of a scheme of your own with a key for each link, by port.
    ///
    /// Neighbours compare `scheme`, its name with its settings, and `rounds`, those of a whole run.
    pub fn own(
        party: T,
        scheduled: &Scheduled<P>,
        me: PartyId,
        keys: &[Key],
        scheme: &str,
        rounds: u64,
    ) -> Result<Self, UdpError> {
        PartyError::check(scheduled.network(), me, keys)?;
        let run = (Terms::of_own(scheduled, scheme, rounds), rounds);
        Self::connect(party, (scheduled.network(), me, keys), run)
    }

    fn connect(
        party: T,
        seat: (&Network, PartyId, &[Key]),
        run: (Terms, u64),
    ) -> Result<Self, UdpError> {
        // A hello echoes 0 until it has a nonce to echo.
        let nonce = getrandom::u64().map_err(|error| io::Error::other(error.to_string()))?.max(1);
        Ok(Self { endpoint: Endpoint::new(party, seat, run, nonce), protocol: PhantomData })
    }

    /// Names the protocol, with whatever tells it from another that has the same schedule.
    ///
    /// Neighbours compare this name along with the network, the schedule and the parameters.
    pub fn with_protocol_name(mut self, name: &str) -> Self {
        self.endpoint.name_protocol(name);
        self
    }

    /// Sets how long the party waits for its neighbours to start. The default is 60 seconds.
    pub fn with_start_timeout(mut self, timeout: Duration) -> Self {
        self.endpoint.timeouts.start = timeout;
        self
    }

    /// Sets how long a neighbour may send nothing before it counts as dead. The default is 10
    /// seconds. A neighbour that is itself waiting keeps sending, so only its death is timed.
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.endpoint.timeouts.silence = timeout;
        self
    }

    /// Sets how long symbols are awaited after a later datagram has overtaken them. The default is
    /// 4 milliseconds. Each lost datagram with symbols costs this long.
    pub fn with_reorder_window(mut self, window: Duration) -> Self {
        self.endpoint.timeouts.reorder = window;
        self
    }

    /// Drops each outgoing datagram with probability `share`, for experiments.
    ///
    /// Which symbols are lost depends on `seed` and not on timing.
    pub fn with_loss(mut self, share: f64, seed: u64) -> Self {
        (self.endpoint.outlet.loss, self.endpoint.outlet.seed) = (share, seed);
        self
    }

    /// Runs the party to its end. `neighbours` has the address of each neighbour's socket, by port;
    /// datagrams from any other address are ignored.
    ///
    /// It makes `socket` blocking, sets its read time-out, and may enlarge its receive buffer.
    pub fn run(
        mut self,
        socket: &UdpSocket,
        neighbours: &[SocketAddr],
    ) -> Result<Report<P::Output>, UdpError> {
        let (links, addresses) = (self.endpoint.ports(), neighbours.len());
        if links != addresses {
            return Err(UdpError::AddressCount { links, addresses });
        }
        let ports = ports_by_address(socket.local_addr()?, neighbours)?;
        socket.set_nonblocking(false)?;
        let (options, room) = (SockRef::from(socket), links * BUFFER_PER_LINK);
        if options.recv_buffer_size()? < room {
            // A system that allows less only loses more datagrams.
            let _ = options.set_recv_buffer_size(room);
        }
        // A datagram that the system will not send is one more lost datagram.
        let mut send = |port: usize, bytes: &[u8]| drop(socket.send_to(bytes, neighbours[port]));
        // Some systems report an error for a datagram that does not fit, so any datagram does.
        let mut buffer = vec![0; 1 << 16];
        let (mut now, mut last) = (Duration::ZERO, Instant::now());
        while self.endpoint.poll(now, &mut send) {
            let wait = self.endpoint.next_timer().saturating_sub(now).clamp(WAITS[0], WAITS[1]);
            socket.set_read_timeout(Some(wait))?;
            let received = socket.recv_from(&mut buffer);
            let previous = std::mem::replace(&mut last, Instant::now());
            now += (last - previous).min(LONGEST_TICK);
            match received {
                Ok((len, from)) => {
                    let port = ports.get(&canonical(from)).filter(|_| len <= MAX_BYTES);
                    self.endpoint.receive(port.copied(), &buffer[..len], now);
                }
                Err(error) if is_passing(&error) => {}
                Err(error) => return Err(error.into()),
            }
        }
        self.endpoint.report(now)
    }
}

impl<P: Protocol, T> fmt::Debug for UdpParty<P, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("UdpParty").finish_non_exhaustive()
    }
}

fn canonical(address: SocketAddr) -> (IpAddr, u16) {
    (address.ip().to_canonical(), address.port())
}

fn ports_by_address(
    own: SocketAddr,
    neighbours: &[SocketAddr],
) -> Result<HashMap<(IpAddr, u16), usize>, UdpError> {
    let mut ports = HashMap::new();
    for (port, &address) in neighbours.iter().enumerate() {
        let reason = if address.port() == 0 || address.ip().is_unspecified() {
            "that names no single socket"
        } else if address.is_ipv4() != own.is_ipv4() {
            "it and this party's socket are not both IPv4 or both IPv6"
        } else if own.ip().is_loopback() && !address.ip().is_loopback() {
            "this party's socket is bound to loopback"
        } else if canonical(address) == canonical(own) {
            "that is this party's own address"
        } else if ports.insert(canonical(address), port).is_some() {
            "another neighbour is there"
        } else {
            continue;
        };
        return Err(UdpError::Address { address, reason });
    }
    Ok(ports)
}

/// Whether `error` only says that nothing came, or that an earlier datagram found nobody.
fn is_passing(error: &io::Error) -> bool {
    use ErrorKind::{ConnectionRefused, ConnectionReset, Interrupted, TimedOut, WouldBlock};
    matches!(
        error.kind(),
        WouldBlock | TimedOut | Interrupted | ConnectionRefused | ConnectionReset
    )
}

#[test]
fn addresses_out_of_a_sockets_reach_are_refused() {
    let check = |own: &str, peer: &str| {
        ports_by_address(own.parse().unwrap(), &[peer.parse().unwrap()]).map_err(|e| e.to_string())
    };
    for (peer, reason) in [
        ("127.0.0.1:0", "no single socket"),
        ("0.0.0.0:2", "no single socket"),
        ("[::1]:2", "not both IPv4"),
        ("192.0.2.7:2", "bound to loopback"),
    ] {
        assert!(check("127.0.0.1:1", peer).unwrap_err().contains(reason), "{peer}");
    }
    assert!(check("192.0.2.6:1", "192.0.2.7:1").is_ok());
}

//! The loop that joins a party to a socket and a clock.

use std::fmt;
use std::io::{self, ErrorKind};
use std::marker::PhantomData;
use std::net::{SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

use backstitch::{
    Baseline, BaselineParty, Key, Participant, Party, PartyError, PartyId, Protocol, Randomness,
    Scheduled, Setup,
};
use socket2::SockRef;

use crate::agreement::{Terms, codes_digest};
use crate::endpoint::Endpoint;
use crate::peers::Peers;
use crate::wire::MAX_BYTES;
use crate::{Notice, Report, UdpError};

/// The shortest and the longest wait for a datagram.
const WAITS: [Duration; 2] = [Duration::from_micros(200), Duration::from_millis(50)];
/// Room for about 16 datagrams from each neighbour, as the system counts their size.
const BUFFER_PER_LINK: usize = 16 << 10;
/// Of a longer pause only this much counts: a party that was not listening cannot blame others.
const LONGEST_TICK: Duration = Duration::from_millis(100);
/// How Windows tells a receiver that an earlier datagram ran out of hops. No other system has an
/// error of this number, and it has no `ErrorKind`.
const WSAENETRESET: i32 = 10052;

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
        let party = Party::new(setup, me, input, keys)?;
        // A hello compares the keys that the two ends share, and they may have none yet.
        let no_keys = vec![Key::from_bytes([0; 32]); keys.len()];
        let is_shared = setup.parameters().randomness == Randomness::Shared;
        let keys = if is_shared { keys } else { &no_keys };
        let endpoint = Endpoint::new(party, setup.network(), me, keys, Terms::new(setup), nonce()?);
        Ok(Self { endpoint, protocol: PhantomData })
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
        let party = BaselineParty::new(baseline, me, input)?;
        let name = match baseline.link_codes() {
            Some(codes) => format!("by-link, {}", codes_digest(codes)),
            None => baseline.code().to_string(),
        };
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
        let terms = Terms::of_own(scheduled, scheme, rounds);
        let endpoint = Endpoint::new(party, scheduled.network(), me, keys, terms, nonce()?);
        Ok(Self { endpoint, protocol: PhantomData })
    }

    /// Names the protocol, with whatever tells it from another that has the same schedule.
    ///
    /// Neighbours compare this name along with the network, the schedule and the parameters.
    pub fn with_protocol_name(mut self, name: &str) -> Self {
        self.endpoint.terms.name_protocol(name);
        self
    }

    /// Sets how long the party waits for its neighbours to start. The default is 60 seconds.
    ///
    /// A party whose run has stopped waits as long, to tell them why.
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

    /// Runs the party to its end. `neighbours` has the address of each neighbour's socket, by port.
    /// The party sends only to these, but a neighbour may answer from another address. An IPv6
    /// socket on `[::]` reaches IPv4 neighbours too, unless it has the option `IPV6_V6ONLY`.
    ///
    /// It makes `socket` blocking, sets its read time-out, and may enlarge its receive buffer.
    pub fn run(
        self,
        socket: &UdpSocket,
        neighbours: &[SocketAddr],
    ) -> Result<Report<P::Output>, UdpError> {
        self.run_with_notices(socket, neighbours, drop)
    }

    /// As [`run`](Self::run), but calls `notify` at the first datagram for each neighbour that the
    /// system will not send, and when the party stays only to tell late neighbours of a stop.
    pub fn run_with_notices(
        mut self,
        socket: &UdpSocket,
        neighbours: &[SocketAddr],
        mut notify: impl FnMut(Notice),
    ) -> Result<Report<P::Output>, UdpError> {
        let (links, addresses) = (self.endpoint.neighbours().len(), neighbours.len());
        if links != addresses {
            return Err(UdpError::AddressCount { links, addresses });
        }
        let mut peers = Peers::new(socket, self.endpoint.neighbours(), neighbours)?;
        socket.set_nonblocking(false)?;
        let (options, room) = (SockRef::from(socket), links * BUFFER_PER_LINK);
        if options.recv_buffer_size()? < room {
            // A system that allows less only loses more datagrams.
            let _ = options.set_recv_buffer_size(room);
        }
        // Some systems report an error for a datagram that does not fit, so any datagram does.
        let mut buffer = vec![0; 1 << 16];
        let (mut now, mut last) = (Duration::ZERO, Instant::now());
        let mut is_staying = false;
        while self.endpoint.poll(now, &mut |port, bytes| peers.send(port, bytes)) {
            peers.news.drain(..).for_each(&mut notify);
            if !is_staying && let Some(notice) = self.endpoint.staying(now) {
                is_staying = true;
                notify(notice);
            }
            let wait = self.endpoint.next_timer().saturating_sub(now).clamp(WAITS[0], WAITS[1]);
            socket.set_read_timeout(Some(wait))?;
            let received = socket.recv_from(&mut buffer);
            let previous = std::mem::replace(&mut last, Instant::now());
            now += (last - previous).min(LONGEST_TICK);
            match received {
                Ok((len, _)) if len > MAX_BYTES => self.endpoint.receive(None, &[], now),
                Ok((len, from)) => {
                    let port = peers.port_of(from, &buffer[..len], &self.endpoint);
                    self.endpoint.receive(port, &buffer[..len], now);
                }
                Err(error) if is_passing(&error) => {}
                Err(error) => return Err(error.into()),
            }
        }
        peers.news.drain(..).for_each(notify);
        let mut report = self.endpoint.report(now)?;
        peers.complete(&mut report);
        Ok(report)
    }
}

impl<P: Protocol, T> fmt::Debug for UdpParty<P, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("UdpParty").finish_non_exhaustive()
    }
}

/// It is never 0, which a hello echoes until it has a nonce to echo.
fn nonce() -> io::Result<u64> {
    Ok(getrandom::u64().map_err(|error| io::Error::other(error.to_string()))?.max(1))
}

/// Whether `error` only says that nothing came, or that an earlier datagram did not arrive.
fn is_passing(error: &io::Error) -> bool {
    use ErrorKind::{ConnectionRefused, ConnectionReset, HostUnreachable, NetworkUnreachable};
    let nothing_came = [ErrorKind::WouldBlock, ErrorKind::TimedOut, ErrorKind::Interrupted];
    let undelivered = [ConnectionRefused, ConnectionReset, HostUnreachable, NetworkUnreachable];
    nothing_came.contains(&error.kind())
        || undelivered.contains(&error.kind())
        || error.raw_os_error() == Some(WSAENETRESET)
}

#[test]
fn news_of_an_earlier_datagram_does_not_end_a_party() {
    // In Winsock's list, 10052 is WSAENETRESET and 10038 is WSAENOTSOCK.
    assert!(is_passing(&io::Error::from_raw_os_error(10052)));
    assert!(is_passing(&ErrorKind::HostUnreachable.into()));
    assert!(!is_passing(&io::Error::from_raw_os_error(10038)));
}

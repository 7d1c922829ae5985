//! Which addresses a socket can reach, and in what form.

use std::collections::HashSet;
use std::net::{IpAddr, SocketAddr};

use crate::UdpError;

/// `address` without the IPv6 form of an IPv4 address, and without what does not identify it.
pub(crate) fn canonical(address: SocketAddr) -> SocketAddr {
    SocketAddr::new(address.ip().to_canonical(), address.port())
}

/// `neighbours` in the form that a socket at `local` sends to. It is `only_v6` if it is an IPv6
/// socket that is closed to IPv4.
pub(crate) fn destinations(
    local: SocketAddr,
    only_v6: bool,
    neighbours: &[SocketAddr],
) -> Result<Vec<SocketAddr>, UdpError> {
    let (own, mut taken) = (canonical(local), HashSet::new());
    let serves_both = own.is_ipv6() && own.ip().is_unspecified() && !only_v6;
    let destination = |&address: &SocketAddr| {
        let peer = canonical(address);
        let is_here = peer.ip() == own.ip() || own.ip().is_unspecified() && peer.ip().is_loopback();
        let reason = if peer.port() == 0 || peer.ip().is_unspecified() {
            "that names no single socket"
        } else if own.is_ipv4() != peer.is_ipv4() && !serves_both {
            "it and this party's socket are not both IPv4 or both IPv6; \
                 a socket on [::] can serve both"
        } else if own.ip().is_loopback() && !peer.ip().is_loopback() {
            "this party's socket is bound to loopback"
        } else if is_here && peer.port() == own.port() {
            "that is this party's own address"
        } else if !taken.insert(peer) {
            "another neighbour is there"
        } else {
            return Ok(in_form_of(local, address));
        };
        Err(UdpError::Address { address, reason })
    };
    neighbours.iter().map(destination).collect()
}

fn in_form_of(local: SocketAddr, address: SocketAddr) -> SocketAddr {
    match address.ip().to_canonical() {
        IpAddr::V4(ip) if local.is_ipv6() => (ip.to_ipv6_mapped(), address.port()).into(),
        IpAddr::V4(_) => canonical(address),
        // A link-local address needs its scope.
        IpAddr::V6(_) => address,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn destination(own: &str, only_v6: bool, peer: &str) -> Result<String, String> {
        let found = destinations(own.parse().unwrap(), only_v6, &[peer.parse().unwrap()]);
        found.map(|found| found[0].to_string()).map_err(|error| error.to_string())
    }

    #[test]
    fn addresses_out_of_a_sockets_reach_are_refused() {
        for (own, peer, reason) in [
            ("127.0.0.1:1", "127.0.0.1:0", "no single socket"),
            ("127.0.0.1:1", "0.0.0.0:2", "no single socket"),
            ("[::]:1", "[::ffff:0.0.0.0]:2", "no single socket"),
            ("127.0.0.1:1", "[::1]:2", "not both IPv4"),
            ("0.0.0.0:1", "[::1]:2", "not both IPv4"),
            ("[::1]:1", "127.0.0.1:2", "not both IPv4"),
            ("[::1]:1", "[::ffff:127.0.0.1]:2", "not both IPv4"),
            ("127.0.0.1:1", "192.0.2.7:2", "bound to loopback"),
            ("[::]:1", "127.0.0.1:1", "own address"),
        ] {
            assert!(destination(own, false, peer).unwrap_err().contains(reason), "{own} {peer}");
        }
        assert!(destination("[::]:1", true, "127.0.0.1:2").unwrap_err().contains("not both"));
    }

    #[test]
    fn a_neighbour_is_addressed_in_the_family_of_the_socket() {
        for (own, peer, form) in [
            ("192.0.2.6:1", "192.0.2.7:1", "192.0.2.7:1"),
            ("[::]:1", "192.0.2.7:1", "[::ffff:192.0.2.7]:1"),
            ("[::]:1", "[fe80::7%2]:1", "[fe80::7%2]:1"),
            ("127.0.0.1:1", "[::ffff:127.0.0.1]:2", "127.0.0.1:2"),
        ] {
            assert_eq!(destination(own, false, peer).as_deref(), Ok(form));
        }
    }
}

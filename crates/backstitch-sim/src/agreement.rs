//! How far the two ends of each link truly agree: G and G* of the paper's Section 4.1.

use backstitch::{DirectedLink, LinkView, Network, Party, Protocol};

/// The paper's G for every link, kept up through a run. No party can know it.
#[derive(Clone, Debug)]
pub struct Agreement {
    network: Network,
    /// By directed link, the same in both directions.
    common: Vec<usize>,
    /// The leading chunks that every link agreed on before the last update, and that none has dropped.
    pub(crate) untouched: usize,
}

impl Agreement {
    /// The agreement before a run.
    pub fn new(network: &Network) -> Self {
        let common = vec![0; network.directed_link_count()];
        Self { network: network.clone(), common, untouched: 0 }
    }

    /// Catches up with `parties`. Call it after every iteration, or only once.
    pub fn update<P: Protocol>(&mut self, parties: &[Party<P>]) {
        let network = &self.network;
        self.untouched = usize::MAX;
        for link in network.upward_links() {
            let [near, far] = both_ends(network, parties, link);
            // Only a retry drops a chunk and appends one in the same iteration.
            let kept =
                |end: &LinkView<'_>| end.length().saturating_sub(end.last_events().retried.into());
            let known = self.common[link.index()].min(kept(&near)).min(kept(&far));
            self.untouched = self.untouched.min(known);
            let common = LinkView::common_prefix(&near, &far, known);
            self.common[link.index()] = common;
            self.common[network.reverse(link).index()] = common;
        }
    }

    /// The number of leading chunks on which the two ends of `link` agree.
    pub fn on(&self, link: DirectedLink) -> usize {
        self.common[link.index()]
    }

    /// The number of leading chunks on which every link agrees: the paper's G*.
    pub fn everywhere(&self) -> usize {
        self.common.iter().copied().min().unwrap_or(0)
    }
}

/// The sender's end of `link`, and the receiver's.
pub(crate) fn both_ends<'a, P: Protocol>(
    network: &Network,
    parties: &'a [Party<P>],
    link: DirectedLink,
) -> [LinkView<'a>; 2] {
    [network.reverse(link), link].map(|incoming| {
        let (party, port) = network.destination(incoming);
        parties[party.index()].link(port)
    })
}

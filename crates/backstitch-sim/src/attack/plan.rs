//! A beam search for the worst few errors on the model of one link.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::model::{
    self, CHUNK, ErrorPlan, Errors, HOLD, LinkModel, PROBE, REWIND, SAME_FAR, SAME_NEAR,
};

/// The iterations for which a plan may wait on a recovered link, for a length that suits it.
const PATIENCE: u32 = 3;

/// The model at the start of `iteration`.
#[derive(Clone, Copy)]
struct Node {
    link: LinkModel,
    iteration: u64,
    /// The errors of the iteration before, and the kept node from which they were reached.
    origin: Option<(Errors, usize)>,
}

struct Beam {
    /// By the errors spent.
    levels: Vec<Vec<Node>>,
    kept: Vec<Node>,
    /// The latest iteration at which each state has been expanded. Later means more lost.
    expanded: HashMap<LinkModel, u64>,
}

/// The worst plan found for each number of errors from 1 to `errors`, on `link` from about `start`.
///
/// `width` nodes are kept of each kind, since deep searches cost many errors before they pay.
pub(super) fn worst_plans(
    link: LinkModel,
    start: usize,
    errors: usize,
    width: usize,
) -> Vec<ErrorPlan> {
    let levels = vec![Vec::new(); errors + 1];
    let mut beam = Beam { levels, kept: Vec::new(), expanded: HashMap::new() };
    for length in [start.saturating_sub(4), start] {
        let link = link.with_lengths([length; 2], length);
        beam.levels[0].push(Node { link, iteration: length as u64, origin: None });
    }
    let mut plans = Vec::new();
    for spent in 0..=errors {
        let nodes = beam.select(spent, width);
        plans.extend(nodes.first().filter(|_| spent > 0).map(|&best| beam.plan(best)));
        if spent < errors {
            nodes.into_iter().for_each(|node| beam.expand(node, spent));
        }
    }
    plans
}

impl Beam {
    /// The nodes to keep, best first.
    fn select(&mut self, spent: usize, width: usize) -> Vec<Node> {
        let mut nodes = std::mem::take(&mut self.levels[spent]);
        nodes.sort_by_key(|node| Reverse(node.iteration));
        let mut seen = HashSet::new();
        nodes.retain(|node| self.is_new(node) && seen.insert(node.link));
        nodes.sort_by_cached_key(|node| Reverse(model::lost_in_the_end(node.link, node.iteration)));
        let mut kinds = HashMap::new();
        nodes.retain(|Node { link, .. }| {
            let [first, second] = link.ends.map(|end| end.exchanges());
            let kind = [first, second, link.gap() as u64].map(u64::leading_zeros);
            let count = kinds.entry(kind).or_insert(0);
            *count += 1;
            *count <= width
        });
        nodes
    }

    fn is_new(&self, node: &Node) -> bool {
        self.expanded.get(&node.link).is_none_or(|&iteration| iteration < node.iteration)
    }

    /// Tries every useful error in each iteration until the link has recovered.
    fn expand(&mut self, mut node: Node, spent: usize) {
        self.kept.push(node);
        let mut waited = 0;
        while waited <= PATIENCE && self.is_new(&node) {
            self.expanded.insert(node.link, node.iteration);
            let [firsts, seconds] = [0, 1].map(|end| choices(&node.link, end));
            for errors in firsts.iter().flat_map(|&a| seconds.iter().map(move |&b| [a, b])) {
                let cost = model::cost(errors) as usize;
                if let Some(level) = self.levels.get_mut(spent + cost).filter(|_| cost > 0) {
                    let (mut link, origin) = (node.link, Some((errors, self.kept.len() - 1)));
                    link.step(errors, [0; 2]);
                    level.push(Node { link, iteration: node.iteration + 1, origin });
                }
            }
            waited += u32::from(node.link.is_recovered());
            node.link.step([0; 2], [0; 2]);
            node.iteration += 1;
        }
    }

    fn plan(&self, last: Node) -> ErrorPlan {
        let trail = std::iter::successors(Some(last), |node| Some(self.kept[node.origin?.1]));
        let step = |node: Node| node.origin.map(|(errors, _)| (node.iteration - 1, errors));
        let mut plan: ErrorPlan = trail.filter_map(step).collect();
        plan.reverse();
        plan
    }
}

/// The errors at `end` that are worth trying in the coming iteration.
fn choices(link: &LinkModel, end: usize) -> Vec<u16> {
    let matching = link.matching(end);
    let fields = [1, 1 << 1, 1 << 2, 1 << 3, 1 << 4, SAME_NEAR | SAME_FAR];
    // Behind a probe that matches, the fields are not heard.
    let erasures = fields.map(|fields| fields | matching & PROBE).into_iter().chain([0, PROBE]);
    let mut choices: Vec<_> = erasures.filter(|error| error & matching == *error).collect();
    if link.is_recovered() {
        choices.extend([HOLD, CHUNK]);
    }
    if link.ends[end].is_idle() && link.gap() == 0 {
        choices.push(REWIND);
    }
    choices
}

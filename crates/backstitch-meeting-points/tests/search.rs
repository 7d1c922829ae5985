//! The paper's Algorithm 5, with a hash that never collides. Lines are that algorithm's.

use backstitch_meeting_points::{End, Exchange, FIELDS, Point, Subject};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Two ends whose logs differ in every entry after the first `common`.
#[derive(Debug)]
struct Pair {
    common: usize,
    lens: [usize; 2],
    ends: [End; 2],
}

impl Pair {
    fn new(common: usize, further: [usize; 2]) -> Self {
        Self { common, lens: further.map(|further| common + further), ends: [End::new(); 2] }
    }

    /// The paper's B.
    fn divergence(&self) -> usize {
        self.lens[0].max(self.lens[1]) - self.common
    }

    /// One exchange. `noise` may overturn each comparison, as a damaged or colliding hash would.
    fn exchange(&mut self, mut noise: impl FnMut(bool) -> bool) -> [Exchange; 2] {
        let sent = [0, 1].map(|side| self.ends[side].subjects(self.lens[side]));
        let shared = |subject| !matches!(subject, Subject::Prefix(len) if len > self.common);
        let results = [0, 1].map(|side| {
            self.ends[side].receive(self.lens[side], |field, subject| {
                noise(sent[1 - side][field] == subject && shared(subject))
            })
        });
        for (len, result) in self.lens.iter_mut().zip(results) {
            let kept = result.truncate_to().unwrap_or(*len);
            assert!(kept <= *len, "a jump cannot lengthen a log");
            (*len, self.common) = (kept, self.common.min(kept));
        }
        results
    }

    /// The exchanges without noise before the first that settles both ends, if at most `most`.
    fn settle(&mut self, most: usize) -> Option<usize> {
        let exchanges =
            (0..=most).find(|_| self.exchange(|m| m).iter().all(Exchange::is_settled))?;
        assert_eq!(self.divergence(), 0, "settled on different logs: {self:?}");
        Some(exchanges)
    }
}

/// Section 4.2: O(B) exchanges, and at most 2B entries dropped.
/// Run with `--nocapture` to see the constants.
#[test]
fn without_noise_every_start_agrees_within_twice_the_divergence() {
    [End::new(), End::eager()].into_iter().for_each(check_every_start);
}

fn check_every_start(idle: End) {
    let (mut starts, mut slowest, mut most_dropped) = (0, 0f64, 0f64);
    // The two ends run the same code, so the longer log can be the first.
    let further = (1..=33).flat_map(|longer| (0..=longer).map(move |shorter| [longer, shorter]));
    for (common, further) in further.flat_map(|pair| (0..260).map(move |common| (common, pair))) {
        let mut pair = Pair { ends: [idle; 2], ..Pair::new(common, further) };
        let divergence = pair.divergence();
        let exchanges = pair.settle(2 * divergence);
        let exchanges = exchanges.unwrap_or_else(|| panic!("{common} + {further:?}: {pair:?}"));
        let dropped = common - pair.common;
        assert!(dropped <= 2 * divergence, "{common} + {further:?} dropped {dropped}");
        starts += 1;
        slowest = slowest.max(exchanges as f64 / divergence as f64);
        most_dropped = most_dropped.max(dropped as f64 / divergence as f64);
    }
    assert_eq!(starts, 154_440);
    println!(
        "{starts} starts: at most {slowest:.3} B exchanges, {most_dropped:.3} B entries dropped"
    );
}

/// With the scale of line 6, 2^floor(log k), votes are cast for one point and counted for another.
#[test]
fn the_scale_rounds_up_so_that_four_entries_meet_their_first() {
    let mut pair = Pair::new(1, [3, 0]);
    assert!(pair.settle(1_000).is_some(), "{pair:?}");
}

/// Lines 6 and 7, with the scale rounded up.
#[test]
fn the_points_stay_fixed_while_the_votes_for_a_jump_are_cast() {
    let mut end = End::new();
    let mut offered = Vec::new();
    for _ in 0..9 {
        offered.push([Point::Near, Point::Far].map(|point| end.point(point, 23)));
        let _ = end.receive(23, |field, _| field == 0);
    }
    let by_scale = [&[[23, 22]][..], &[[22, 20]], &[[20, 16]; 2], &[[16, 8]; 4], &[[16, 0]]];
    assert_eq!(offered, by_scale.concat());
}

/// Lines 14 to 17, and Proposition A.4.
#[test]
fn equal_logs_settle_at_once_and_lose_nothing() {
    for common in 0..40 {
        let mut pair = Pair::new(common, [0, 0]);
        assert_eq!((pair.settle(0), pair.common, pair.ends), (Some(0), common, [End::new(); 2]));
    }
}

/// Feeds an end with a log of 23 entries one exchange for each string of `script`, in which a digit
/// names a field that matches. Returns the end and its last exchange.
fn after(script: &[&str]) -> (End, Exchange) {
    let mut end = End::new();
    let exchange = |fields: &&str| end.receive(23, |field, _| fields.contains(&field.to_string()));
    let last = script.iter().map(exchange).reduce(|_, later| later).unwrap();
    (end, last)
}

/// Lines 8 to 10, and 18 to 22.
#[test]
fn each_field_votes_for_the_point_that_it_is_compared_with() {
    let (near, far) = (Some(Point::Near), Some(Point::Far));
    let votes = [("0", None), ("01", near), ("02", far), ("03", near), ("04", far), ("0234", near)];
    for (fields, vote) in votes {
        let (_, exchange) = after(&["0", fields]);
        assert_eq!((exchange.vote(), exchange.is_settled()), (vote, false), "{fields}");
    }
    let sent = [Subject::Counter(1), Subject::Prefix(23), Subject::Prefix(22)];
    assert_eq!(End::new().subjects(23), [0, 1, 1, 2, 2].map(|index| sent[index]));
}

/// Lines 26 to 35.
#[test]
fn a_jump_takes_a_power_of_two_and_over_two_fifths_of_the_votes() {
    let jump = |last: &[&str]| after(&[&["0"; 4], last].concat()).1.truncate_to();
    assert_eq!(jump(&["01"; 3]), None);
    assert_eq!(jump(&["01"; 4]), Some(16));
    assert_eq!(jump(&["02"; 4]), Some(8));
    assert_eq!(jump(&["01", "01", "01", "02"]), None);
    // Votes do not carry over: one at k = 4 and three more make no four.
    assert_eq!(after(&["0", "0", "0", "01", "01", "01", "01", "0"]).1.truncate_to(), None);
    for (votes, target) in [(6, None), (7, Some(16))] {
        assert_eq!(jump(&[vec!["0"; 12 - votes], vec!["01"; votes]].concat()), target);
    }
}

/// Our deviation from lines 27 and 30.
#[test]
fn an_eager_end_jumps_on_over_an_eighth_of_the_votes_and_stays_eager() {
    for (votes, target) in [(2, None), (3, Some(16))] {
        let mut end = End::eager();
        // A reset and a jump come first.
        assert_eq!(end.receive(23, |_, _| false).truncate_to(), None);
        assert_eq!(end.receive(23, |field, _| field % 4 == 0).truncate_to(), Some(22));
        let mut exchange =
            |k| end.receive(23, |field, _| field == 0 || field == 1 && k > 16 - votes);
        assert_eq!((1..=16).find_map(|k| exchange(k).truncate_to()), target);
    }
}

/// Lines 11 to 13, and 23 to 25.
#[test]
fn an_end_starts_again_once_half_of_its_counters_have_differed() {
    let (end, _) = after(&["0", "0", "0", "", ""]);
    assert_eq!((end.exchanges(), end.mismatches()), (5, 2));
    assert!(after(&["0", "0", "0", "", "", ""]).0.is_idle());
    // The reset wins over a jump that has the votes.
    for script in [&["1234"][..], &["0", "1"]] {
        let (end, exchange) = after(script);
        assert!(end.is_idle() && !exchange.is_settled() && exchange.truncate_to().is_none());
    }
}

/// Line 23, with k = E = 1.
#[test]
fn an_exchange_that_is_lost_whole_changes_nothing_at_an_idle_end() {
    let (end, exchange) = after(&[""]);
    assert_eq!(
        (end, exchange.truncate_to(), exchange.matched()),
        (End::new(), None, [false; FIELDS])
    );
}

/// Lemma A.6 promises some constant. This one is generous, and not proved.
#[test]
fn the_cost_of_noise_is_linear_in_the_exchanges_that_it_touched() {
    const COST: usize = 20;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut below = |bound: usize| rng.next_u64() as usize % bound;
    for _ in 0..20_000 {
        let common = below(5_000);
        let mut pair = Pair::new(common, [below(40), below(40)]);
        let (divergence, noisy, odds) = (pair.divergence(), below(60), 1 + below(12));
        for _ in 0..noisy {
            let _ = pair.exchange(|matches| matches ^ (below(odds) == 0));
        }
        let allowed = COST * (divergence + noisy);
        assert!(pair.settle(allowed).is_some(), "{pair:?}");
        assert!(common - pair.common <= allowed, "from {common} to {pair:?}");
    }
}

//! What the ends of the links find in a check, and what only the simulator knows of it.

use backstitch::link_model::true_matches;
use backstitch::{DirectedLink, Part, Phase, Reported};
use backstitch_meeting_points::{Exchange, FIELDS, Point};
use indexmap::IndexMap;

use super::Narrator;
use super::stage::{Caption, Check, SearchPicture, Weight};
use crate::run_page::recording::EndState;
use crate::wording::counted;

/// For an end that takes the transcripts for equal, and for one that searches on.
const COLLISIONS: [&str; 2] = [
    "sees nothing wrong, because of a hash collision",
    "finds a false match, because of a hash collision",
];
const LOST_MATCH: &str = "misses a true match, because noise has damaged that very hash";
const LUCKY_DAMAGE: &str = "is misled by a damaged hash that happens to match";

/// What one end does. Its phrase and its detail complete "Party 3 ...".
struct Finding {
    end: DirectedLink,
    phrase: &'static str,
    detail: String,
    search: Option<SearchPicture>,
    cut_to: Option<usize>,
}

impl Finding {
    fn plain(end: DirectedLink, phrase: &'static str) -> Self {
        Self { end, phrase, detail: String::new(), search: None, cut_to: None }
    }
}

impl Narrator<'_> {
    /// A step for each kind of thing that the ends found in a search between `before` and `after`.
    pub(super) fn findings(
        &mut self,
        phase: &'static str,
        before: &[EndState],
        after: &[EndState],
    ) {
        let links = self.stage.network.directed_links();
        let deceptions = links.clone().filter_map(|end| self.deception(end, before, after));
        let deeds = links.filter_map(|end| deed(end, &before[end.index()], &after[end.index()]));
        let mut kinds = IndexMap::<_, Vec<_>>::new();
        for finding in deceptions.chain(deeds) {
            kinds.entry(finding.phrase).or_default().push(finding);
        }
        for findings in kinds.into_values() {
            match &findings[..] {
                [a, b] if a.detail != b.detail => {
                    findings.chunks(1).for_each(|one| self.tell(phase, one));
                }
                alike => self.tell(phase, alike),
            }
        }
    }

    fn tell(&mut self, phase: &'static str, alike: &[Finding]) {
        let (stage, Finding { end, phrase, detail, .. }) = (&mut self.stage, &alike[0]);
        let text = match alike {
            [_] => {
                let party = stage.party(stage.network.ends(*end).0);
                format!("{}, {party} {phrase}{detail}", stage.place(&[*end]))
            }
            [_, other] if other.end == stage.network.reverse(*end) => {
                format!("{}, each end {phrase}{detail}", stage.place(&[*end]))
            }
            _ => format!("At {} ends of links, a party {phrase}", alike.len()),
        };
        let mut caption = Caption::notable(text, alike.iter().map(|it| it.end).collect());
        for &Finding { end, phrase, search, cut_to, .. } in alike {
            let check = stage.ends[end.index()].2.get_or_insert_default();
            let collision = check.collision || COLLISIONS.contains(&phrase);
            *check = Check { finding: phrase, collision, search: search.or(check.search) };
            if collision || search.and(cut_to).is_some() {
                caption.weight = Weight::TurningPoint;
            }
            if let Some(length) = cut_to {
                stage.cut(end, length);
            }
        }
        stage.remark(phase, caption);
    }

    /// How `end` was misled, if a perfect hash without noise would have told it something else.
    fn deception(
        &self,
        end: DirectedLink,
        before: &[EndState],
        after: &[EndState],
    ) -> Option<Finding> {
        let incoming = self.stage.network.reverse(end);
        let [own, other] = [end, incoming].map(|link| before[link.index()]);
        let truth =
            true_matches((own.search, own.length), (other.search, other.length), own.shared);
        let events = after[end.index()].events;
        let mut matched = events.exchange.map_or([false; FIELDS], |exchange| exchange.matched());
        matched[1] |= events.report == Some(Reported::Same);
        let false_probe = events.probe_matched == Some(true) && !(truth[0] && truth[1]);
        let false_field = (0..FIELDS).find(|&field| matched[field] && !truth[field]);
        let is_damaged = |part| self.take.log.is_damaged(incoming, self.rounds_of(part));
        let part = match false_field {
            _ if false_probe => Part::Probe,
            // A report's hash proves nothing if its length was damaged.
            Some(_) if events.report.is_some() => Part::Report,
            Some(field) => Part::Field(field),
            None => {
                let exchange = events.exchange.filter(|exchange| !exchange.is_settled())?;
                let was_needed = |field: usize| field == 0 || exchange.vote().is_none();
                let is_lost = |field: usize| {
                    truth[field] && !matched[field] && is_damaged(Part::Field(field))
                };
                let has_lost = (0..FIELDS).any(|field| was_needed(field) && is_lost(field));
                return has_lost.then(|| Finding::plain(end, LOST_MATCH));
            }
        };
        let is_settled = false_probe
            || events.report.is_some()
            || events.exchange.is_some_and(|exchange| exchange.is_settled());
        let phrase =
            if is_damaged(part) { LUCKY_DAMAGE } else { COLLISIONS[usize::from(!is_settled)] };
        Some(Finding::plain(end, phrase))
    }

    /// Under `swift` and `ripple`: the links whose short checks arrived, and passed although the ends differ.
    pub(super) fn missed_differences(&mut self, phase: &'static str, after: &[EndState]) {
        let (network, log) = (self.stage.network, &self.take.log);
        let (checks, orders) = (self.phase_rounds(Phase::Check), self.phase_rounds(Phase::Flag));
        if checks.is_empty()
            || network.directed_links().any(|it| log.is_damaged(it, orders.clone()))
        {
            return;
        }
        let was_missed = |&link: &DirectedLink| {
            let ways = [link, network.reverse(link)];
            let events = ways.map(|end| after[end.index()].events);
            let mut slots = ways.iter().flat_map(|&way| log.slots(way, checks.clone())).peekable();
            // One of the two values of `ripple`'s check bit is silence.
            let was_checked = slots.peek().is_some() || self.stage.run.jumps;
            self.stage.differs(link)
                && events.iter().all(|events| events.appended && !events.retried)
                && was_checked
                && !slots.any(|slot| slot.is_error())
        };
        let missed: Vec<_> = network.upward_links().filter(was_missed).collect();
        if missed.is_empty() {
            return;
        }
        for end in missed.iter().flat_map(|&link| [link, network.reverse(link)]) {
            let check = Check { finding: "sees nothing wrong", collision: true, search: None };
            self.stage.ends[end.index()].2 = Some(check);
        }
        let place = self.stage.place(&missed);
        let text =
            format!("{place}, the short check collides: it passes, but the transcripts differ");
        self.stage.remark(phase, Caption::notable(text, missed));
    }
}

/// What `end` did about its check, unless it found all well at once.
fn deed(end: DirectedLink, before: &EndState, after: &EndState) -> Option<Finding> {
    let plain = |phrase| Finding::plain(end, phrase);
    let was_in_doubt = before.is_searching || after.events.probe_matched == Some(false);
    Some(match (after.events.exchange, after.events.report) {
        (Some(exchange), _) if !exchange.is_settled() => {
            meeting_points(end, before, after, exchange)
        }
        (Some(_), _) if was_in_doubt => {
            plain("doubts the short hash, but finds that the long ones match")
        }
        (_, Some(Reported::Same)) if was_in_doubt => {
            plain("hears a matching report, and is done searching")
        }
        (_, Some(Reported::Longer)) => {
            plain("hears that the other transcript is longer, and waits")
        }
        (_, Some(Reported::Other)) if before.length == 0 => {
            plain("hears a report that does not match")
        }
        (_, Some(Reported::Other)) => Finding {
            cut_to: Some(before.length - 1),
            ..plain("hears a report that does not match, and drops a chunk")
        },
        (None, None) if after.is_searching && after.search.is_idle() => {
            plain("has heard nothing that matches its transcript, and reports its length")
        }
        _ => return None,
    })
}

fn meeting_points(
    end: DirectedLink,
    before: &EndState,
    after: &EndState,
    exchange: Exchange,
) -> Finding {
    let (search, both) = (before.search, [Point::Near, Point::Far]);
    let counter = search.exchanges() + 1;
    let points = both.map(|point| search.point(point, before.length));
    let votes = both.map(|point| search.votes(point) + u64::from(exchange.vote() == Some(point)));
    let at = |length| format!(" at {} (exchange {counter})", counted(length, "chunk"));
    let (phrase, detail) = match (exchange.truncate_to(), exchange.vote()) {
        (Some(length), _) if length == before.length => {
            ("has enough votes, and stays at the meeting point", at(length))
        }
        (Some(length), _) => ("has enough votes, and goes back to the meeting point", at(length)),
        _ if after.search.is_idle() => {
            ("hears no counter that matches its own, and starts its search afresh", String::new())
        }
        (_, Some(point)) => ("votes for the meeting point", at(search.point(point, before.length))),
        _ => ("has no meeting point to vote for", format!(" (exchange {counter})")),
    };
    let search = Some(SearchPicture { counter, points, votes });
    Finding { end, phrase, detail, search, cut_to: exchange.truncate_to() }
}

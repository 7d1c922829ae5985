//! What follows what: attempts, commits, and the way back after a failure. `docs/open-ended.md` says
//! why no party is ever more than one segment ahead.

use backstitch::{Key, Protocol};

use super::{OpenParty, Stage};
use crate::attempt::{Attempt, Through};
use crate::business::{Business, Matter};
use crate::design::Design;
use crate::estimate::{Course, Evidence};
use crate::level::Level;
use crate::meeting::{Meeting, MeetingPlan, derived_key};
use crate::segment::Place;

/// The first of the facts that a key is derived from, by what it is for.
const ATTEMPT: u64 = 0;
const COMMIT: u64 = 1;
const RENDEZVOUS: u64 = 2;

impl<P: Protocol> OpenParty<P> {
    /// The attempt that starts in round `now`. Parties in different attempts have unrelated keys.
    pub(super) fn attempt(&mut self, now: u64) -> Stage<P> {
        let wish =
            self.public.wish(self.place.step, self.calm_commits, now - self.calm_since, self.level);
        let Ok(design) = self.public.design(wish) else {
            return Stage::Gone;
        };
        self.progress.attempts += u64::from(design.steps > 0);
        let keys = self.attempt_keys(ATTEMPT, &design, now);
        match Attempt::new(&design, &self.seat, &self.place, &keys, now) {
            Some(attempt) => Stage::Running(attempt.into(), now),
            None => {
                let keys = self.attempt_keys(COMMIT, &design, now);
                self.meeting(&design, now, self.place.clone(), keys, Through { lost: 0, margin: 0 })
            }
        }
    }

    /// By port, the keys for one `purpose` of the attempt that began in round `start`.
    fn attempt_keys(&self, purpose: u64, design: &Design<P>, start: u64) -> Vec<Key> {
        let facts =
            [purpose, start, self.segments, self.place.step, design.steps, self.level.to_bits()];
        self.keys.iter().map(|key| derived_key(key, &facts)).collect()
    }

    /// The meeting that is to commit a segment, at whose end the party has come to `place`.
    fn meeting(
        &self,
        design: &Design<P>,
        now: u64,
        place: Place<P>,
        keys: Vec<Key>,
        Through { lost, margin }: Through,
    ) -> Stage<P> {
        let is_full = design.is_cut() || 2 * design.steps > self.public.commit_every;
        let course = match lost > 2 * margin + 2 {
            true => Course::Late,
            false if is_full => Course::AsPlanned,
            false => Course::Brief,
        };
        let chances = design.attempt.as_ref().and_then(|attempt| attempt.exposure).unwrap_or(0.0);
        let setbacks = Evidence { errors: lost as f64, chances, ..Evidence::default() };
        let business = Business::new(
            Matter::Commit { course, setbacks },
            keys,
            now,
            self.level,
            self.estimate,
        );
        let place = Place { step: place.step + design.steps, ..place };
        self.attend(design.meeting, now, business, Some(place))
    }

    /// The next window of the rendezvous.
    fn rendezvous(&mut self, now: u64) -> Stage<P> {
        let waited = now - *self.waiting_since.get_or_insert(now);
        let (plan, start) = self.public.rendezvous.window_from(now);
        let matter = Matter::Rendezvous {
            segments: self.segments,
            steps: [Some(self.place.step), self.earlier.as_ref().map(|place| place.step)],
            parties: self.public.tree.network().party_count() as u64,
            was_outage: self.public.rendezvous.means_outage(waited),
        };
        let keys = self.keys.iter().map(|key| derived_key(key, &[RENDEZVOUS])).collect();
        let business = Business::new(matter, keys, start, self.level, self.estimate);
        self.attend(plan, start, business, None)
    }

    /// The meeting, unless the party's patience would be over before its end.
    fn attend(
        &self,
        plan: MeetingPlan,
        start: u64,
        business: Business,
        place: Option<Place<P>>,
    ) -> Stage<P> {
        match start + plan.rounds() <= self.deadline {
            true => Stage::Meeting(Meeting::new(plan, &self.seat, start).into(), business, place),
            false => Stage::Gone,
        }
    }

    /// Everyone took part in the segment, so nobody needs a place before its start.
    fn commit(&mut self, place: Place<P>, now: u64) {
        if let Some((laps, before)) = place.laps.as_ref().zip(self.place.laps.as_ref()) {
            laps.shared.lock().commit(laps.ended, before.ended + 1);
        }
        // A party that has gone back is patient while it catches up. To commit from the same place again
        // and again, as to confirm a rendezvous, must not keep it waiting for ever.
        if place.step > self.progress.steps || self.place.step > self.settled_steps {
            (self.deadline, self.settled_steps) = (now + self.public.patience, self.place.step);
        }
        if place.step > self.progress.steps {
            (self.progress.steps, self.progress.round) = (place.step, now);
        }
        if place.step == self.public.steps && self.output.is_none() {
            self.output = Some(self.public.whole.protocol().output(&place.state));
        }
        self.earlier = Some(std::mem::replace(&mut self.place, place));
        (self.segments, self.calm_commits) =
            (self.segments + 1, self.calm_commits.saturating_add(1));
        self.progress.commits += 1;
    }

    /// What follows an attempt's iterations.
    #[inline(never)]
    pub(super) fn after_attempt(&mut self, through: Option<Through>, now: u64) -> Stage<P> {
        let Stage::Running(attempt, start) = &self.stage else { return Stage::Gone };
        let Some((through, (place, fingerprints))) =
            through.and_then(|it| Some((it, attempt.party.ending()?)))
        else {
            return self.rendezvous(now);
        };
        let keys = self.attempt_keys(COMMIT, &attempt.design, *start).into_iter().zip(fingerprints);
        let keys = keys.map(|(key, fingerprint)| derived_key(&key, &fingerprint.words()));
        self.meeting(&attempt.design, now, place, keys.collect(), through)
    }

    /// What follows a meeting, with the `decision` that it has confirmed.
    #[inline(never)]
    pub(super) fn after_meeting(&mut self, decision: Option<u64>, now: u64) -> Stage<P> {
        let stage = std::mem::replace(&mut self.stage, Stage::Gone);
        let (Stage::Meeting(_, business, place), Some(decision)) = (stage, decision) else {
            return self.rendezvous(now);
        };
        (self.level, self.estimate) = (Level::from_bits(decision), business.estimate);
        match place {
            // The empty segment shows that all have their outputs.
            Some(_) if self.place.step == self.public.steps => return Stage::Gone,
            Some(place) => self.commit(place, now),
            None => {
                if let Some(earlier) = self.earlier.take_if(|_| business.goes_back(decision)) {
                    (self.place, self.segments) = (earlier, self.segments - 1);
                }
                (self.calm_since, self.calm_commits, self.waiting_since) = (now, 0, None);
            }
        }
        self.attempt(now)
    }
}

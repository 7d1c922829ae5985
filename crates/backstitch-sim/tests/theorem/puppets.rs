//! Noise that makes the ends of links hear whatever a plan says, in a search by lengths.

use backstitch::{DirectedLink, Part, Symbol, Symbols};
use backstitch_sim::{Adaptive, Op, Scene};

/// What the check makes an end believe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Told {
    /// A matching probe, and no report.
    Match,
    /// Neither.
    Nothing,
    /// No probe, and a report of each kind.
    Same,
    Longer,
    Other,
}

/// All that one end hears in one iteration.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hearing {
    pub(crate) told: Told,
    pub(crate) go: bool,
    pub(crate) hold: bool,
    pub(crate) damaged: bool,
    /// The round of the wave in which a rewind comes.
    pub(crate) rewind: Option<u64>,
}

impl Hearing {
    /// Each hearing, for a wave of so many rounds.
    pub(crate) fn all(wave: u64) -> impl Iterator<Item = Self> + Clone {
        let told = [Told::Match, Told::Nothing, Told::Same, Told::Longer, Told::Other];
        told.into_iter().flat_map(move |told| {
            (0..8 * (wave + 1)).map(move |case| Self {
                told,
                go: case & 1 == 1,
                hold: case & 2 == 2,
                damaged: case & 4 == 4,
                rewind: (case / 8).checked_sub(1),
            })
        })
    }
}

/// By iteration, the links that are overwritten, and what their receivers hear.
pub(crate) type Plan = Vec<Vec<(DirectedLink, Hearing)>>;

#[derive(Clone)]
pub(crate) struct Puppeteer<'a> {
    plan: &'a Plan,
    /// For each overwritten link, what is done in each round of this iteration.
    ops: Vec<(DirectedLink, Vec<Option<Op>>)>,
}

impl<'a> Puppeteer<'a> {
    pub(crate) fn new(plan: &'a Plan) -> Self {
        Self { plan, ops: Vec::new() }
    }
}

fn ops(scene: &Scene<'_>, iteration: u64, link: DirectedLink, hearing: Hearing) -> Vec<Option<Op>> {
    let (layout, network) = (scene.arena().layout().unwrap(), scene.arena().network());
    let hashes =
        scene.sender(network.reverse(link)).unwrap().hashes(&scene.key(link).unwrap()).unwrap();
    let own = |part| hashes.expected(part, iteration).unwrap();
    let mut ops = vec![Some(Op::Delete); layout.timetable().iteration_rounds() as usize];
    let mut write = |part, symbols: Symbols| {
        for (place, round) in (0..).zip(layout.part(part)) {
            ops[round as usize] = Some(Op::fixing(symbols.get(place)));
        }
    };
    let (length, hash) = (own(Part::Field(0)), own(Part::Field(1)));
    let report = match hearing.told {
        Told::Match | Told::Nothing => None,
        Told::Same => Some((length, hash)),
        Told::Longer => Some((Symbols::bits(length.ones() + 1, length.span()), hash)),
        Told::Other => Some((length, Symbols::bits(!hash.ones(), hash.span()))),
    };
    if let Some((length, hash)) = report {
        write(Part::Field(0), length);
        write(Part::Field(1), hash);
    } else if hearing.told == Told::Match {
        write(Part::Probe, own(Part::Probe));
    }
    write(Part::Flags, Symbols::bits(if hearing.go { u64::MAX } else { 0 }, 64));
    write(Part::Hold, if hearing.hold { Symbol::One } else { Symbol::Silence }.into());
    if let Some(round) = hearing.rewind {
        write(Part::Rewind, Symbols::from(Symbol::One).delay(round as u32));
    }
    for round in layout.part(Part::Chunk) {
        ops[round as usize] = hearing.damaged.then_some(Op::Add1);
    }
    ops
}

impl Adaptive for Puppeteer<'_> {
    fn intercept(&mut self, scene: &mut Scene<'_>) {
        let rounds = scene.arena().timetable().unwrap().iteration_rounds();
        let (iteration, offset) = (scene.round() / rounds, scene.round() % rounds);
        if offset == 0 {
            let misled = self.plan.get(iteration as usize).into_iter().flatten();
            self.ops = misled
                .map(|&(link, hearing)| (link, ops(scene, iteration, link, hearing)))
                .collect();
        }
        for (link, ops) in &self.ops {
            let sent = scene.sent(*link);
            for place in 0..sent.span().max(1) {
                let heard =
                    ops[offset as usize + place as usize].map(|op| op.apply(sent.get(place)));
                if let Some(heard) = heard.filter(|&heard| heard != sent.get(place)) {
                    scene.deliver(*link, place, heard);
                }
            }
        }
        scene.wake_at(if self.ops.is_empty() {
            (iteration + 1) * rounds
        } else {
            scene.round() + 1
        });
    }
}

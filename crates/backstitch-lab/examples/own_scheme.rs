//! A scheme of one's own, under the noises and in the lab:
//!
//!     cargo run --release -p backstitch-lab --example own_scheme

use backstitch::{Generator, Participant, Protocol, Runner, Scheduled, Symbol, Symbols};
use backstitch_lab::{Combination, Experiment, Labels, TrialResult};
use backstitch_sim::{Noise, Simulation};
use backstitch_workloads::Workload;

/// Sends each bit and then its complement. Either half will do if the other is lost, and a party
/// that hears neither, or two that contradict each other, gives no output.
struct Manchester<P: Protocol> {
    runner: Runner<P>,
    /// The protocol's round that is on the wire, once it has been sent.
    sent: Option<u64>,
    /// By port: the halves heard in the protocol's even and odd rounds, each with its round.
    heard: Vec<[(u64, Symbol); 4]>,
    sure: bool,
}

impl<P: Protocol> Participant for Manchester<P> {
    type Output = P::Output;

    fn next_round(&self) -> Option<u64> {
        let round = self.runner.next_piece(u64::MAX)?.round();
        Some(2 * round + if self.sent == Some(round) { 2 } else { 0 })
    }

    fn act(&mut self, mut send: impl FnMut(usize, Symbols)) {
        let now = self.next_round();
        while let Some(next) = self.runner.next_piece(u64::MAX)
            && let Some(piece) = self.runner.next_piece(next.round() + 1)
            && self.next_round() == now
        {
            if self.sent.replace(piece.round()) != Some(piece.round()) {
                self.runner.speak(piece, |port, bit| send(port, Symbols::bits(2 - bit.ones(), 2)));
                continue;
            }
            self.runner.listen(piece, |port, _| {
                let half = |round: u64| match self.heard[port][round as usize % 4] {
                    (at, symbol) if at == round => symbol,
                    _ => Symbol::Silence,
                };
                let (first, second) = (half(2 * piece.round()), half(2 * piece.round() + 1));
                self.sure &= first != second;
                u64::from(first == Symbol::One || second == Symbol::Zero)
            });
        }
    }

    fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        for (round, offset) in (round..).zip(0..symbols.span()) {
            self.heard[port][round as usize % 4] = (round, symbols.get(offset));
        }
    }

    fn output(&self) -> Option<P::Output> {
        self.runner.output().filter(|_| self.sure)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let network = "ring:5".parse::<Generator>()?.build();
    let mix = Workload::mix(200, &network, &Default::default())?;
    let scheduled = Scheduled::new(mix, &network)?;

    let mut experiment = Experiment::new("manchester", 200);
    for text in ["delete:0.001", "delete:0.01", "delete:0.03", "flip:0.0001", "flip:0.001"] {
        let (noise, protocol) = (text.parse::<Noise>()?, scheduled.clone());
        let party = move |me, input: &_, keys: &[_]| Manchester {
            runner: Runner::new(&protocol, me, input),
            sent: None,
            heard: vec![[(0, Symbol::Silence); 4]; keys.len()],
            sure: true,
        };
        let simulation = Simulation::own(scheduled.clone(), 2 * scheduled.rounds(), party);
        let labels = Labels::new("ring:5", "mix:200", "manchester", text);
        experiment.add(Combination::new(labels, move |seed| {
            let (mix, network) = (simulation.scheduled().protocol(), simulation.arena().network());
            let inputs = mix.deal(&mix.random_values(seed), seed);
            Ok(TrialResult::from_report(&simulation.trial(&inputs, &noise, seed).run()?, network))
        }));
    }
    println!("{}", experiment.run("experiments/manchester")?);
    Ok(())
}

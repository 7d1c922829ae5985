//! Four sensors agree on a running average for ever, in constant memory, over links whose noise
//! nobody has told them. Give a number of rounds to stop after those.
//!
//! A result waits for the commit of its segment. Here that has up to 64 laps of 16 rounds, so the wait
//! is about 200 to 1,600 rounds in calm weather. An outage adds its own length, and a few thousand.

use backstitch::{Generator, keys_from_seed};
use backstitch::{Inbox, Network, Outbox, Participant, PartyId, Protocol, Schedule, Scheduled};
use backstitch_open_ended::{Endless, OpenEnded, OpenParty, OpenSetup};

/// In each lap, every sensor tells all others its reading.
struct Average;

#[derive(Clone, Default)]
struct Sensor {
    reading: u16,
    average: f64,
}

impl Protocol for Average {
    type Input = ();
    type State = Sensor;
    type Output = f64;

    fn schedule(&self, network: &Network) -> Schedule {
        let mut lap = Schedule::new();
        lap.step(network.links().flat_map(|(a, b)| [(a, b, 16), (b, a, 16)]));
        lap
    }

    fn start(&self, _: PartyId, _: &()) -> Sensor {
        Sensor::default()
    }

    fn send(&self, sensor: &Sensor, _: u64, outbox: &mut Outbox) {
        outbox.messages().for_each(|mut message| message.set_u64(sensor.reading.into()));
    }

    fn receive(&self, sensor: &mut Sensor, _: u64, inbox: &Inbox) {
        let others: u64 = inbox.messages().map(|message| message.to_u64()).sum();
        let mean = (others + u64::from(sensor.reading)) as f64 / 4.0;
        sensor.average += (mean - sensor.average) / 16.0;
    }

    fn output(&self, sensor: &Sensor) -> f64 {
        sensor.average
    }
}

impl Endless for Average {
    type Reading = u16;

    fn begin_lap(&self, sensor: &mut Sensor, reading: &u16) {
        sensor.reading = *reading;
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let rounds = std::env::args().nth(1).map_or(Ok(u64::MAX), |text| text.parse())?;
    let network = "clique:4".parse::<Generator>()?.build();
    let settings = OpenEnded::new().with_commit_every(64);
    let setup = OpenSetup::endless(Scheduled::new(Average, &network)?, &settings)?;
    let mut sensors = Vec::new();
    for me in network.parties() {
        let read = move |lap: u64| (2000 + 100 * me.index() as u64 + lap / 10 % 500) as u16;
        let deliver = move |lap: u64, average: f64| {
            if lap.is_multiple_of(1000) {
                println!("lap {lap}: sensor {me} has {average:.3}");
            }
        };
        // Real keys must be secret, and fresh for each run.
        let keys = keys_from_seed(&network, me, 1);
        sensors.push(OpenParty::endless(&setup, me, &(), &keys, read, deliver)?);
    }

    let (mut sent, mut count) = (Vec::new(), 0u64);
    while let Some(round) = sensors.iter().filter_map(|it| it.next_round()).min()
        && round < rounds
    {
        for (me, sensor) in network.parties().zip(&mut sensors) {
            if sensor.next_round() == Some(round) {
                sensor.act(|port, symbols| sent.push((network.outgoing(me, port), symbols)));
            }
        }
        for (link, symbols) in sent.drain(..) {
            // One send in 9,973 is lost, and all are for a tenth of the time.
            count += 1;
            if !count.is_multiple_of(9973) && round % 200_000 < 180_000 {
                let (to, port) = network.destination(link);
                sensors[to.index()].hear(port, round, symbols);
            }
        }
    }
    Ok(())
}

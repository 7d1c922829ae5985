//! Whole runs of `mix`, per protocol bit: without the scheme and with it, longer and wider.

use backstitch::{Scheduled, Scheme, Tolerance};
use backstitch_network::Generator;
use backstitch_sim::{Noise, Simulation};
use backstitch_workloads::Workload;
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

fn mix(criterion: &mut Criterion) {
    for (topology, rounds) in [("grid:10x10", 2_000), ("grid:10x10", 20_000), ("grid:30x31", 2_000)]
    {
        let network = topology.parse::<Generator>().unwrap().build();
        let mix = Workload::mix(rounds, &network, &Default::default()).unwrap();
        let inputs = mix.deal(&mix.random_values(0), 0);
        let mix = Scheduled::new(mix, &network).unwrap();
        let expected = mix.run_noiseless(&inputs);
        let noise: Noise = "flip:0.001/m".parse().unwrap();
        let scheme = Scheme::lean(Tolerance::rate(0.001 / network.link_count() as f64));
        let lean = Simulation::coded(mix.clone(), &scheme).unwrap();

        let mut group = criterion.benchmark_group(format!("{topology} mix:{rounds}"));
        group.throughput(Throughput::Elements(mix.bits())).sample_size(10);
        group.bench_function("noiseless", |timer| timer.iter(|| mix.run_noiseless(&inputs)));
        for (name, simulation) in [("uncoded", Simulation::uncoded(mix.clone())), ("lean", lean)] {
            let run = || simulation.trial(&inputs, &noise, 0).expecting(&expected).run().unwrap();
            group.bench_function(name, |timer| timer.iter(run));
        }
        group.finish();
    }
}

criterion_group!(benches, mix);
criterion_main!(benches);

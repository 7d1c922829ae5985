//! Making codes, encoding, and decoding blocks that are whole, flipped and erased.

use std::hint::black_box;

use backstitch_link_codes::Bch;
use criterion::{Criterion, criterion_group, criterion_main};

fn blocks(criterion: &mut Criterion) {
    for (bits, errors) in [(200, 3), (1000, 20), (4000, 255)] {
        let mut group = criterion.benchmark_group(format!("{bits} bits, {errors} errors"));
        group.bench_function("new", |timer| timer.iter(|| Bch::new(black_box(errors), bits)));
        group.bench_function("length", |timer| {
            timer.iter(|| Bch::block_bits(black_box(errors), black_box(bits)))
        });

        let code = Bch::new(errors, bits).unwrap();
        let length = Bch::block_bits(errors, bits);
        let mut data = vec![0x9E37_79B9_7F4A_7C15; bits.div_ceil(64)];
        let mut block = vec![0; length.div_ceil(64)];
        group.bench_function("encode", |timer| {
            timer.iter(|| code.encode(black_box(&data), bits, &mut block))
        });

        code.encode(&data, bits, &mut block);
        let toggled = |mut words: Vec<u64>, count: u32| {
            for place in (0..count as usize).map(|hit| hit * length / count as usize) {
                words[place / 64] ^= 1 << (place % 64);
            }
            words
        };
        for (name, flips, erasures) in
            [("whole", 0, 0), ("flipped", errors, 0), ("erased", 0, 4 * errors)]
        {
            let ones = toggled(block.clone(), flips);
            let present = toggled(vec![u64::MAX; block.len()], erasures);
            group.bench_function(name, |timer| {
                timer.iter(|| code.decode(black_box(&ones), &present, bits, &mut data).unwrap())
            });
        }
        group.finish();
    }
}

criterion_group!(benches, blocks);
criterion_main!(benches);

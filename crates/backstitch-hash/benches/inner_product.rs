//! The inner product beside the portable loop, and beside only reading the same bytes.

use std::hint::black_box;

use backstitch_hash::{Expander, Key, Seeds, inner_product, inner_product_portable};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

fn long_inputs(criterion: &mut Criterion) {
    // Sizes that stay in a core's own cache, in the shared cache, and in neither.
    for kibibytes in [128, 4 << 10, 128 << 10] {
        let mut a = vec![0; kibibytes * 1024 / 8];
        Seeds::new(Expander::Xoshiro, &Key::from_seed(0, 0)).fill(0, &mut a);
        let b = a.clone();
        let mut group = criterion.benchmark_group(format!("2x{kibibytes}KiB"));
        group.throughput(Throughput::Bytes(2 * 1024 * kibibytes as u64)).sample_size(20);
        let mut measure = |name, code: fn(&[u64], &[u64]) -> bool| {
            group.bench_function(name, |timer| timer.iter(|| code(black_box(&a), black_box(&b))));
        };
        // Comparing equal slices reads them both with the C library's own vector code.
        measure("read", |a, b| a == b);
        measure("vector", inner_product);
        measure("portable", inner_product_portable);
        group.finish();
    }
}

criterion_group!(benches, long_inputs);
criterion_main!(benches);

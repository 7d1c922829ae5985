//! Evaluates a circuit file among four parties, without noise.
//!
//! `cargo run -p backstitch-workloads --example evaluate -- FILE HEX,HEX`

use std::error::Error;
use std::path::Path;

use backstitch_input::Limits;
use backstitch_network::Generator;
use backstitch_protocol::Scheduled;
use backstitch_workloads::{Circuit, Workload};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, values] = &arguments[..] else { return Err("usage: evaluate FILE HEX,HEX".into()) };

    let limits = Limits::default();
    let text = backstitch_input::read(Path::new(file), &limits)?;
    let circuit = Circuit::parse(text.as_str(), &limits).map_err(|error| error.in_file(file))?;
    println!("{} AND gates in {} layers", circuit.and_gates(), circuit.and_depth());

    let network = "ring:4".parse::<Generator>()?.build();
    let workload = Workload::circuit(circuit.into(), &network, &limits)?;
    let inputs = workload.deal(&workload.parse_values(values)?, 0);
    let scheduled = Scheduled::new(workload, &network)?;
    println!("{} bits in {} rounds", scheduled.bits(), scheduled.rounds());
    for (party, output) in scheduled.run_noiseless(&inputs).iter().enumerate() {
        println!("party {party}: {output}");
    }
    Ok(())
}

//! The command line that repeats a run.

use backstitch_input::{Limit, Limits};

use crate::Scenario;

impl Scenario {
    /// The `backstitch run` command that makes the run with this seed, quoted for a POSIX shell.
    ///
    /// It states every parameter as chosen, and names files as the request did.
    pub fn command(&self, seed: u64) -> String {
        let request = self.resolved_request();
        let workload = self.simulation().scheduled().protocol();
        let own_inputs = self.values(seed) != workload.random_values(seed);
        let mut options = vec![
            ("topology", Some(request.topology)),
            ("protocol", Some(request.protocol)),
            ("inputs", own_inputs.then(|| self.inputs_text(seed))),
            ("scheme", Some(request.scheme)),
            ("noise", Some(request.noise)),
            ("seed", Some(seed.to_string())),
            ("chunk-bits", request.chunk_bits.map(|bits| bits.to_string())),
            ("probe-bits", request.probe_bits.map(|bits| bits.to_string())),
            ("hash-bits", request.hash_bits.map(|bits| bits.to_string())),
            ("iterations", request.iterations.map(|count| count.to_string())),
            ("hash-form", request.hash_form),
            ("generator", request.generator),
        ];
        options.extend(request.without.into_iter().map(|phase| ("without", Some(phase))));
        options.extend(Limit::ALL.iter().map(|&limit| {
            let allowed = request.limits.get(limit);
            (
                "limit",
                (allowed > Limits::default().get(limit)).then(|| format!("{limit}={allowed}")),
            )
        }));
        let options = options.into_iter().filter_map(|(name, value)| Some(option(name, &value?)));
        let switch = if request.largest_component { " --largest-component" } else { "" };
        format!("backstitch run{}{switch}", options.collect::<String>())
    }
}

fn option(name: &str, value: &str) -> String {
    // A value that starts with a dash would be taken for an option.
    let separator = if value.starts_with('-') { '=' } else { ' ' };
    format!(" --{name}{separator}{}", shlex::try_quote(value).unwrap_or("''".into()))
}

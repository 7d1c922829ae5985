//! The user's options for sbatch, read as sbatch reads them: `--qui` is `--quiet`, and `-HQ` holds `-Q`.

use std::ffi::OsString;

use anyhow::{bail, ensure};

/// The short options without a value, and `-k`, whose value is optional.
const SHORT_FLAGS: &str = "hHkOQsvVW";
/// The long options that never take the next word as their value.
const LONG_FLAGS: [&str; 19] = [
    "contiguous",
    "exclusive",
    "get-user-env",
    "help",
    "hold",
    "ignore-pbs",
    "nice",
    "no-kill",
    "no-requeue",
    "overcommit",
    "oversubscribe",
    "parsable",
    "propagate",
    "reboot",
    "requeue",
    "spread-job",
    "test-only",
    "use-min-nodes",
    "verbose",
];

/// The options to pass on. Those that would replace the array or its script are refused. `--quiet`
/// and `--wait` would hold back the job's id, and change nothing else here, so they are left out.
pub(super) fn to_pass_on(words: &[OsString]) -> anyhow::Result<Vec<OsString>> {
    let mut kept = Vec::new();
    let mut value_follows = false;
    for word in words {
        let text = word.to_string_lossy();
        let is_value = std::mem::take(&mut value_follows);
        // Even in a value's place, as the option before it may be a flag that we do not know.
        if let Some(option) = text.strip_prefix("--") {
            let name = option.split('=').next().unwrap_or_default();
            let means = |full: &str, shortest| name.len() >= shortest && full.starts_with(name);
            ensure!(!means("array", 2), sets_the_array(&format!("--{name}")));
            ensure!(!means("wrap", 2), "sbatch's `--{name}` would replace the script of --slurm");
            if means("quiet", 2) || name == "wait" {
                continue;
            }
            value_follows = name == option && !LONG_FLAGS.iter().any(|flag| means(flag, 0));
            kept.push(word.clone());
        } else if is_value {
            kept.push(word.clone());
        } else if let Some(letters) = text.strip_prefix('-').filter(|letters| !letters.is_empty()) {
            let valued = letters.trim_start_matches(|c| c != 'k' && SHORT_FLAGS.contains(c));
            ensure!(!valued.starts_with('a'), sets_the_array("-a"));
            value_follows = valued.len() == 1 && valued != "k";
            let flags = &letters[..letters.len() - valued.len()];
            let rest = flags.replace(['Q', 'W'], "") + valued;
            if rest == letters {
                kept.push(word.clone());
            } else if !rest.is_empty() {
                kept.push(format!("-{rest}").into());
            }
        } else {
            bail!("{text:?} is not an option: sbatch would take it for another script or job");
        }
    }
    Ok(kept)
}

fn sets_the_array(option: &str) -> String {
    format!(
        "sbatch's `{option}` cannot be passed on: --slurm sets the array, \
         and --throttle how many of its tasks run at once"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passed_on(line: &str) -> Result<String, String> {
        let words: Vec<_> = line.split(' ').map(OsString::from).collect();
        let kept = to_pass_on(&words).map_err(|error| error.to_string())?;
        Ok(kept.join(" ".as_ref()).into_string().unwrap())
    }

    #[test]
    fn quiet_and_wait_are_left_out_in_every_spelling() {
        for (given, passed) in [
            ("--quiet --qu --wait -Q -W -QW -t 5", "-t 5"),
            ("-HQv -WJQuick", "-Hv -JQuick"),
            ("-Qp short --hold -Q", "-p short --hold"),
            ("--flag-of-a-later-slurm --quiet", "--flag-of-a-later-slurm"),
        ] {
            assert_eq!(passed_on(given).unwrap(), passed);
        }
    }

    #[test]
    fn values_and_similar_options_pass_unchanged() {
        for line in [
            "-J -Quick --comment -all -Jarray -pWide",
            "--partition short --time=1:00 -A lab --account lab -q long --qos=long",
            "--wait-all-nodes=1 --wckey x --exclusive --nice=5 -k -koff --mem 1G",
        ] {
            assert_eq!(passed_on(line).unwrap(), line);
        }
    }

    #[test]
    fn another_array_script_or_job_is_refused() {
        for (line, cause) in [
            ("--array=0-9%2", "--throttle"),
            ("--arr 1", "`--arr`"),
            ("-a1", "`-a`"),
            ("-Ha 1", "`-a`"),
            ("--wr=true", "script"),
            ("--hold mine.sh", "\"mine.sh\""),
            ("--time=1 : --time=2", "\":\""),
            ("-p short long", "\"long\""),
        ] {
            assert!(passed_on(line).unwrap_err().contains(cause), "{line}");
        }
    }
}

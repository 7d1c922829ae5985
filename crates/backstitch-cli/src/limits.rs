//! The `--limit` option, which every command that reads input takes.

use backstitch_input::{Limit, Limits};

#[derive(clap::Args, Clone, Debug, Default)]
pub(crate) struct LimitArgs {
    /// Raise or lower a limit on the input, as in parties=2e6 (repeatable).
    #[arg(long = "limit", value_name = "NAME=VALUE", value_parser = setting, long_help = long_help())]
    settings: Vec<(Limit, u64)>,
}

impl LimitArgs {
    pub(crate) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        self.settings.iter().for_each(|&(limit, allowed)| limits.set(limit, allowed));
        limits
    }
}

/// The limits that `--limit` makes of these `NAME=VALUE` texts.
pub fn parse_limits(texts: &[String]) -> Result<Limits, String> {
    let settings = texts.iter().map(|text| setting(text)).collect::<Result<_, _>>()?;
    Ok(LimitArgs { settings }.limits())
}

fn long_help() -> String {
    let default = |&limit: &Limit| format!("\n  {limit:18} {}", Limits::default().get(limit));
    let help = "Raise or lower a limit on the input, as in parties=2e6 (repeatable).";
    format!("{help} Defaults:{}", String::from_iter(Limit::ALL.iter().map(default)))
}

fn setting(text: &str) -> Result<(Limit, u64), String> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, as in parties=2e6")?;
    let limit = name.parse::<Limit>().map_err(|error| error.to_string())?;
    let digits = value.trim().replace('_', "");
    let whole = |float: &f64| *float >= 0.0 && float.fract() == 0.0;
    // A float beyond 64 bits becomes the greatest value, which is no limit at all.
    let allowed =
        digits.parse().ok().or(digits.parse().ok().filter(whole).map(|float| float as u64));
    Ok((limit, allowed.ok_or(format!("`{value}` is not a whole number such as 5000 or 2e6"))?))
}

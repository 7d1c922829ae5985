//! `cargo xtask semver`: the published crates' API against that of each release.

use std::process::Command;

use anyhow::{Context, ensure};
use serde_json::Value;

use crate::steps::{in_workspace, succeed};

/// The commits of the releases, oldest first.
const RELEASES: [&str; 2] = ["c792256", "2fdf690"];

pub(crate) fn check(wanted: &[String]) -> anyhow::Result<()> {
    ensure!(
        succeed(command(env!("CARGO")).args(["semver-checks", "--version"])).is_ok(),
        "cargo-semver-checks is missing: install it with `cargo install --locked cargo-semver-checks`"
    );
    let published = published_crates()?;
    for name in wanted {
        ensure!(published.contains(name), "no crate {name} is published");
    }
    let mut passed = true;
    for release in RELEASES {
        let mut crates = released_crates(release)?;
        for name in &crates {
            ensure!(published.contains(name), "{name} was released, and is no longer published");
        }
        crates.retain(|name| wanted.is_empty() || wanted.contains(name));
        if crates.is_empty() {
            continue;
        }
        let mut check = command(env!("CARGO"));
        // Left to the version numbers, any step from 0.1 to 0.2 would be allowed to break.
        check.args(["semver-checks", "--release-type", "minor", "--baseline-rev", release]);
        check.args(crates.iter().flat_map(|name| ["--package", name]));
        passed &= check.status().context("cannot start cargo")?.success();
    }
    ensure!(passed, "the API of a release does not hold");
    Ok(())
}

fn command(program: &str) -> Command {
    let mut command = Command::new(program);
    command.current_dir(in_workspace("."));
    command
}

/// A release published each folder of `crates` under its name.
fn released_crates(release: &str) -> anyhow::Result<Vec<String>> {
    let folder = format!("{release}:crates");
    let names = succeed(command("git").args(["ls-tree", "--name-only", &folder]))
        .with_context(|| format!("cannot read commit {release}: this needs a full clone"))?;
    Ok(names.lines().map(str::to_owned).collect())
}

/// The tool would pass over a crate that is gone, or that has `publish = false`.
fn published_crates() -> anyhow::Result<Vec<String>> {
    let arguments = ["metadata", "--no-deps", "--format-version", "1"];
    let metadata: Value = serde_json::from_str(&succeed(command(env!("CARGO")).args(arguments))?)?;
    let packages = metadata["packages"].as_array().context("cargo lists no packages")?;
    let published = packages.iter().filter(|package| package["publish"].is_null());
    Ok(published.filter_map(|package| package["name"].as_str().map(str::to_owned)).collect())
}

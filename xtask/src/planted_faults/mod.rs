//! `cargo xtask planted-faults`: faults in the scheme's own code, each of which `run --check` must find.
//!
//! A copy of the sources gets all the patches, and a variable picks among them, so one build serves.

mod faults;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, bail, ensure};
use serde_json::Value;

use crate::steps::{in_workspace, succeed};
use faults::{FAULTS, LOOSE_CONSTANTS, Patch, SUBTLE};

const SOURCES: [&str; 5] = ["Cargo.toml", "Cargo.lock", "rust-toolchain.toml", "crates", "xtask"];
/// It lists the patches that are switched on.
const VARIABLE: &str = "BACKSTITCH_PLANTED";
const RUN: &str = "run --topology line:4 --protocol mix:2000 --seed 2 --check --json";

/// Prints a row for each fault, and fails if any is not found by its check.
pub(crate) fn check() -> anyhow::Result<()> {
    let program = build()?;
    let mut missed = 0;
    for fault in FAULTS {
        let finding = try_out(&program, fault).unwrap_or_else(|error| {
            missed += 1;
            format!("FAILED: {error:#}")
        });
        println!("{:<25}{finding}", fault.name);
    }
    ensure!(missed == 0, "{missed} of {} faults were not found as they should be", FAULTS.len());
    println!("all {} faults were found, and each run passes without its fault", FAULTS.len());
    Ok(())
}

fn try_out(program: &Path, fault: &Patch) -> anyhow::Result<String> {
    let (options, words) = fault.found_by.context("it names no check")?;
    let run = |planted: &[&str]| violation(program, options, planted);
    if let Some(found) = run(&[])? {
        bail!("without the fault: {found}");
    }
    let found = run(&[fault.name])?.context("the check passed")?;
    ensure!(found.contains(words), "another check is first: {found}");
    if !SUBTLE.contains(&fault.name) {
        return Ok(found);
    }
    if let Some(found) = run(&[fault.name, LOOSE_CONSTANTS.name])? {
        bail!("loose constants find it too: {found}");
    }
    Ok(found + "; loose constants miss it")
}

fn violation(program: &Path, options: &str, planted: &[&str]) -> anyhow::Result<Option<String>> {
    let mut command = Command::new(program);
    command.args(RUN.split(' ').chain(options.split(' '))).env(VARIABLE, planted.join(","));
    let output = command.output().with_context(|| format!("cannot start {}", program.display()))?;
    let report: Value = serde_json::from_slice(&output.stdout)
        .with_context(|| format!("no report: {}", String::from_utf8_lossy(&output.stderr)))?;
    Ok(report.get("violation").context("the run was not checked")?.as_str().map(str::to_owned))
}

/// Builds the patched command, apart from all other builds, and returns its path.
fn build() -> anyhow::Result<PathBuf> {
    let folder = in_workspace("target/planted-faults");
    let (copy, target) = (folder.join("sources"), folder.join("target"));
    if copy.exists() {
        fs::remove_dir_all(&copy).with_context(|| format!("cannot remove {}", copy.display()))?;
    }
    fs::create_dir_all(&copy).with_context(|| format!("cannot create {}", copy.display()))?;
    for name in SOURCES {
        copy_all(&in_workspace(name), &copy.join(name))
            .with_context(|| format!("cannot copy {name} to {}", copy.display()))?;
    }
    for (file, text) in patched_files()? {
        let path = copy.join("crates").join(file);
        fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
    }
    eprintln!("building the scheme with {} faults in {}", FAULTS.len(), folder.display());
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--locked", "--package", "backstitch-cli", "--target-dir"]).arg(&target);
    succeed(cargo.current_dir(&copy))?;
    Ok(target.join("debug/backstitch"))
}

fn copy_all(from: &Path, to: &Path) -> std::io::Result<()> {
    if !from.is_dir() {
        return fs::write(to, fs::read(from)?);
    }
    fs::create_dir(to)?;
    fs::read_dir(from)?.try_for_each(|entry| {
        let name = entry?.file_name();
        copy_all(&from.join(&name), &to.join(&name))
    })
}

/// The new text of each file that has a patch.
fn patched_files() -> anyhow::Result<BTreeMap<&'static str, String>> {
    let mut files = BTreeMap::new();
    for patch in FAULTS.iter().chain([&LOOSE_CONSTANTS]) {
        let path = in_workspace("crates").join(patch.file);
        let text = files.remove(patch.file).map_or_else(|| fs::read_to_string(&path), Ok);
        let text = text.with_context(|| format!("cannot read {}", path.display()))?;
        files.insert(patch.file, patch.apply(&text)?);
    }
    Ok(files)
}

impl Patch {
    fn apply(&self, source: &str) -> anyhow::Result<String> {
        let Self { name, file, anchor, text, .. } = *self;
        let count = source.matches(anchor).count();
        ensure!(count == 1, "the patch {name} needs `{anchor}` once in {file}, not {count} times");
        // Some of the crates are `no_std`.
        let is_chosen = format!(
            "({{ extern crate std; std::env::var({VARIABLE:?})\
             .is_ok_and(|all| all.split(',').any(|it| it == {name:?})) }})"
        );
        Ok(source.replace(anchor, &text.replace("PLANTED", &is_chosen).replace("ANCHOR", anchor)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_patch_still_applies() {
        let switches: usize =
            patched_files().unwrap().values().map(|text| text.matches(VARIABLE).count()).sum();
        assert_eq!(switches, FAULTS.len() + 1);
        assert!(SUBTLE.iter().all(|&name| FAULTS.iter().any(|fault| fault.name == name)));
    }

    #[test]
    fn a_patch_needs_its_anchor_exactly_once() {
        for (source, cause) in
            [("", "not 0 times"), (&LOOSE_CONSTANTS.anchor.repeat(2), "not 2 times")]
        {
            let error = LOOSE_CONSTANTS.apply(source).unwrap_err().to_string();
            assert!(error.contains(cause) && error.contains(LOOSE_CONSTANTS.file), "{error}");
        }
    }
}

//! Checks that the `no_std` crates, with all their dependencies, build without the standard library,
//! and measures a party's code. It builds `xtask/without-std`, and needs no second target for that.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::ensure;

use crate::steps::{in_workspace, succeed};

pub(crate) fn check() -> anyhow::Result<()> {
    let folder = in_workspace("target/no-std");
    fs::create_dir_all(&folder)?;
    fs::copy(in_workspace("Cargo.lock"), folder.join("Cargo.lock"))?;
    for file in ["manifest.toml", "lib.rs", "party.rs"] {
        let copy = folder.join(file.replace("manifest", "Cargo"));
        fs::copy(in_workspace("xtask/without-std").join(file), copy)?;
    }
    for (features, error) in [("party", "no global memory allocator"), ("std", "E0152")] {
        let fails = kilobytes(&folder, features).is_err_and(|it| it.to_string().contains(error));
        ensure!(fails, "this check is broken: a build with only `{features}` should fail");
    }
    kilobytes(&folder, "")?;
    println!("backstitch-hash and backstitch-meeting-points need neither std nor an allocator");
    let stored = kilobytes(&folder, "party,allocator")?;
    let tuned = kilobytes(&folder, "party,allocator,tuner")?;
    println!("a party without std takes {stored} KB, or {tuned} KB with the tuner");
    ensure!(stored < tuned, "a stored set-up should leave the tuner out");
    Ok(())
}

/// Builds the library, and gives its size.
fn kilobytes(folder: &Path, features: &str) -> anyhow::Result<u64> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--release", "--target-dir", "target", "--features", features]);
    succeed(cargo.current_dir(folder))?;
    let library = folder.join(format!("target/release/{DLL_PREFIX}without_std{DLL_SUFFIX}"));
    Ok(fs::metadata(library)?.len().div_ceil(1000))
}

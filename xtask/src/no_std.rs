//! Checks that the `no_std` crates, with all their dependencies, build without the standard library.
//!
//! It links them into a library that has its own panic handler, which clashes with that of `std`.
//! This needs no second target to be installed.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use anyhow::{Context, ensure};

const MANIFEST: &str = r#"
[package]
name = "without-std"
edition = "2024"

[lib]
path = "lib.rs"
crate-type = ["staticlib"]

[features]
std = []

[dependencies]
backstitch-hash.path = "../../crates/backstitch-hash"
backstitch-meeting-points.path = "../../crates/backstitch-meeting-points"

[profile.dev]
panic = "abort"

[workspace]
"#;

const LIBRARY: &str = r#"
#![no_std]

#[cfg(feature = "std")]
extern crate std;

pub use backstitch_hash;
pub use backstitch_meeting_points;

#[panic_handler]
fn halt(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
"#;

pub(crate) fn check() -> anyhow::Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let folder = root.join("target/no-std");
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("Cargo.toml"), MANIFEST)?;
    fs::write(folder.join("lib.rs"), LIBRARY)?;
    fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock"))?;

    let without = build(&folder, "")?;
    let errors = String::from_utf8_lossy(&without.stderr);
    ensure!(without.status.success(), "the crates do not build without std:\n{errors}");
    let with = build(&folder, "std")?;
    let clashed = String::from_utf8_lossy(&with.stderr).contains("E0152");
    ensure!(clashed, "this check is broken: linking std on purpose did not make it fail");

    println!("backstitch-hash and backstitch-meeting-points need neither std nor an allocator");
    Ok(())
}

fn build(folder: &Path, features: &str) -> anyhow::Result<Output> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--features", features]).current_dir(folder);
    cargo.output().context("cannot start cargo")
}

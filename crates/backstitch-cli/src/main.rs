//! The `backstitch` command.

fn main() -> std::process::ExitCode {
    backstitch_cli::main(std::env::args_os())
}

//! The `overhear` command.

fn main() -> std::process::ExitCode {
    overhear::main()
}

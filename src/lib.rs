//! Finds every Wi-Fi access point in range by listening alone.
mod engine;
mod neighbors;
mod radio;
mod schedule;
#[cfg(test)]
mod testing;
mod units;
mod wire;

/// Runs the `overhear` command with the arguments of this process.
pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::SUCCESS
}

use std::time::Instant;

use clap::ValueEnum;

use crate::cli::flags::Json;
use crate::cli::output::{self, Table, note};
use crate::study::benchmarks::Benchmark;

#[derive(clap::Args)]
pub struct Args {
    /// The benchmarks to run [default: all, which takes several minutes]
    names: Vec<Benchmark>,
    /// The seed of the populations
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    format: Json,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        note("These figures come from the simulator.");
        let stopwatch = |work: &mut dyn FnMut()| {
            let start = Instant::now();
            work();
            start.elapsed()
        };
        for benchmark in
            if self.names.is_empty() { Benchmark::value_variants() } else { &self.names }
        {
            let sheet = benchmark.run(self.seed, &stopwatch)?;
            if self.format.json {
                output::json(sheet)?;
            } else {
                output::text(format_args!(
                    "{}\n\n{}\n",
                    sheet.title,
                    Table::new(sheet.columns, sheet.rows).markdown()
                ))?;
            }
        }
        Ok(())
    }
}

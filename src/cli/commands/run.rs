use crate::cli::flags::{File, Radios, Search, Service};
use crate::daemon;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    radios: Radios,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    service: Service,
    #[command(flatten)]
    file: File,
    /// Log as JSON, like --log-format json
    #[arg(long, conflicts_with = "log_format")]
    json: bool,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let origin =
            self.service.apply(self.search.apply(self.radios.apply(self.file.or_system())));
        daemon::run(origin.with("--json", "log_format", self.json.then_some("json")), None)
    }
}

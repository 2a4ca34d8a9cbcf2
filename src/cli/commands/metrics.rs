use crate::cli::client::Daemon;
use crate::cli::flags::Json;
use crate::cli::output;
use crate::protocol::{Request, Status, metrics};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    daemon: Daemon,
    #[command(flatten)]
    format: Json,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let status: Status = self.daemon.ask(Request::Status)?;
        // The metrics are a view of the status, which has the same figures as JSON.
        if self.format.json {
            output::json(status)
        } else {
            output::text(metrics::render(&status)?)
        }
    }
}

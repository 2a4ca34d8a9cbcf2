use crate::cli::client::{Connection, Daemon};
use crate::cli::flags::Json;
use crate::cli::output;
use crate::protocol::{Headline, Request};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    daemon: Daemon,
    #[command(flatten)]
    format: Json,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let mut events = Connection::open(&self.daemon.path()?, Request::Watch)?;
        loop {
            let (headline, line) = events.read::<Headline>()?;
            output::text(if self.format.json { line } else { format!("{headline}\n") })?;
        }
    }
}

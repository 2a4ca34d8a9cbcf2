use std::time::SystemTime;

use crate::cli::client::Daemon;
use crate::cli::output::listing::Listing;
use crate::cli::output::note;
use crate::protocol::{List, Request};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    daemon: Daemon,
    #[command(flatten)]
    listing: Listing,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let list: List = self.daemon.ask(Request::List)?;
        if list.simulated {
            note("These neighbors are simulated.");
        }
        self.listing.print(list, Some(SystemTime::now()))
    }
}

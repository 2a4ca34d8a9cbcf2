use std::time::{Duration, Instant, SystemTime};

use anyhow::{anyhow, bail};

use crate::cli::flags::Listening;
use crate::cli::foreground::{Foreground, Interrupts};
use crate::cli::output::listing::Listing;
use crate::cli::output::{note, progress_bar, warn};
use crate::daemon::{logging, start_radios};
use crate::engine::{Event, FaultKind, Notice, Status};
use crate::protocol::List;
use crate::radio::linux::check_permission;

/// How long a radio that worked may be out of order before the scan gives up.
const PATIENCE: Duration = Duration::from_secs(10);

const SHARED: &str = "With visits, a complete sweep takes about 25 s a channel. Most is heard in \
                      the first tenth; Ctrl-C prints it.";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    listening: Listening,
    #[command(flatten)]
    listing: Listing,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let config = self.listening.origin().load()?;
        let settings = config.settings()?;
        check_permission().map_err(|fault| anyhow!(fault.message))?;
        logging::init(&config)?;
        let interrupts = Interrupts::catch()?;
        let mut listener = Foreground::new(settings, start_radios(&config)?);
        let outcome = sweep(&mut listener, &interrupts);
        let neighbors = listener.neighbors();
        // The interfaces are restored before anything can go wrong with the output.
        drop(listener);
        if outcome.is_ok() || !neighbors.is_empty() {
            self.listing.print(List { simulated: false, neighbors }, Some(SystemTime::now()))?;
        }
        outcome
    }
}

fn sweep(listener: &mut Foreground, interrupts: &Interrupts) -> anyhow::Result<()> {
    let (bar, mut last_well) = (progress_bar(1000), Instant::now());
    loop {
        let (events, status) = (listener.advance(), listener.status());
        match obstacle(&status) {
            Some((message, has_worked)) if !has_worked || last_well.elapsed() > PATIENCE => {
                bail!("{message}")
            }
            Some(_) => {}
            None => last_well = Instant::now(),
        }
        for (event, _) in events {
            match event {
                Event::Notice(Notice::Sweep { .. }) => return Ok(()),
                Event::Notice(it @ Notice::Radio { mode: "shared", .. }) => {
                    bar.suspend(|| note(format_args!("{it}\n{SHARED}")))
                }
                Event::Notice(it @ (Notice::Radio { .. } | Notice::RadioRecovered { .. })) => {
                    bar.suspend(|| note(it))
                }
                Event::Notice(it) => bar.suspend(|| warn(it)),
                Event::Neighbor(_) => {}
            }
        }
        if interrupts.has_come() {
            bail!("interrupted before the sweep was complete");
        }
        bar.set_position((status.sweep_progress * 1000.0) as u64);
        bar.set_message(format!("{} neighbors", status.neighbors));
    }
}

/// A problem that keeps a radio from adding coverage, and whether the radio has worked before.
fn obstacle(status: &Status) -> Option<(&str, bool)> {
    status.radios.iter().find_map(|radio| {
        let problem = radio
            .problems
            .iter()
            .find(|it| !matches!(it.kind, FaultKind::Quiet | FaultKind::Checksums))?;
        Some((problem.message.as_str(), radio.dwells > 0 || radio.channels > 0))
    })
}

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};

use crate::cli::output::listing::Listing;
use crate::cli::output::{note, warn};
use crate::config::ConfigError;
use crate::daemon::vendors;
use crate::neighbors::{FrameCounts, Table};
use crate::protocol::{List, NeighborView};
use crate::radio::file::{self, FileError};
use crate::wire::{Checksums, LinkType};

/// Enough for a long drive through a city.
pub const MAX_NEIGHBORS: usize = 65_536;

#[derive(clap::Args)]
pub struct Args {
    /// A pcap or pcapng file, which may be gzipped; `-` is standard input
    file: PathBuf,
    /// Accept beacons with a wrong checksum, for a source that gets them all wrong
    #[arg(long)]
    ignore_fcs: bool,
    /// The most neighbors that are kept
    #[arg(long, value_name = "N", default_value_t = MAX_NEIGHBORS)]
    max_neighbors: usize,
    #[command(flatten)]
    listing: Listing,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        self.listing.print(
            neighbors(&self.file, Checksums::ignored_if(self.ignore_fcs), self.max_neighbors)?,
            None,
        )
    }
}

/// Reads a capture, and warns of whatever could not be used.
pub fn neighbors(path: &Path, checksums: Checksums, capacity: usize) -> anyhow::Result<List> {
    let is_stdin = path == Path::new("-");
    if is_stdin && io::stdin().is_terminal() {
        bail!(ConfigError::of(
            "standard input is a terminal; pipe a capture into it, or name a file"
        ));
    }
    let name = if is_stdin { "standard input".into() } else { path.display().to_string() };
    let (mut table, mut counts, mut links) =
        (Table::new(capacity), FrameCounts::default(), BTreeSet::new());
    let mut read = || {
        let input: Box<dyn Read> =
            if is_stdin { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        file::read(input, &mut |packet| {
            let before = counts.not_wireless;
            table.take_in(packet, checksums, &mut counts, &mut drop);
            links.extend((counts.not_wireless > before).then_some(packet.link.0));
        })
    };
    let cut: Result<_, FileError> = read();
    if let Some(cut) = cut.with_context(|| format!("cannot read {name}"))? {
        warn(format_args!("{name}: {cut}; the packets that could be read are used"));
    }

    let FrameCounts { accepted, damaged, malformed, unrelated, not_wireless, .. } = counts;
    if let Some(&link) = links.first().filter(|_| accepted + damaged + malformed + unrelated == 0) {
        let kind = if link == LinkType::ETHERNET.0 {
            "an Ethernet capture".into()
        } else {
            format!("a capture of link type {link}")
        };
        bail!(
            "{name} is {kind}, with no 802.11 headers and so no beacons; capture on an interface \
             in monitor mode"
        );
    }
    if counts.doubts_checksums() {
        warn(format_args!(
            "{damaged} of {} beacons have a wrong checksum; if the source is at fault, use \
             --ignore-fcs",
            damaged + accepted
        ));
    } else if damaged + malformed + not_wireless > 0 {
        let skipped = [
            (damaged, "with a wrong checksum"),
            (malformed, "malformed"),
            (not_wireless, "not 802.11"),
        ];
        let parts: Vec<_> = skipped
            .iter()
            .filter(|it| it.0 > 0)
            .map(|(count, why)| format!("{count} {why}"))
            .collect();
        note(format_args!("Skipped frames: {}.", parts.join(", ")));
    }
    if table.overflowed > 0 {
        warn(format_args!(
            "there are more than {capacity} BSSIDs, so some are left out; raise --max-neighbors"
        ));
    }
    Ok(List {
        simulated: false,
        neighbors: table.iter().map(|it| NeighborView::from_file(it, vendors())).collect(),
    })
}

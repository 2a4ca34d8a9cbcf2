use std::path::PathBuf;

use serde::Serialize;

use super::read;
use crate::cli::client::Daemon;
use crate::cli::flags::Json;
use crate::cli::output::crowding::Crowding;
use crate::cli::output::{self, Table, or_dash, percent};
use crate::protocol::{List, Request, Status};
use crate::units::{Band, Frequency};
use crate::wire::Checksums;

/// A channel that has been listened to less than this only seems quiet.
const LEAST_COVERAGE: f64 = 0.8;

const QUIETEST: usize = 3;

#[derive(clap::Args)]
pub struct Args {
    /// Judge a capture file, and not what the daemon hears
    #[arg(conflicts_with = "socket")]
    file: Option<PathBuf>,
    #[command(flatten)]
    daemon: Daemon,
    #[command(flatten)]
    format: Json,
}

#[derive(Serialize)]
struct Row {
    #[serde(flatten)]
    crowding: Crowding,
    /// None for a capture file, which does not say where its radio listened.
    coverage: Option<f64>,
    quietest: bool,
}

#[derive(Serialize)]
struct Report {
    channels: Vec<Row>,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let (list, channels): (List, Vec<(Frequency, Option<f64>)>) = match &self.file {
            Some(path) => {
                let list = read::neighbors(path, Checksums::Verify, read::MAX_NEIGHBORS)?;
                let is_used = |it: &Frequency| {
                    list.neighbors.iter().any(|neighbor| neighbor.band == it.band())
                };
                let channels = Frequency::common().filter(is_used).map(|it| (it, None)).collect();
                output::note(
                    "A capture does not say where its radio listened, so a quiet channel may just \
                     be unheard.",
                );
                (list, channels)
            }
            None => {
                let status: Status = self.daemon.ask(Request::Status)?;
                let channels =
                    status.engine.channels.iter().map(|it| (it.freq_mhz, Some(it.coverage)));
                (self.daemon.ask(Request::List)?, channels.collect())
            }
        };
        let row = |(channel, coverage)| Row {
            crowding: Crowding::of(channel, &list.neighbors),
            coverage,
            quietest: false,
        };
        let mut rows: Vec<_> = channels.into_iter().map(row).collect();
        let advice: String =
            Band::ALL.iter().filter_map(|&band| mark_quietest(&mut rows, band)).collect();
        if self.format.json {
            return output::json(Report { channels: rows });
        }

        let most = rows.iter().map(|row| row.crowding.crowding).fold(20.0, f64::max);
        let cells = |Row { crowding: it, coverage, .. }: &Row| {
            [
                or_dash(it.band),
                or_dash(it.channel),
                it.networks.to_string(),
                it.overlapping.to_string(),
                or_dash(it.strongest_dbm),
                or_dash(it.channel_load.map(percent)),
                or_dash(coverage.map(percent)),
                format!("{:.2}", it.crowding),
                "#".repeat((it.crowding / most * 20.0).ceil() as usize),
            ]
        };
        let header = ["BAND", "CH", "ON IT", "OVERLAP", "DBM", "LOAD", "COVERAGE", "CROWDING", ""];
        output::text(format_args!("{}\n{advice}", Table::new(&header, rows.iter().map(cells))))
    }
}

/// Marks a band's quietest channels, and names them. A tie goes to the channel with the weaker
/// neighbors, and then to one without radar.
fn mark_quietest(rows: &mut [Row], band: Band) -> Option<String> {
    let is_known = |row: &&mut Row| {
        row.crowding.band == Some(band) && row.coverage.is_none_or(|it| it >= LEAST_COVERAGE)
    };
    let mut known: Vec<_> = rows.iter_mut().filter(is_known).collect();
    known.sort_by_key(|Row { crowding: it, .. }| {
        ((it.crowding * 100.0) as u64, it.strongest_dbm, it.freq_mhz.is_radar())
    });
    let mark = |row: &mut Row| {
        row.quietest = true;
        or_dash(row.crowding.channel)
    };
    let names: Vec<_> = known.into_iter().take(QUIETEST).map(mark).collect();
    (!names.is_empty()).then(|| format!("Quietest on {band}: {}\n", names.join(", ")))
}

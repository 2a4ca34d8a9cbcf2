use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::bail;
use serde::Serialize;

use super::status::measurements;
use crate::cli::flags::Json;
use crate::cli::foreground::{Foreground, Interrupts};
use crate::cli::output::{self, note, or_dash};
use crate::engine::{Fault, FaultKind, RadioStatus, Settings};
use crate::radio::linux::kernel::{Inventory, Kernel, Radio, kernel_release};
use crate::radio::linux::{LinuxRadios, check_permission, policy};
use crate::units::Band;

/// A measurement ends after this many rounds of the channels, or after this many seconds.
const ROUNDS: u64 = 2;
const LONGEST_S: f64 = 60.0;

#[derive(clap::Args)]
pub struct Args {
    /// Listen with each free radio for a moment, to time its switch and check what it hears
    #[arg(long)]
    measure: bool,
    /// Look only at this interface's radio; may be repeated
    #[arg(long, short, value_name = "NAME")]
    interface: Vec<String>,
    #[command(flatten)]
    format: Json,
}

#[derive(Serialize)]
struct Report {
    overhear: &'static str,
    kernel: Option<String>,
    permitted: bool,
    problems: Vec<Fault>,
    radios: Vec<RadioReport>,
}

#[derive(Serialize)]
struct RadioReport {
    name: String,
    driver: Option<String>,
    monitor: bool,
    /// The number of usable channels in each band.
    bands: BTreeMap<Band, usize>,
    rfkill: Option<String>,
    longest_visit_ms: f64,
    interfaces: Vec<InterfaceReport>,
    /// Whether it can be tuned without sharing.
    free: bool,
    measurement: Option<RadioStatus>,
    problems: Vec<Fault>,
}

#[derive(Serialize)]
struct InterfaceReport {
    name: String,
    state: String,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let mut inventory = Inventory::default();
        if let Some(mut kernel) = Kernel::connect()? {
            inventory.refresh(&mut kernel)?;
        }
        let permission = check_permission();
        let wanted = self
            .interface
            .iter()
            .map(|name| Some(name.as_str()))
            .chain(self.interface.is_empty().then_some(None));
        let missing = wanted.filter_map(|name| policy::candidates(&inventory, name).err());
        let is_wanted = |radio: &&Radio| {
            self.interface.is_empty()
                || inventory.on(radio.index).any(|it| self.interface.contains(&it.name))
        };
        let mut report = Report {
            overhear: env!("CARGO_PKG_VERSION"),
            kernel: kernel_release(),
            permitted: permission.is_ok(),
            problems: permission.err().into_iter().chain(missing).collect(),
            radios: inventory
                .radios
                .iter()
                .filter(is_wanted)
                .map(|radio| examine(&inventory, radio))
                .collect(),
        };
        if self.measure && report.permitted {
            let interrupts = Interrupts::catch()?;
            report.radios.iter_mut().try_for_each(|radio| measure(radio, &interrupts))?;
        }

        if self.format.json {
            output::json(&report)?
        } else {
            output::text(describe(&report)?)?
        };
        if !report.problems.is_empty()
            || report.radios.iter().all(|radio| !radio.problems.is_empty())
        {
            bail!("overhear cannot listen until a problem above is mended");
        }
        Ok(())
    }
}

fn examine(inventory: &Inventory, radio: &Radio) -> RadioReport {
    let mut bands = BTreeMap::new();
    radio
        .channels
        .iter()
        .filter_map(|it| it.band())
        .for_each(|band| *bands.entry(band).or_default() += 1);
    let interfaces = inventory
        .on(radio.index)
        .map(|it| InterfaceReport { name: it.name.clone(), state: policy::describe(it) });
    RadioReport {
        name: radio.name.clone(),
        driver: radio.driver(),
        monitor: radio.can_monitor,
        bands,
        rfkill: radio.block.map(|block| format!("{block:?}").to_lowercase()),
        longest_visit_ms: radio.longest_visit.as_millis(),
        interfaces: interfaces.collect(),
        free: policy::is_free(inventory, radio.index),
        measurement: None,
        problems: policy::check(radio).err().into_iter().collect(),
    }
}

fn measure(radio: &mut RadioReport, interrupts: &Interrupts) -> anyhow::Result<()> {
    let Some(interface) =
        radio.interfaces.first().filter(|_| radio.free && radio.problems.is_empty())
    else {
        note(format_args!("{} is not free, so it is not measured.", radio.name));
        return Ok(());
    };
    note(format_args!("Measuring {} ...", radio.name));
    let radios = LinuxRadios::start(std::slice::from_ref(&interface.name), false)?;
    let mut listener = Foreground::new(Settings::default(), Box::new(radios));
    let measured = loop {
        listener.advance();
        if interrupts.has_come() {
            bail!("interrupted");
        }
        let mut status = listener.status();
        let is_done = |it: &mut RadioStatus| {
            !it.problems.is_empty()
                || it.dwells > ROUNDS * it.channels as u64 + 10
                || status.uptime_s > LONGEST_S
        };
        if let Some(measured) = status.radios.pop_if(is_done) {
            break measured;
        }
    };
    radio.problems.clone_from(&measured.problems);
    if radio.problems.is_empty() && measured.frames.accepted == 0 {
        radio.problems.push(FaultKind::Quiet.because(
            "no beacon arrived; if a network is in range, the driver delivers none in monitor mode",
        ));
    }
    radio.measurement = Some(measured);
    Ok(())
}

fn describe(report: &Report) -> Result<String, std::fmt::Error> {
    let list = |text: &mut String, problems: &[Fault]| {
        problems.iter().try_for_each(|it| writeln!(text, "  PROBLEM   {}", it.message))
    };
    let permission = if report.permitted { "with" } else { "without" };
    let mut text = format!(
        "overhear {} on Linux {}, {permission} permission to listen\n",
        report.overhear,
        or_dash(report.kernel.as_ref())
    );
    list(&mut text, &report.problems)?;
    for radio in &report.radios {
        let bands: Vec<_> =
            radio.bands.iter().map(|(band, count)| format!("{count} on {band}")).collect();
        writeln!(text, "\n{} (driver {})", radio.name, or_dash(radio.driver.as_ref()))?;
        writeln!(
            text,
            "  monitor   {}",
            if radio.monitor { "supported" } else { "not supported" }
        )?;
        writeln!(text, "  channels  {}", bands.join(", "))?;
        writeln!(text, "  visits    up to {} ms", radio.longest_visit_ms)?;
        writeln!(
            text,
            "  rfkill    {}",
            radio.rfkill.as_ref().map_or("not blocked".into(), |it| format!("{it}-blocked"))
        )?;
        radio
            .interfaces
            .iter()
            .try_for_each(|it| writeln!(text, "  interface {}: {}", it.name, it.state))?;
        writeln!(
            text,
            "  use       {}",
            if radio.free { "free to tune" } else { "in use, so it would be shared" }
        )?;
        text.extend(radio.measurement.as_ref().map(measurements));
        list(&mut text, &radio.problems)?;
    }
    Ok(text)
}

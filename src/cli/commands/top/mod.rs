mod charts;
mod feed;
mod screen;
mod state;

use std::io::{self, IsTerminal};
use std::time::Duration;

use anyhow::bail;
use nix::sys::signal::Signal;
use ratatui::crossterm::event::{self, Event};

use self::feed::Feed;
use self::state::State;
use super::demo;
use crate::cli::client::Daemon;
use crate::cli::foreground::{Foreground, Interrupts};
use crate::config::{Config, ConfigError};

/// How long to wait for a key before looking for news.
const FRAME: Duration = Duration::from_millis(50);

#[derive(clap::Args)]
pub struct Args {
    /// Show simulated air, with no daemon
    #[arg(long, conflicts_with = "socket")]
    demo: bool,
    #[command(flatten)]
    daemon: Daemon,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        if !io::stdout().is_terminal() {
            bail!(ConfigError::of(
                "top needs a terminal; `overhear list` and `overhear watch` write to a pipe"
            ));
        }
        // SIGHUP has to kill: crossterm never returns from reading a terminal that has gone.
        let interrupts = Interrupts::only(&[Signal::SIGINT, Signal::SIGTERM])?;
        let feed = if self.demo {
            let config = Config::default();
            Feed::simulated(Foreground::new(config.settings()?, Box::new(demo::air(&config, 1.0)?)))
        } else {
            Feed::daemon(self.daemon.path()?)
        };
        let mut terminal = ratatui::try_init()?;
        let result = show(&mut terminal, &feed, &interrupts);
        ratatui::try_restore()?;
        result
    }
}

fn show(
    terminal: &mut ratatui::DefaultTerminal,
    feed: &Feed,
    interrupts: &Interrupts,
) -> anyhow::Result<()> {
    let mut state = State::default();
    let has_colour = std::env::var_os("NO_COLOR").is_none_or(|it| it.is_empty());
    let mut is_stale = true;
    while !state.is_done && !interrupts.has_come() {
        is_stale |= feed.updates().map(|update| state.take(update)).count() > 0;
        if std::mem::take(&mut is_stale) {
            terminal.draw(|frame| screen::draw(frame, &state, has_colour))?;
        }
        if event::poll(FRAME)? {
            if let Event::Key(key) = event::read()? {
                state.press(key);
            }
            is_stale = true;
        }
    }
    Ok(())
}

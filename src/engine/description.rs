//! A radio's mode, in words for its user.

use super::listener::Listener;
use super::{Mode, Role, Settings};
use crate::units::Span;

impl Listener {
    /// The mode in a word, and in a sentence that says what it costs.
    pub fn describe(&self, settings: &Settings) -> (&'static str, String) {
        let (name, count) = (&self.name, self.channels.len());
        let (mode, role, home) = match self.mode() {
            None => return ("absent", format!("waiting for {name}")),
            Some(Mode::Exclusive) => {
                return (
                    "exclusive",
                    format!("listening with {name} on {count} channels; it sends nothing"),
                );
            }
            Some(mode @ Mode::Shared { role, home, .. }) => (mode, role, home),
        };
        let (user, cost) = match role {
            Role::Station => {
                ("a connected station", "delays its traffic and makes it send power-save frames")
            }
            Role::AccessPoint => ("an access point", "pauses its beacons and its traffic"),
            Role::Idle => ("a station that may connect", "may delay its scans"),
        };
        let place = home.map(|home| format!(" on channel {home}")).unwrap_or_default();
        let visits = match (settings.allowance(mode), mode) {
            (Some(allowance), _) => format!(
                "visits to other channels take up to {}% of the time, {} ms at once; each {cost}, \
                 so this is not strictly passive",
                allowance.airtime_percent(),
                allowance.longest.as_millis(),
            ),
            (None, Mode::Shared { longest_visit: Span::ZERO, .. }) => {
                "the driver refuses visits, so only its own channel is heard".into()
            }
            (None, _) => {
                format!("visits are off, so only its own channel is heard (a visit {cost})")
            }
        };
        ("shared", format!("sharing {name} with {user}{place}; {visits}"))
    }
}

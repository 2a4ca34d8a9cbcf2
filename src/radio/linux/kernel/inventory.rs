//! Which radios and wireless interfaces there are, and what they are doing.

use std::collections::BTreeMap;
use std::path::Path;

use linux_raw_sys::netlink::nl80211_attrs::*;
use linux_raw_sys::netlink::nl80211_band_attr::NL80211_BAND_ATTR_FREQS;
use linux_raw_sys::netlink::nl80211_frequency_attr::*;
use linux_raw_sys::netlink::nl80211_iftype::*;
use nix::errno::Errno;

use super::netlink::Attributes;
use super::{Kernel, KernelError};
use crate::units::{Frequency, Span};

pub const RADIOS: &str = "/sys/class/ieee80211";

pub fn kernel_release() -> Option<String> {
    Some(nix::sys::utsname::uname().ok()?.release().to_string_lossy().into_owned())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    Soft,
    Hard,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Radio {
    pub index: u32,
    pub name: String,
    pub can_monitor: bool,
    /// The channels that it may listen to. That includes those on which it may not send.
    pub channels: Vec<Frequency>,
    /// The longest remain-on-channel; zero if it has none.
    pub longest_visit: Span,
    pub block: Option<Block>,
    /// It keeps hearing the channel on which its monitor came up, besides the one that is set.
    pub overhears: bool,
}

impl Radio {
    pub fn driver(&self) -> Option<String> {
        let link =
            std::fs::read_link(Path::new(RADIOS).join(&self.name).join("device/driver")).ok()?;
        Some(link.file_name()?.to_string_lossy().into_owned())
    }

    /// The kernel's simulated radios do that before Linux 6.9, where tuning a monitor leaves its
    /// channel context behind.
    fn is_old_simulation(&self) -> bool {
        let release = kernel_release().unwrap_or_default();
        let version =
            Vec::from_iter(release.split('.').take(2).map_while(|it| it.parse::<u32>().ok()));
        self.driver().is_some_and(|it| it == "mac80211_hwsim") && version < vec![6, 9]
    }

    fn read_block(&self) -> Option<Block> {
        let entries = std::fs::read_dir(Path::new(RADIOS).join(&self.name)).ok()?.flatten();
        let switch = entries
            .into_iter()
            .find(|it| it.file_name().to_string_lossy().starts_with("rfkill"))?
            .path();
        let is_set =
            |file| std::fs::read(switch.join(file)).is_ok_and(|text| text.starts_with(b"1"));
        [("hard", Block::Hard), ("soft", Block::Soft)]
            .into_iter()
            .find(|it| is_set(it.0))
            .map(|it| it.1)
    }

    fn absorb(&mut self, part: &Attributes) {
        if let Some(name) = part.text(NL80211_ATTR_WIPHY_NAME as u16) {
            self.name = name;
        }
        self.can_monitor |= part
            .nested(NL80211_ATTR_SUPPORTED_IFTYPES as u16)
            .bytes(NL80211_IFTYPE_MONITOR as u16)
            .is_some();
        if let Some(millis) = part.u32(NL80211_ATTR_MAX_REMAIN_ON_CHANNEL_DURATION as u16) {
            self.longest_visit = Span::millis(millis.into());
        }
        let bands = part.array(NL80211_ATTR_WIPHY_BANDS as u16);
        let entries = bands.iter().flat_map(|band| band.array(NL80211_BAND_ATTR_FREQS as u16));
        let unusable = [NL80211_FREQUENCY_ATTR_DISABLED, NL80211_FREQUENCY_ATTR_NO_20MHZ];
        let usable =
            entries.filter(|entry| unusable.iter().all(|&flag| entry.bytes(flag as u16).is_none()));
        let channels = usable
            .filter_map(|entry| entry.u32(NL80211_FREQUENCY_ATTR_FREQ as u16)?.try_into().ok());
        self.channels.extend(channels.map(Frequency).filter(|it| it.is_primary()));
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InterfaceType(pub u32);

impl InterfaceType {
    pub const STATION: Self = Self(NL80211_IFTYPE_STATION as u32);
    pub const MONITOR: Self = Self(NL80211_IFTYPE_MONITOR as u32);
}

/// A channel as nl80211 describes it. The width is one of its codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tuning {
    pub frequency: u32,
    pub width: u32,
    pub centre: u32,
    pub second_centre: u32,
}

impl From<Frequency> for Tuning {
    /// Plain 20 MHz, on which every beacon is sent.
    fn from(channel: Frequency) -> Self {
        Self { frequency: channel.0.into(), width: 0, centre: channel.0.into(), second_centre: 0 }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Interface {
    pub index: u32,
    pub name: String,
    pub radio: u32,
    pub kind: InterfaceType,
    /// A station has one only while it is connected or connecting.
    pub tuning: Option<Tuning>,
    pub is_up: bool,
    /// A connection manager has it.
    pub is_managed: bool,
    pub alias: Vec<u8>,
}

impl Interface {
    pub fn channel(&self) -> Option<Frequency> {
        self.tuning?.frequency.try_into().ok().map(Frequency)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Inventory {
    pub radios: Vec<Radio>,
    pub interfaces: Vec<Interface>,
}

impl Inventory {
    pub fn radio(&self, index: u32) -> Option<&Radio> {
        self.radios.iter().find(|radio| radio.index == index)
    }

    pub fn on(&self, radio: u32) -> impl Iterator<Item = &Interface> + Clone {
        self.interfaces.iter().filter(move |interface| interface.radio == radio)
    }

    /// Reads the interfaces and the rfkill switches again. The radios, which take far longer, are
    /// read only if there are none: clear them when they may have changed.
    pub fn refresh(&mut self, kernel: &mut Kernel) -> Result<(), KernelError> {
        self.interfaces.clear();
        for entry in kernel.wifi.dump_interfaces()? {
            // Wi-Fi Direct devices have no network interface.
            let Some(index) = entry.u32(NL80211_ATTR_IFINDEX as u16) else { continue };
            let link = match kernel.links.get(index) {
                Err(error) if error.errno == Errno::ENODEV => continue,
                link => link?,
            };
            let number = |kind| entry.u32(kind as u16).unwrap_or(0);
            self.interfaces.push(Interface {
                index,
                name: entry.text(NL80211_ATTR_IFNAME as u16).unwrap_or_default(),
                radio: number(NL80211_ATTR_WIPHY),
                kind: InterfaceType(number(NL80211_ATTR_IFTYPE)),
                tuning: entry.u32(NL80211_ATTR_WIPHY_FREQ as u16).map(|frequency| Tuning {
                    frequency,
                    width: number(NL80211_ATTR_CHANNEL_WIDTH),
                    centre: number(NL80211_ATTR_CENTER_FREQ1),
                    second_centre: number(NL80211_ATTR_CENTER_FREQ2),
                }),
                is_up: link.is_up,
                is_managed: link.is_dormant,
                alias: link.alias,
            });
        }
        if self.radios.is_empty() || self.interfaces.iter().any(|it| self.radio(it.radio).is_none())
        {
            let mut radios = BTreeMap::new();
            for part in kernel.wifi.dump_radios()? {
                let index = part.u32(NL80211_ATTR_WIPHY as u16).unwrap_or(0);
                radios.entry(index).or_insert(Radio { index, ..Radio::default() }).absorb(&part);
            }
            self.radios = radios
                .into_values()
                .map(|it| Radio { overhears: it.is_old_simulation(), ..it })
                .collect();
        }
        self.radios.iter_mut().for_each(|radio| radio.block = radio.read_block());
        Ok(())
    }
}

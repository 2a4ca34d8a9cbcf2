//! The kernel's interfaces to radios: nl80211, rtnetlink and rfkill.

mod inventory;
mod links;
mod netlink;
mod news;
mod nl80211;

pub use self::inventory::{
    Block, Interface, InterfaceType, Inventory, Radio, Tuning, kernel_release,
};
use self::links::Links;
pub use self::netlink::KernelError;
pub use self::news::{News, NewsFeed};
use self::nl80211::Nl80211;

/// Connections for asking and commanding. Every call blocks until the driver is done.
pub struct Kernel {
    pub wifi: Nl80211,
    pub links: Links,
}

impl Kernel {
    /// None if the kernel has no radio, and perhaps no 802.11 support loaded.
    pub fn connect() -> Result<Option<Self>, KernelError> {
        // Asking for nl80211 where it is absent would start modprobe each time.
        if !std::path::Path::new(inventory::RADIOS).exists() {
            return Ok(None);
        }
        Ok(Some(Self { wifi: Nl80211::connect()?, links: Links::connect()? }))
    }
}

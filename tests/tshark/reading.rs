//! What tshark reads in a capture, in the fields of our JSON. It shares no code with the parser.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

const FIELDS: &str = "wlan.bssid wlan.fc.type_subtype wlan.fcs.status radiotap.flags.badfcs \
                      ppi.80211-common.flags.fcs-invalid wlan.ssid wlan.fixed.beacon \
                      wlan.fixed.capabilities.privacy wlan.ds.current_channel \
                      wlan.ht.info.primarychannel wlan.ext_tag.he_operation.6ghz.primary_channel \
                      wlan.ext_tag.he_operation.6ghz.control.channel_width \
                      wlan.ht.info.secchanoffset wlan.ht.info.chanwidth wlan.vht.op.channelwidth \
                      wlan.vht.op.channelcenter1 radiotap.channel.freq radiotap.xchannel.freq \
                      ppi.80211-common.chan.freq radiotap.dbm_antsignal wlan_radio.signal_dbm \
                      wlan.rsn.version wlan.rsn.akms.type wlan.rsn.capabilities.mfpc \
                      wlan.rsn.capabilities.mfpr wlan.wfa.ie.wpa.version wlan.wfa.ie.wpa.type \
                      wlan.wfa.ie.owe.bssid wlan.tim.dtim_period wlan.country_info.code \
                      wlan.rnr.tbtt_info.bssid wlan.fils_discovery.primary_channel";

struct Frame<'a>(BTreeMap<&'a str, &'a str>);

impl Frame<'_> {
    fn all(&self, field: &str) -> impl Iterator<Item = &str> {
        self.0[field].split(',').filter(|it| !it.is_empty())
    }

    fn numbers(&self, field: &str) -> impl Iterator<Item = i64> {
        self.all(field).filter_map(|text| match (text, text.strip_prefix("0x")) {
            ("True" | "False", _) => Some((text == "True").into()),
            (_, Some(hex)) => i64::from_str_radix(hex, 16).ok(),
            _ => text.parse().ok(),
        })
    }

    /// The first value of the first of these fields that has one.
    fn number(&self, fields: &str) -> Option<i64> {
        fields.split(' ').find_map(|field| self.numbers(field).next())
    }

    fn is_set(&self, field: &str) -> bool {
        self.number(field) == Some(1)
    }

    fn security(&self) -> String {
        let has =
            |suites: &[i64]| self.numbers("wlan.rsn.akms.type").any(|it| suites.contains(&it));
        let (rsn, wpa) = (self.is_set("wlan.rsn.version"), self.is_set("wlan.wfa.ie.wpa.version"));
        let is_plain = !rsn && !wpa && !self.is_set("wlan.fixed.capabilities.privacy");
        let wpa3 = has(&[8, 9, 11, 12, 13, 24, 25])
            || (has(&[5]) && self.is_set("wlan.rsn.capabilities.mfpc"));
        let modes = [
            ("open", is_plain),
            ("wep", !rsn && !wpa && !is_plain),
            ("wpa", wpa),
            ("wpa2", has(&[1, 2, 4, 6]) || (rsn && !wpa3 && !has(&[18]))),
            ("wpa3", wpa3),
            ("owe", has(&[18]) || (is_plain && self.all("wlan.wfa.ie.owe.bssid").count() > 0)),
        ];
        let is_enterprise =
            has(&[1, 3, 5, 11, 12, 13]) || self.numbers("wlan.wfa.ie.wpa.type").any(|it| it == 1);
        Vec::from_iter(modes.iter().filter(|it| it.1).map(|it| it.0)).join("/")
            + if is_enterprise { "-enterprise" } else { "" }
    }

    /// tshark 4.0 cannot read the EHT operation, so a 320 MHz channel would show as a difference.
    fn width(&self, channel: i64) -> i64 {
        let vht = self.number("wlan.vht.op.channelwidth").filter(|&it| it > 0 && channel > 14);
        match (self.number("wlan.ext_tag.he_operation.6ghz.control.channel_width"), vht) {
            (Some(code), _) => 20 << code,
            (_, Some(1)) if self.number("wlan.vht.op.channelcenter1") == Some(0) => 80,
            (_, Some(_)) => 160,
            _ if self.is_set("wlan.ht.info.chanwidth")
                && self.number("wlan.ht.info.secchanoffset") > Some(0) =>
            {
                40
            }
            _ => 20,
        }
    }

    fn beacon(&self, count: u64) -> Value {
        let protection =
            [("wlan.rsn.capabilities.mfpr", "required"), ("wlan.rsn.capabilities.mfpc", "capable")];
        let frequency =
            self.number("radiotap.channel.freq radiotap.xchannel.freq ppi.80211-common.chan.freq");
        let signal = self.number("radiotap.dbm_antsignal wlan_radio.signal_dbm");
        let country = self.all("wlan.country_info.code").next();
        let mut fields = json!({
            "source": "beacon",
            "beacons": count,
            "ssid_hex": self.all("wlan.ssid").next().unwrap_or("").replace("<MISSING>", ""),
            "interval_tu": self.number("wlan.fixed.beacon"),
            "heard_freq_mhz": frequency,
            "signal_dbm": signal.filter(|&dbm| dbm < 0),
            "security": self.security(),
            "mfp": protection.iter().find(|it| self.is_set(it.0)).map_or("off", |it| it.1),
            "dtim_period": self.number("wlan.tim.dtim_period"),
            "country": country.filter(|it| it.chars().all(char::is_alphanumeric)),
        });
        if let Some(channel) = self.number(
            "wlan.ds.current_channel wlan.ht.info.primarychannel \
             wlan.ext_tag.he_operation.6ghz.primary_channel",
        ) {
            (fields["channel"], fields["width_mhz"]) = (channel.into(), self.width(channel).into());
        }
        fields
    }
}

/// By BSSID: the count of its intact beacons and the fields of the last, or else that it exists.
pub fn neighbors(file: &Path, ignore_fcs: bool) -> BTreeMap<String, Value> {
    let mut tshark = Command::new("tshark");
    tshark.args(["-o", "wlan.check_checksum:TRUE", "-T", "fields", "-r"]).arg(file);
    tshark.args([
        "-Y",
        "wlan.fc.type_subtype == 8 || wlan.fc.type_subtype == 5 || \
         wlan.fils_discovery.frame_control",
    ]);
    let output =
        tshark.args(FIELDS.split_whitespace().flat_map(|field| ["-e", field])).output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() || complaint.contains("cut short"), "{complaint}");

    let mut neighbors = BTreeMap::<String, Value>::new();
    for line in String::from_utf8_lossy(&output.stdout).lines() {
        let frame = Frame(FIELDS.split_whitespace().zip(line.split('\t')).collect());
        let is_flagged = frame.is_set("radiotap.flags.badfcs")
            || frame.is_set("ppi.80211-common.flags.fcs-invalid");
        let is_damaged = is_flagged || frame.number("wlan.fcs.status") == Some(0);
        let Some(bssid) = frame
            .all("wlan.bssid")
            .next()
            .filter(|&it| it != "00:00:00:00:00:00" && (ignore_fcs || !is_damaged))
        else {
            continue;
        };
        let entry = neighbors.entry(bssid.into()).or_insert(json!({ "bssid": bssid }));
        match (
            frame.number("wlan.fc.type_subtype"),
            frame.number("wlan.fils_discovery.primary_channel"),
        ) {
            (Some(8), _) => *entry = frame.beacon(entry["beacons"].as_u64().unwrap_or(0) + 1),
            (_, Some(channel)) => entry["channel"] = channel.into(),
            _ => {}
        }
        for hex in frame.all("wlan.rnr.tbtt_info.bssid").map(|it| it.replace(':', "")) {
            let bssid = Vec::from_iter((0..12).step_by(2).map(|at| &hex[at..at + 2])).join(":");
            neighbors.entry(bssid.clone()).or_insert(json!({ "bssid": bssid }));
        }
    }
    neighbors
}

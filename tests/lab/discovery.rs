//! The main job.

use std::time::Duration;

use serde_json::{Value, json};

use crate::support::captures::address;
use crate::support::compose::Composed;
use crate::support::daemon::Daemon;
use crate::support::lab::Lab;
use crate::support::lab::air::{Sender, broadcast, sniff};
use crate::support::lab::peers::*;
use crate::support::{Background, column, fails, json, pause, sh, within};

fn places(list: &Value) -> Vec<Value> {
    let mut all = Vec::from_iter(
        list["neighbors"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| json!([it["ssid"], it["channel"], it["interval_tu"]])),
    );
    all.sort_by_key(Value::to_string);
    all
}

#[test]
fn access_points_are_listed_and_the_radio_is_left_as_it_was() {
    Lab::radios(5).run(|| {
        let expected = [("a", 1, 100), ("b", 11, 102), ("c", 36, 300), ("d", 149, 1000)];
        let start = |(&(name, channel, tu), radio)| access_point(&format!("wlan{radio}"), name, channel, &format!("beacon_int={tu}"));
        let mut peers: Vec<_> = expected.iter().zip(1..).map(start).collect();
        let expected = expected.map(|it| json!(it));
        sh("ip link set wlan0 alias roof && ip link set hwsim0 up");
        let (before, air) = (interfaces(), sniff("hwsim0"));

        let mut daemon = Daemon::start("run");
        within(60, "all are found", || daemon.neighbors().len() == 4);
        let socket = &daemon.socket;
        assert_eq!(places(&json(&format!("overhear list --json --socket {socket}"))), expected);
        assert_eq!(places(&json(&format!(r#"echo '{{"cmd":"list"}}' | socat - UNIX-CONNECT:{socket}"#))), expected);
        assert_eq!(column(&daemon.logged("radio").into(), "interface"), json!(["wlan0"]));
        assert!(["2g", "5g", "6g"].iter().all(|band| column(&daemon.status()["channels"], "band").as_array().unwrap().contains(&json!(band))));
        assert!(sh("iw dev wlan0 info").contains("type monitor"));
        // CAP_NET_ADMIN and CAP_NET_RAW are bits 12 and 13.
        assert_eq!(["CapPrm", "CapBnd"].map(|set| daemon.proc_status(set)), ["0000000000003000"; 2]);
        assert_eq!(daemon.log().lines().count(), 6, "{}", daemon.log());
        fails(1, "overhear scan --interface wlan0", "already listening");
        daemon.stop();
        assert_eq!(interfaces(), before);

        assert_eq!(places(&json("overhear scan --json --interface wlan0 --channels 1,11,36,149 --strategy greedy-dtr")), expected);
        assert_eq!(interfaces(), before);
        // The fifth byte of an hwsim address is the radio's number.
        let senders = air.stop();
        assert!(senders.len() > 100 && senders.iter().all(|it| it.sender[4] != 0));

        let daemon = Daemon::start("run --channels 1,11");
        daemon.sweep(10);
        peers.remove(0);
        within(12, "the departure is reported", || column(&daemon.logged("lost").into(), "ssid") == json!(["a"]));
    });
}

#[test]
fn the_radio_follows_the_plan() {
    Lab::radios(4).run(|| {
        // A beacon every 2 ms on each channel shows where the radio is. Channel 1 is avoided, since
// before Linux 6.9 hwsim keeps hearing the channel on which a monitor came up.
        let parked = ["wlan1", "wlan2", "wlan3"].map(String::from);
parked.iter().zip(2..).for_each(|(interface, channel)| monitor(interface, channel));
        let sender = |injector| Sender { injector, frame: Composed::beacon(address(1), 100), period: Duration::from_millis(2), phase: Duration::ZERO };
        let _air = broadcast(&parked, (0..3).map(sender).collect());
        monitor("wlan0", 11);
        let before = interfaces();

        sh("overhear plan --channels 2-4 --intervals 100,200,300 --strategy mdtopt --save /tmp/saved");
        let search = "--channels 2-4 --intervals 100,200,400 --strategy";
        for flags in [format!("{search} greedy-dtr"), format!("{search} chan-train"), "--schedule /tmp/saved".into()] {
            let sniffer = sniff("wlan0");
            let mut daemon = Daemon::start(&format!("run --interface wlan0 {flags}"));
            pause(2.0);
            daemon.stop();
            assert_eq!(interfaces(), before);
            let heard = sniffer.stop();
            let mut visits = heard.chunk_by(|a, b| a.mhz == b.mhz);
            for dwell in json(&format!("overhear plan --json {flags}"))["dwells"].as_array().unwrap() {
                let visit = visits.next().unwrap()[0];
                let error = visit.at - heard[0].at - dwell["start_tu"].as_f64().unwrap() * 1024e-6;
                assert!(dwell["freq_mhz"] == visit.mhz && error.abs() < 0.01, "{dwell} is off by {error} s at {} MHz", visit.mhz);
            }
        }
    });
}

#[test]
fn security_kinds_six_ghz_and_a_channel_switch_are_read() {
    Lab::radios(6).run(|| {
        sh("iw reg set DE");
        // One hostapd runs both radios, so that the lower one announces the other. It knows the
// address for that only from its configuration, and only in beacons that it builds later.
        let six = format!("{WPA3}\nsae_pwe=1\nop_class=131\nieee80211ax=1\ncountry_code=DE\nbssid=02:00:00:00:02:00");
        let configs = [hostapd_config("wlan1", "both", 6, &format!("{WPA2}\nieee80211n=1\nieee80211d=1\ncountry_code=DE")), hostapd_config("wlan2", "both", 37, &six)];
        let _both = Background::start(&format!("hostapd {}", configs.join(" ")));
        ["wlan1", "wlan2"].into_iter().for_each(await_access_point);
sh("hostapd_cli -p /run/hostapd -i wlan1 update_beacon");
        let _wide = access_point("wlan3", "wide", 36, &format!("{WPA3}\nieee80211n=1\nht_capab=[HT40+]\nieee80211ac=1\nvht_oper_chwidth=1\nvht_oper_centr_freq_seg0_idx=42"));
        let _hidden = access_point("wlan4", "secret", 1, "ignore_broadcast_ssid=1");
        sh("iw dev wlan5 set type mp && ip link set wlan5 up && iw dev wlan5 mesh join backhaul freq 2462");

        let describe = |it: &Value| json!([it["ssid"], it["band"], it["channel"], it["source"], it["security"], it["mfp"], it["width_mhz"], it["generation"]]);
        let reported = json("overhear scan --json --interface wlan0 --channels 6 --band 6g");
        assert_eq!(describe(&reported["neighbors"][0]), json!(["both", "6g", 37, "neighbor_report", null, null, null, null]));

        let daemon = Daemon::start("run --interface wlan0 --channels 1-11,36,6g:37");
        daemon.sweep(30);
        let neighbors = daemon.neighbors();
        assert_eq!(Value::from_iter(neighbors[..4].iter().map(describe)), json!([
            ["both", "2g", 6, "beacon", "wpa2", "off", 20, 4],
            ["both", "6g", 37, "beacon", "wpa3", "required", 20, 6],
            ["wide", "5g", 36, "beacon", "wpa3", "required", 80, 5],
            [null, "2g", 1, "beacon", "open", "off", 20, null],
        ]));
        assert_eq!((&neighbors[0]["country"], &neighbors[3]["hidden"]), (&json!("DE"), &json!(true)));
        assert_eq!((&neighbors[4]["kind"], &neighbors[4]["mesh_id"], neighbors.len()), (&json!("mesh"), &json!("backhaul"), 5));

        sh("hostapd_cli -p /run/hostapd -i wlan4 chan_switch 30 2427");
        within(6, "the switch is followed", || daemon.neighbors()[3]["channel"] == 4);
        let changes = column(&daemon.logged("changed").into(), "changes").to_string();
        assert!(changes.ends_with(r#""switching_to","channel"]"#) && daemon.logged("lost").is_empty(), "{changes}");
    });
}

#[test]
fn the_doctor_names_each_problem_and_measures_a_free_radio() {
    Lab::radios(3).run(|| {
        let _peer = access_point("wlan1", "a", 6, "");
        sh("rfkill block $(cat /sys/class/ieee80211/phy2/rfkill*/index)");
        let before = interfaces();
        let radios = &json("overhear doctor --measure --json")["radios"];
        assert_eq!(
            (column(radios, "free"), column(radios, "rfkill")),
            (json!([true, false, true]), json!([null, null, "soft"]))
        );
        let measured = &radios[0]["measurement"];
        assert!(
            measured["switch_within_band_ms"].as_f64() > Some(0.0)
                && measured["frames"]["accepted"].as_u64() > Some(0)
        );
        assert_eq!((&measured["stray_frames"], interfaces()), (&json!(0), before));
        let text = sh("overhear doctor");
        assert!(
            text.contains("wlan1: serving on channel 6") && text.contains("rfkill unblock"),
            "{text}"
        );

        fails(1, "overhear scan --interface wlan9", "one of: wlan");
        fails(
            1,
            "setpriv --bounding-set -net_admin overhear run --socket /tmp/sock",
            "without CAP_NET_ADMIN",
        );
        fails(
            1,
            "echo share=false >/tmp/config; overhear scan --interface wlan1 --config /tmp/config",
            "wlan1 is serving",
        );
    });
}

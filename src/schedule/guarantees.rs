use super::*;
use crate::testing::*;
#[test]
fn table() {
    for (name, ws) in [("11+25", [vec![140.0;3], vec![12.0;8], vec![50.0;9], vec![8.0;16]].concat()), ("13+23", [vec![140.0;3], vec![12.0;10], vec![50.0;8], vec![8.0;15]].concat()), ("13+23b", [vec![140.0;3], vec![12.0;10], vec![50.0;4], vec![8.0;19]].concat()),("flat", vec![1.0;36])] {
    let p = weighted(&[(100,86.0),(102,4.0),(200,5.0),(300,2.0),(500,1.0),(1000,2.0)], &ws);
    print!("{name:7}");
    for (s, lim) in [(0,1.05),(5,1.06),(20,1.08),(60,1.11),(130,1.15),(440,1.15)] {
        let t = std::time::Instant::now();
        let pl = plan(&p, Strategy::Adaptive, &PlanOptions{switch_tu:s, ..Default::default()}).unwrap();
        let m = pl.metrics(&p);
        assert!(m.complete);
        print!(" | {:.3}/{lim} {:.3} n={} {}ms", m.mdt_slots/lower_bound_tu(&p, s.into()), m.wdt_slots as f64/(36.0*(1000.0+s as f64)), m.switches, t.elapsed().as_millis());
    }
    println!();
    }
}

//! Large nets, on which work must grow about linearly. For the times, run
//! `cargo test --release --lib times_on_families -- --ignored --nocapture`.

use crate::net::{Ending, Run};
use crate::reduce::*;
use crate::testing::net_of;

type Sides = (Vec<(usize, u64)>, Vec<(usize, u64)>);
type Family = fn(usize) -> Arc<Net>;

fn step(from: &[usize], to: &[usize]) -> Sides {
    let arcs = |places: &[usize]| places.iter().map(|&place| (place, 1)).collect();
    (arcs(from), arcs(to))
}

fn built(places: usize, is_marked: impl Fn(usize) -> bool, steps: impl Iterator<Item = Sides>) -> Arc<Net> {
    let steps: Vec<_> = steps.collect();
    let sides: Vec<_> = steps.iter().map(|step| (&step.0[..], &step.1[..])).collect();
    net_of(&(0..places).map(|place| is_marked(place).into()).collect::<Vec<_>>(), &sides)
}

/// Rings of five places that share one lock.
pub fn workers(count: usize) -> Arc<Net> {
    let ring = |p: usize| {
        let entering = (p..p + 3).map(|from| step(&[from], &[from + 1]));
        entering.chain([step(&[p + 3, 0], &[p + 4]), step(&[p + 4], &[p, 0])])
    };
    built(1 + 5 * count, |place| place == 0 || place % 5 == 1, (0..count).flat_map(|worker| ring(1 + 5 * worker)))
}

/// One ring, each step of which also feeds a place of its own that an observed step reads.
fn comb(count: usize) -> Arc<Net> {
    let tooth =
        |at: usize| [step(&[6 + at], &[6 + (at + 1) % count, 6 + count + at]), step(&[6 + count + at, 5], &[0])];
    built(6 + 2 * count, |place| place == 5 || place == 6, (0..count).flat_map(tooth))
}

/// One fork into many short branches, and one join.
fn fork(count: usize) -> Arc<Net> {
    let row = |row: usize| (0..count).map(|at| 6 + row * count + at).collect::<Vec<_>>();
    let branches = (6..6 + 2 * count).map(|from| step(&[from], &[from + count]));
    built(6 + 3 * count, |place| place == 5, branches.chain([step(&[5], &row(0)), step(&row(2), &[5])]))
}

/// A line on which a token moves freely, with an observed exit at each place.
fn corridor(count: usize) -> Arc<Net> {
    let cell = |at: usize| [step(&[at], &[at + 1]), step(&[at + 1], &[at]), step(&[at], &[5])];
    built(7 + count, |place| place == 6, (6..6 + count).flat_map(cell))
}

const FAMILIES: [(&str, Family); 4] = [("workers", workers), ("comb", comb), ("fork", fork), ("corridor", corridor)];
pub const CLASSES: [Preserves; 5] =
    [Preserves::Words, Preserves::Shortening, Preserves::StutterClasses, Preserves::Reachability, Preserves::Deadlock];

fn cpu_seconds() -> f64 {
    let ticks = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    ticks.split(' ').next().and_then(|nanoseconds| nanoseconds.parse().ok()).unwrap_or(f64::NAN) / 1e9
}

/// The reduced net, the work and the seconds of CPU.
pub fn measured(net: &Arc<Net>, observed: &Observed, allowed: Preserves) -> (Reduced, u64, f64) {
    let (meter, start) = (Meter::unlimited(), cpu_seconds());
    let reduced = reduce(net, observed, allowed, &meter).unwrap();
    (reduced, meter.spent(), cpu_seconds() - start)
}

fn watching_one_place(allowed: Preserves) -> Observed {
    Observed {
        places: (allowed != Preserves::Deadlock).then(|| PlaceId::new(5)).into_iter().collect(),
        deadlock: false,
    }
}

#[test]
fn work_grows_linearly_on_chains_and_hubs() {
    for ((name, family), allowed) in FAMILIES.into_iter().flat_map(|family| CLASSES.map(|class| (family, class))) {
        let net = family(5000);
        let (_, work, _) = measured(&net, &watching_one_place(allowed), allowed);
        assert!(work < 300 * net.size() as u64 + 10_000_000, "{name}, {allowed:?}: {work} for {}", net.size());
    }
}

#[test]
fn deep_recipes_need_no_deep_stack() {
    let net = built(50_001, |place| place == 0, (0..50_000).map(|from| step(&[from], &[from + 1])));
    let observed = Observed { places: vec![PlaceId::new(0)], deadlock: false };
    let chosen = |rule: &Rule| rule.name == "post-agglomeration";
    let reduced = reduce_by(&net, &observed, chosen, &Meter::unlimited()).unwrap();
    assert_eq!(reduced.net.transition_count(), 1);
    let run = Run::new(reduced.net.transitions(), Ending::Deadlock);
    let expanded = reduced.expand(&run, Order::Together, &Meter::unlimited());
    assert_eq!(expanded, Ok(Some(Run::new(net.transitions(), Ending::Deadlock))));
}

#[test]
#[ignore = "prints timings"]
fn times_on_families_ten_times_the_size() {
    for (name, family) in FAMILIES {
        for net in [20_000, 200_000].map(family) {
            for allowed in [Preserves::Words, Preserves::Shortening, Preserves::Reachability] {
                let (reduced, work, seconds) = measured(&net, &watching_one_place(allowed), allowed);
                let (before, after) = (net.size(), reduced.net.size());
                println!("{name} {allowed:?}: size {before} to {after}, work {work}, {seconds:.3} s");
                assert!(after <= 2 * before);
            }
        }
    }
}

//! Large nets: work must grow about linearly, and real nets must shrink. The ignored tests print their figures with
//! `cargo test --release --lib reduce::tests::scale -- --ignored --nocapture --test-threads 1`.

use std::path::PathBuf;

use super::runs::random_run;
use crate::input::Instance;
use crate::model::{Model, Structure};
use crate::net::{Ending, Run};
use crate::property::{Property, Question};
use crate::reduce::*;
use crate::testing::{Graph, Random, net_of};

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
const CLASSES: [Preserves; 5] =
    [Preserves::Words, Preserves::Shortening, Preserves::StutterClasses, Preserves::Reachability, Preserves::Deadlock];

fn cpu_seconds() -> f64 {
    let ticks = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    ticks.split(' ').next().and_then(|nanoseconds| nanoseconds.parse().ok()).unwrap_or(f64::NAN) / 1e9
}

/// The reduced net, the work and the seconds of CPU.
fn measured(net: &Arc<Net>, observed: &Observed, allowed: Preserves) -> (Reduced, u64, f64) {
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

/// The instances of a shared set whose names contain `AGGLO_INSTANCES`, with their nets if those are P/T.
fn instances(set: &str) -> impl Iterator<Item = (Instance, Model, Arc<Net>)> {
    let shared = PathBuf::from(std::env::var("AGGLO_SHARED").unwrap_or_else(|_| "../shared".to_owned()));
    let wanted = std::env::var("AGGLO_INSTANCES").unwrap_or_default();
    let mut paths: Vec<_> =
        shared.join("mcc").join(set).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| {
        path.file_name().unwrap().to_str().is_some_and(|name| name.contains("-PT-") && name.contains(&wanted))
    });
    paths.sort();
    paths.into_iter().map(|path| {
        let model = Model::load(&path).unwrap();
        let Structure::Plain(net) = model.structure.clone() else { panic!("{} is coloured", path.display()) };
        (Instance::at(&path), model, net)
    })
}

fn supports(instance: &Instance, model: &Model, net: &Net, examination: &str) -> Vec<Observed> {
    let source = instance.file(&format!("{examination}.xml")).unwrap();
    let support = |property: Property| {
        let atoms = match property.question {
            Question::Runs(requirement) => requirement.atoms(),
            Question::Reachable(formula) | Question::Invariant(formula) => formula.numbered().1,
            other => panic!("{other:?} has no atoms"),
        };
        Observed::by(&atoms.iter().map(|atom| Condition::of_atom(atom, net)).collect::<Vec<_>>())
    };
    let properties = crate::mcc::properties::read(source, model, &Meter::unlimited()).unwrap();
    properties.into_iter().map(|entry| support(entry.1.unwrap())).collect()
}

#[test]
#[ignore = "needs the shared sets"]
fn shared_workers_shrink_to_a_few_markings() {
    let (instance, model, net) = instances("workers").next().unwrap();
    for observed in supports(&instance, &model, &net, "LTLCardinality") {
        assert!(Graph::of(&measured(&net, &observed, Preserves::Shortening).0.net, 10).is_some());
    }
}

/// Takes the first two formulas of each examination.
#[test]
#[ignore = "needs the shared sets"]
fn shared_bench_shrinks_and_its_runs_map_back() {
    let mut figures = CLASSES.map(|_| Vec::new());
    for (instance, model, net) in instances("bench") {
        let of = |kind: &str| -> Vec<_> {
            let examinations = ["Cardinality", "Fireability"].map(|atoms| format!("{kind}{atoms}"));
            examinations.iter().flat_map(|name| supports(&instance, &model, &net, name).into_iter().take(2)).collect()
        };
        let (ltl, reachability, nothing) = (of("LTL"), of("Reachability"), vec![Observed::default()]);
        print!("{} {}/{}/{}", model.id(), net.place_count(), net.transition_count(), net.arc_count());
        for (class, supports) in [&ltl, &ltl, &ltl, &reachability, &nothing].into_iter().enumerate() {
            for (number, observed) in supports.iter().enumerate() {
                let (reduced, work, seconds) = measured(&net, observed, CLASSES[class]);
                let (places, transitions) = (reduced.net.place_count(), reduced.net.transition_count());
                let gone = |after: usize, before: usize| 100.0 - 100.0 * after as f64 / before as f64;
                let (places_gone, transitions_gone) =
                    (gone(places, net.place_count()), gone(transitions, net.transition_count()));
                figures[class].push([
                    seconds,
                    places_gone,
                    transitions_gone,
                    100.0 * f64::from(reduced.agglomerated()),
                    work as f64,
                ]);
                if number == 0 {
                    print!(" | {places}/{transitions} {:.0} ms", 1000.0 * seconds);
                    maps_a_run_back(&reduced, CLASSES[class]);
                }
            }
        }
        println!();
    }
    for (class, mut figures) in CLASSES.into_iter().zip(figures) {
        figures.sort_by(|one, other| one[0].total_cmp(&other[0]));
        let [seconds, places, transitions, agglomerated, work] =
            [0, 1, 2, 3, 4].map(|column| figures.iter().map(|row| row[column]).sum::<f64>() / figures.len() as f64);
        let [median, high, most] = [50, 95, 100].map(|percent| figures[(figures.len() - 1) * percent / 100][0]);
        println!(
            "{class:?}: {places:.0}% of places and {transitions:.0}% of transitions go, {agglomerated:.0}% are agglomerated; \
             median {median:.3} s, 95% within {high:.3} s, most {most:.3} s, {:.1} ns a unit of work",
            1e9 * seconds / work
        );
    }
}

fn maps_a_run_back(reduced: &Reduced, allowed: Preserves) {
    let mut run = random_run(&reduced.net, &mut Random::new(0));
    if allowed == Preserves::Reachability {
        run.ending = Ending::Prefix;
    }
    let expanded = reduced.expand(&run, Order::Shuffled(0), &Meter::unlimited()).unwrap().unwrap();
    assert!(super::runs::replay(&reduced.given, &expanded, |_| ()).is_some());
}

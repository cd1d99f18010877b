//! Random runs of a net, and a replay that checks a run's firings and its ending.

use crate::net::{Ending, Firing, Marking, Net, Run};
use crate::testing::Random;

/// Whether these firings, which lead from `start` to `end`, can be repeated for ever.
fn repeats(net: &Net, lap: &[Firing], start: &Marking, end: &Marking) -> bool {
    let mut inhibitors = lap.iter().flat_map(|firing| net.inhibitors(firing.transition));
    !lap.is_empty() && net.places().all(|p| start[p] <= end[p]) && inhibitors.all(|arc| start[arc.0] == end[arc.0])
}

pub fn random_run(net: &Net, random: &mut Random) -> Run {
    let (mut markings, mut firings) = (vec![net.initial().clone()], Vec::new());
    let (shortest, longest) = (random.below(12), 2 + random.below(30));
    loop {
        let mut marking = markings[firings.len()].clone();
        let enabled: Vec<_> = net.transitions().filter(|&t| net.is_enabled(t, &marking)).collect();
        let is_loop = |&start: &usize| repeats(net, &firings[start..], &markings[start], &marking);
        let ending = if enabled.is_empty() {
            Some(Ending::Deadlock)
        } else if firings.len() >= longest {
            Some(Ending::Prefix)
        } else {
            (0..firings.len()).filter(|_| firings.len() >= shortest).find(is_loop).map(Ending::Loop)
        };
        if let Some(ending) = ending {
            return Run { firings, ending };
        }
        let transition = enabled[random.below(enabled.len())];
        let repeat = (0..1 + random.below(3)).take_while(|_| net.try_fire(transition, &mut marking)).count() as u64;
        firings.push(Firing { transition, repeat });
        markings.push(marking);
    }
}

/// What `read` sees at each marking of the stem and two laps. `None` if this is no run of the net.
pub fn replay<T>(net: &Net, run: &Run, read: impl Fn(&Marking) -> T) -> Option<Vec<T>> {
    let (mut marking, mut seen, mut ends) = (net.initial().clone(), vec![read(net.initial())], Vec::new());
    let (stem, lap) = run.stem_and_lap();
    for part in [stem, lap, lap] {
        for firing in part.iter().flat_map(|firing| std::iter::repeat_n(firing, firing.repeat as usize)) {
            net.try_fire(firing.transition, &mut marking).then(|| seen.push(read(&marking)))?;
        }
        ends.push(marking.clone());
    }
    let ends_well = match run.ending {
        Ending::Prefix => true,
        Ending::Deadlock => !net.transitions().any(|t| net.is_enabled(t, &ends[0])),
        Ending::Loop(_) => repeats(net, lap, &ends[0], &ends[1]),
    };
    ends_well.then_some(seen)
}

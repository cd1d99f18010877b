//! The jobs that work on a ledger: some for all its goals together, and some for each property.

use std::sync::Arc;

use parking_lot::Mutex;

use super::book::Book;
use super::ledger::Ledger;
use super::pursuit::Pursuit;
use crate::budget::{Meter, Work};
use crate::net::Ending;
use crate::portfolio::case::Credit;
use crate::portfolio::scheduler::{Job, Share};
use crate::portfolio::stage::Stage;
use crate::portfolio::{Strategy, Technique};
use crate::search::{Goal, Order, Sighting};
use crate::witness::ModelRun;

const FIRST_EFFORT: u64 = 300_000;
/// The jobs that take the goals of one global property in turn.
const LANES: usize = 2;

/// A ledger on one root.
struct Campaign {
    ledger: Arc<Ledger>,
    root: Arc<Stage>,
    /// On a skeleton, by goal: the least ceiling that it could still prove.
    floors: Mutex<hashbrown::HashMap<usize, Option<i128>>>,
}

impl Book for Campaign {
    fn wanted(&self, goal: usize) -> Option<i128> {
        let wanted = self.ledger.wanted(goal)?;
        match self.root.is_skeleton().then(|| self.floors.lock().get(&goal).copied()).flatten() {
            Some(floor) => floor.map(|floor| wanted.max(floor + 1)),
            None => Some(wanted),
        }
    }

    fn record(
        &self,
        stage: &Stage,
        run: &ModelRun,
        sightings: &[Sighting],
        credit: &Credit,
        meter: &Meter,
    ) -> Work<()> {
        if !stage.is_skeleton() {
            return self.ledger.record(stage, run, sightings, credit, meter);
        }
        for &Sighting { goal, value, .. } in sightings {
            let can_rise =
                run.ending == Ending::Prefix && matches!(self.ledger.goal_on(goal, &self.root), Some(Goal::Raise(..)));
            let mut floors = self.floors.lock();
            let floor = floors.entry(goal).or_insert(Some(value));
            *floor = floor.filter(|_| can_rise).map(|floor| floor.max(value));
        }
        Ok(())
    }

    fn cap(&self, goal: usize, ceiling: i128, stage: &Stage, credit: &Credit) {
        self.ledger.cap(goal, ceiling, stage, credit);
        if stage.is_skeleton() {
            self.floors.lock().entry(goal).and_modify(|floor| *floor = floor.filter(|&floor| floor < ceiling));
        }
    }
}

pub fn spawn(ledger: &Arc<Ledger>, root: &Arc<Stage>) {
    let (race, options) = (&ledger.race, &ledger.race.options);
    let campaign = Arc::new(Campaign { ledger: ledger.clone(), root: root.clone(), floors: Mutex::default() });
    let later = 0.002 + 1e-8 * root.ground.net.size() as f64;
    let shared = |name: &str, handicap, body: fn(&Campaign, &Job) -> Work<()>| {
        let own = campaign.clone();
        race.scheduler.spawn(name.to_owned(), &race.token, Share { weight: 4.0, handicap }, move |job| body(&own, job));
    };
    if options.uses(Technique::Walks) {
        shared("the walk for markings", 0.0, Campaign::walk);
    }
    if options.uses(Technique::Knowledge) && !root.is_direct() {
        shared("the state equation", later / 2.0, Campaign::solve);
    }
    if !matches!(options.strategy, Strategy::Walk | Strategy::Knowledge) {
        shared("the search for markings", later, Campaign::search);
    }
    for group in ledger.groups.iter().filter(|_| options.strategy == Strategy::Portfolio && !root.is_direct()) {
        for lane in 0..LANES.min(group.goals.len()) {
            let (own, goals) = (campaign.clone(), group.goals.clone().skip(lane).step_by(LANES));
            group.case.spawn("the pursuit", &group.case.token, Share { weight: 1.0, handicap: later }, move |job| {
                own.pursue(goals.clone(), job)
            });
        }
    }
}

impl Campaign {
    fn pursuit<'a>(&'a self, job: &'a Job) -> Pursuit<'a> {
        Pursuit { book: self, options: &self.ledger.race.options, meter: &job.meter }
    }

    fn open_goal(&self, number: usize, meter: &Meter) -> Work<Option<Goal>> {
        let goal = self.wanted(number).and_then(|_| self.ledger.goal_on(number, &self.root));
        meter.tick(if let Some(Goal::Reach(condition)) = &goal { 30 * condition.size() } else { 10 })?;
        Ok(goal)
    }

    /// Also gives the job `weight` for each open property, and one more.
    fn open_goals(&self, job: &Job, weight: f64) -> Work<Option<(Vec<usize>, Vec<Goal>)>> {
        let numbered = |number| Ok(self.open_goal(number, &job.meter)?.map(|goal| (number, goal)));
        let (numbers, goals): (Vec<_>, Vec<_>) =
            (0..self.ledger.len()).map(numbered).filter_map(Result::transpose).collect::<Work<_>>()?;
        job.set_weight(weight * (2 + numbers.len().min(16)) as f64);
        Ok((!numbers.is_empty()).then_some((numbers, goals)))
    }

    fn walk(&self, job: &Job) -> Work<()> {
        while let Some((numbers, goals)) = self.open_goals(job, if self.root.is_skeleton() { 0.05 } else { 0.3 })? {
            self.pursuit(job).walk(&self.root, &numbers, &goals, &[])?;
        }
        Ok(())
    }

    fn search(&self, job: &Job) -> Work<()> {
        let (pursuit, race) = (self.pursuit(job), &self.ledger.race);
        let (mut last_count, mut work) = (usize::MAX, if self.root.is_direct() { FIRST_EFFORT } else { u64::MAX });
        while let Some((numbers, mut goals)) = self.open_goals(job, if self.root.is_direct() { 0.1 } else { 0.4 })? {
            // With no goal closed, the same search would end the same way.
            if numbers.len() == last_count || (self.root.is_direct() && race.unfolded.get().is_some()) {
                break;
            }
            let stage = if race.options.uses(Technique::Reductions) {
                pursuit.reduce(&self.root, &mut goals)?
            } else {
                self.root.clone()
            };
            let is_stubborn = race.options.uses(Technique::Stubborn) && !stage.is_direct();
            let ended =
                job.meter.bounded(work, || pursuit.search(&stage, &numbers, &goals, Order::Breadth, is_stubborn))?;
            last_count = if ended.is_some() || work == u64::MAX { numbers.len() } else { usize::MAX };
            work = work.saturating_mul(6);
        }
        Ok(())
    }

    fn solve(&self, job: &Job) -> Work<()> {
        let (pursuit, mut effort) = (self.pursuit(job), FIRST_EFFORT + 20 * self.root.ground.net.size() as u64);
        let Some((numbers, mut goals)) = self.open_goals(job, 0.3)? else { return Ok(()) };
        numbers.iter().zip(&mut goals).try_for_each(|(&number, goal)| pursuit.bound(&self.root, number, goal))?;
        let mut open: Vec<_> = numbers.into_iter().zip(goals).collect();
        // In the race, each property's own job goes on from here, on a smaller net.
        let rounds = if self.ledger.race.options.strategy == Strategy::Portfolio
            && self.ledger.groups.len() == self.ledger.len()
        {
            2
        } else {
            6
        };
        for _ in 0..rounds {
            for (number, goal) in std::mem::take(&mut open) {
                match pursuit.solve(&self.root, number, &goal, effort)? {
                    Some(hint) => {
                        _ = job.meter.bounded(effort / 4, || pursuit.walk(&self.root, &[number], &[goal], &hint))?
                    }
                    None => open.push((number, goal)),
                }
            }
            effort *= 4;
        }
        Ok(())
    }

    fn pursue(&self, numbers: impl Iterator<Item = usize> + Clone, job: &Job) -> Work<()> {
        let (mut effort, mut is_any_open) = (FIRST_EFFORT + 30 * self.root.ground.net.size() as u64, true);
        while std::mem::take(&mut is_any_open) {
            for number in numbers.clone() {
                if let Some(goal) = self.open_goal(number, &job.meter)? {
                    is_any_open = true;
                    self.pursuit(job).round(&self.root, number, goal, effort)?;
                }
            }
            effort = (4 * effort).min(1 << 44);
        }
        Ok(())
    }
}

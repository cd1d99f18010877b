//! Follows the tokens of merged places along a run.

use hashbrown::HashMap;
use indexmap::IndexMap;

use crate::budget::{Meter, Work};
use crate::reduce::recipe::{Member, Pool, RecipeId, Routes};

/// Moves, each with the number of tokens that make it.
type Moves = Vec<(RecipeId, u64)>;

#[derive(Clone)]
pub struct Tokens {
    /// The marked members. The one that was fed last comes last.
    counts: IndexMap<Member, u64, hashbrown::DefaultHashBuilder>,
    total: u64,
}

impl Tokens {
    pub fn new(pool: &Pool) -> Self {
        Self { counts: pool.tokens.iter().copied().collect(), total: pool.tokens.iter().map(|entry| entry.1).sum() }
    }

    pub fn sorted(&self) -> Vec<(Member, u64)> {
        let mut counts: Vec<_> = self.counts.iter().map(|(&member, &count)| (member, count)).collect();
        counts.sort_unstable();
        counts
    }

    fn count(&self, member: Member) -> u64 {
        self.counts.get(&member).copied().unwrap_or(0)
    }

    fn change(&mut self, member: Member, taken: u64, given: u64) {
        let count = (self.counts.swap_remove(&member).unwrap_or(0) - taken).saturating_add(given);
        self.total = self.total.saturating_sub(taken).saturating_add(given);
        if count > 0 {
            self.counts.insert(member, count);
        }
    }

    /// Takes up to `most` from one member. Preferring the newest tokens lets a loop settle on the same choices.
    pub fn take_latest(&mut self, most: u64) -> Option<(Member, u64)> {
        let (member, taken) = self.counts.last().map(|(&member, &count)| (member, count.min(most)))?;
        self.change(member, taken, 0);
        Some((member, taken))
    }

    /// How many of `most` firings the pool can supply with no move in between, and what each member needs for them.
    pub fn batch(&self, sides: &[(Member, u64, u64)], most: u64) -> Option<(u64, Vec<(Member, u64)>)> {
        let spare = self.total.checked_sub(sides.iter().map(|side| side.1).sum())?;
        let loss: u64 = sides.iter().map(|side| side.1.saturating_sub(side.2)).sum();
        let more = spare.checked_div(loss).unwrap_or(u64::MAX).min(most - 1);
        let need = |&(member, taken, given): &(Member, u64, u64)| (member, taken + more * taken.saturating_sub(given));
        Some((more + 1, sides.iter().map(need).collect()))
    }

    pub fn fire(&mut self, sides: &[(Member, u64, u64)], times: u64) {
        for &(member, taken, given) in sides {
            self.change(member, taken.saturating_sub(given) * times, given.saturating_sub(taken).saturating_mul(times));
        }
    }

    /// Moves tokens until each member has what it needs. `None`, with nothing moved, if that cannot be done.
    pub fn gather(&mut self, needs: &[(Member, u64)], routes: Option<&Routes>, meter: &Meter) -> Work<Option<Moves>> {
        meter.tick(10 * needs.len())?;
        let mut moves = Moves::new();
        if needs.iter().all(|&(member, need)| self.count(member) >= need) {
            return Ok(Some(moves));
        }
        let suffices = needs.iter().map(|need| u128::from(need.1)).sum::<u128>() <= self.total.into();
        let Some(routes) = routes.filter(|_| suffices) else { return Ok(None) };
        let need_of = |member| needs.binary_search_by_key(&member, |need| need.0).map_or(0, |at| needs[at].1);
        for &(member, need) in needs {
            while self.count(member) < need {
                let mut donors = self.counts.iter().rev().enumerate();
                let Some((passed, (&donor, &count))) = donors.find(|(_, entry)| *entry.1 > need_of(*entry.0)) else {
                    return Ok(None);
                };
                let amount = (count - need_of(donor)).min(need - self.count(member));
                moves.extend(routes.path(donor, member, meter)?.into_iter().map(|step| (step, amount)));
                self.change(donor, amount, 0);
                self.change(member, 0, amount);
                meter.tick(5 * passed)?;
            }
        }
        Ok(Some(moves))
    }
}

impl Routes {
    /// Follows the way in from `from` and, backwards, the way out to `to`, in step, until the two meet.
    fn path(&self, from: Member, to: Member, meter: &Meter) -> Work<Vec<RecipeId>> {
        let (mut ends, mut moves) = ([from, to], [Vec::new(), Vec::new()]);
        let mut seen = ends.map(|end| HashMap::<Member, usize>::from([(end, 0)]));
        loop {
            meter.tick(20)?;
            for (side, tree) in [&self.inward, &self.outward].into_iter().enumerate() {
                if let Some(&length) = seen[1 - side].get(&ends[side]) {
                    moves[1 - side].truncate(length);
                    let [inward, outward] = moves;
                    return Ok(inward.into_iter().chain(outward.into_iter().rev()).collect());
                }
                if let Some((next, step)) = tree[ends[side]] {
                    ends[side] = next;
                    moves[side].push(step);
                    seen[side].insert(next, moves[side].len());
                }
            }
        }
    }
}

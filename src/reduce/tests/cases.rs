//! Small nets whose right reduction is known.

use super::runs::replay;
use crate::net::{Ending, Firing, Run};
use crate::reduce::*;
use crate::testing::{Graph, model_of, net_of};

fn reduced(net: &Arc<Net>, observed: &[usize], allowed: Preserves) -> Reduced {
    let observed = Observed { places: observed.iter().copied().map(PlaceId::new).collect(), deadlock: false };
    reduce(net, &observed, allowed, &Meter::unlimited()).unwrap()
}

fn expanded(reduced: &Reduced, repeat: u64, order: Order) -> Option<Vec<(usize, u64)>> {
    let run = Run { firings: vec![Firing { transition: TransitionId::new(0), repeat }], ending: Ending::Prefix };
    let run = reduced.expand(&run, order, &Meter::unlimited()).unwrap()?;
    Some(run.firings.iter().map(|firing| (firing.transition.index(), firing.repeat)).collect())
}

const MANY: u64 = 1 << 50;

#[test]
fn a_huge_repetition_is_not_unrolled() {
    let net = net_of(&[MANY, 0, 0], &[(&[(0, 1)], &[(1, 1)]), (&[(1, 2)], &[(2, 1)])]);
    let chosen = |rule: &Rule| rule.name == "pre-agglomeration";
    let observed = Observed { places: vec![PlaceId::new(2)], deadlock: false };
    let reduced = reduce_by(&net, &observed, chosen, &Meter::unlimited()).unwrap();
    assert!(reduced.agglomerated());
    assert_eq!(expanded(&reduced, MANY / 2, Order::Together), Some(vec![(0, MANY), (1, MANY / 2)]));
}

#[test]
fn a_huge_repetition_goes_round_a_free_cycle_at_once() {
    let net = net_of(&[MANY, 0, 0], &[(&[(0, 1)], &[(1, 1)]), (&[(1, 1)], &[(0, 1)]), (&[(1, 1)], &[(2, 1)])]);
    let observed = Observed { places: vec![PlaceId::new(2)], deadlock: false };
    let chosen = |rule: &Rule| ["free cycle", "idle transition"].contains(&rule.name);
    let reduced = reduce_by(&net, &observed, chosen, &Meter::unlimited()).unwrap();
    assert_eq!(expanded(&reduced, MANY, Order::Together), Some(vec![(0, MANY), (2, MANY)]));
}

#[test]
fn halves_that_must_alternate_too_often_are_refused() {
    let net = net_of(&[MANY, 1, 0], &[(&[(0, 1), (1, 1)], &[(2, 1)]), (&[(2, 1)], &[(1, 1)])]);
    let reduced = reduced(&net, &[0], Preserves::Shortening);
    assert_eq!(expanded(&reduced, 2, Order::Together), Some(vec![(0, 1), (1, 1), (0, 1), (1, 1)]));
    assert_eq!(expanded(&reduced, MANY, Order::Together), None);
}

#[test]
fn orders_move_only_the_invisible_halves() {
    // Post-agglomeration fuses t0 and t1, and pre-agglomeration t2 and t3. Places 0 and 5 are observed.
    let transitions: [(&[_], &[_]); 4] =
        [(&[(0, 1)], &[(1, 1)]), (&[(1, 1)], &[(2, 1)]), (&[(3, 1)], &[(4, 1)]), (&[(4, 1)], &[(5, 1)])];
    let net = net_of(&[1, 0, 0, 1, 0, 0], &transitions);
    let observed = Observed { places: [0, 5].map(PlaceId::new).to_vec(), deadlock: false };
    let reduced = reduce_by(&net, &observed, |rule| rule.name.ends_with("agglomeration"), &Meter::unlimited()).unwrap();
    let order_of = |order| -> Vec<_> {
        let run = Run::new(reduced.net.transitions(), Ending::Deadlock);
        let run = reduced.expand(&run, order, &Meter::unlimited()).unwrap().unwrap();
        assert!(replay(&net, &run, |_| ()).is_some());
        run.firings.iter().map(|firing| firing.transition.index()).collect()
    };
    assert_eq!(order_of(Order::Together), [0, 1, 2, 3]);
    assert_eq!(order_of(Order::Eager), [2, 0, 1, 3]);
    assert_eq!(order_of(Order::Lazy), [0, 2, 3, 1]);
}

#[test]
fn a_token_is_not_stranded() {
    let transitions: [(&[_], &[_]); 4] =
        [(&[(0, 1)], &[(1, 1)]), (&[(1, 1)], &[(2, 1)]), (&[(1, 1), (3, 1)], &[(4, 1)]), (&[(2, 1)], &[(5, 1)])];
    let observed = Observed { places: vec![PlaceId::new(5)], deadlock: false };
    let chosen = |rule: &Rule| rule.name == "partial post-agglomeration";
    let reduced = reduce_by(&net_of(&[1, 0, 0, 0, 0, 0], &transitions), &observed, chosen, &Meter::unlimited());
    assert_eq!(reduced.unwrap().rules(), []);
}

#[test]
fn a_constant_place_is_folded_into_conditions() {
    let net = net_of(&[5, 1, 0], &[(&[(0, 2), (1, 1)], &[(0, 2), (2, 1)])]);
    let reduced = reduced(&net, &[0, 2], Preserves::Words);
    let [constant, _, last] = [0, 1, 2].map(PlaceId::new);
    assert_eq!(reduced.sum(&[(constant, -3), (last, 2)]), (vec![(PlaceId::new(1), 2)], -15));
    assert_eq!(reduced.condition(&Condition::at_least(constant, 6)), Condition::Const(false));
}

#[test]
fn fused_transitions_get_distinct_ids() {
    let transitions: [(&[_], &[_]); 5] = [
        (&[(0, 1)], &[(1, 1)]),
        (&[(1, 1)], &[(2, 1)]),
        (&[(1, 1)], &[(3, 1)]),
        (&[(2, 1), (0, 1)], &[]),
        (&[(3, 2), (0, 2)], &[]),
    ];
    let net = net_of(&[6, 0, 0, 0], &transitions);
    let reduced = reduced(&net, &[0], Preserves::Shortening);
    let names = reduced.names(&model_of(&net).names);
    let ids: Vec<_> = reduced.net.transitions().map(|t| names.transitions.id(t.index())).collect();
    assert_eq!(ids, ["t3", "t4", "t0", "t0_1"]);
    assert_eq!(names.places.id(1), "p2");
}

#[test]
fn workers_that_are_not_observed_vanish() {
    let net = super::scale::workers(30);
    let reduced = reduced(&net, &[5, 10], Preserves::Shortening);
    assert!(Graph::of(&reduced.net, 10).is_some());
}

#[test]
fn tokens_that_come_together_may_leave_by_different_consumers() {
    let chosen = |rule: &Rule| rule.name == "post-agglomeration";
    for (initial, fed, fires) in [(0, 1, true), (0, 2, false), (1, 1, false)] {
        let net =
            net_of(&[1, initial, 0, 0], &[(&[(0, 1)], &[(1, fed)]), (&[(1, 1)], &[(2, 1)]), (&[(1, 1)], &[(3, 1)])]);
        let reduced = reduce_by(&net, &Observed::default(), chosen, &Meter::unlimited()).unwrap();
        assert_eq!(reduced.agglomerated(), fires, "{initial} at the start and {fed} from the feeder");
    }
}

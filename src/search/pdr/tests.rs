//! Random protocols of identical processes, against an exhaustive search of their states.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;

use super::*;
use crate::logic::spec::{Sort, Spec};
use crate::search::verify;
use crate::system::Approximation;
use crate::trace::{Truth, evaluate};

const PLACES: usize = 5;

fn system(text: &str) -> System {
    let spec = Arc::new(Spec::parse_for_test(text, Some(Sort::Int)));
    System::new(&spec, &spec.roots(), true, Approximation::Over, &Budget::unlimited()).unwrap()
}

fn generators(system: &System) -> Vec<Permutation> {
    symmetry::generators(system, u64::MAX, &Budget::unlimited()).unwrap()
}

fn each(
    items: impl Iterator<Item = usize>,
    operator: &str,
    text: impl Fn(usize) -> String,
) -> String {
    format!("({})", items.map(text).collect::<Vec<_>>().join(operator))
}

/// A process may go `from` one place `to` another, if no other process is at `unless`.
#[derive(Clone, Copy)]
struct Rule {
    from: usize,
    to: usize,
    unless: usize,
}

/// The protocol, asking whether two processes can be at the places of `goal`.
fn protocol(count: usize, rules: &[Rule], goal: [usize; 2]) -> String {
    let others = |own: usize| (0..count).filter(move |other| *other != own);
    let start = each(0..count, " & ", |own| format!("at{own} = 0"));
    let step = each(0..count, " | ", |own| {
        each(0..rules.len(), " | ", |rule| {
            let Rule { from, to, unless } = rules[rule];
            let waits = |other| format!("at{other} != {unless} & next(at{other}) = at{other}");
            format!("at{own} = {from} & next(at{own}) = {to} & {}", each(others(own), " & ", waits))
        })
    });
    let met = each(0..count, " | ", |own| {
        each(others(own), " | ", |other| format!("at{own} = {} & at{other} = {}", goal[0], goal[1]))
    });
    format!("{start} & G(wX False | {step}) & F {met}")
}

fn is_reachable(count: usize, rules: &[Rule], goal: [usize; 2]) -> bool {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![vec![0; count]]);
    while let Some(state) = pending.pop() {
        for own in (0..count).filter(|_| !seen.contains(&state)) {
            let has_other = |place| (0..count).any(|other| other != own && state[other] == place);
            if state[own] == goal[0] && has_other(goal[1]) {
                return true;
            }
            for rule in rules.iter().filter(|it| it.from == state[own] && !has_other(it.unless)) {
                pending.push([&state[..own], &[rule.to], &state[own + 1..]].concat());
            }
        }
        seen.insert(state);
    }
    false
}

#[test]
fn lemmas_and_their_images_decide_symmetric_protocols() {
    let budget = Budget::unlimited();
    let (mut traces, mut proofs) = (0, 0);
    for seed in 0..80 {
        let mut rng = Rng::with_seed(seed);
        let count = rng.usize(3..=4);
        let mut rules = Vec::new();
        for from in 0..PLACES {
            let to = if rng.u8(..4) == 0 { rng.usize(..PLACES) } else { (from + 1) % PLACES };
            rules.push(Rule { from, to, unless: rng.usize(1..PLACES) });
        }
        let goal = [rng.usize(1..PLACES), rng.usize(1..PLACES)];
        let text = protocol(count, &rules, goal);
        let system = system(&text);
        let symmetries = generators(&system);
        assert_eq!(symmetries.len(), count - 1, "{text}");
        let mut search = Search::new(&system, Tense::Next, None, symmetries, &budget);
        let is_limited = seed % 4 == 0;
        if is_limited {
            search.frames.table.largest_orbit = count;
        }
        match search.run(None, u64::MAX).unwrap().unwrap() {
            Finding::Trace(run) => {
                let truths = evaluate(&system.spec, &run, &budget).unwrap();
                assert_eq!(truths.into_iter().min(), Some(Truth::True), "{text}");
                traces += 1;
            }
            Finding::Closed(proof) => {
                assert!(!is_reachable(count, &rules, goal), "{text}");
                assert_eq!(verify::proof(&system, &proof, &budget), Ok(Ok(())), "{text}");
                proofs += 1;
            }
            _ => assert!(is_limited, "{text}"),
        }
    }
    assert!(traces >= 15 && proofs >= 15, "{traces} {proofs}");
}

#[test]
fn a_permutation_must_keep_every_constant_sort_and_direction() {
    let ring = "G(wnext(a) > b & wnext(b) > c & wnext(c) > a)";
    for (text, expected) in [
        ("G(wnext(a) > a & wnext(b) > b & wnext(c) > c)", 2),
        ("G(wnext(a) > a & wnext(b) > b & wnext(c) > c + 1)", 1),
        ("c : Real; G(wnext(a) >= a & wnext(b) >= b & wnext(c) >= c)", 1),
        ("G(p -> F q) & G(r -> F s)", 1),
        ("G(p -> F q) & G(r -> F s) & F q", 0),
        ("G(a = b) & G(wnext(a) != b & a != wnext(b))", 1),
        ("G(a < b) & G(wnext(a) != b & a != wnext(b))", 0),
        (ring, 1),
        (&format!("{ring} & a = 0"), 0),
    ] {
        assert_eq!(generators(&system(text)).len(), expected, "{text}");
    }
}

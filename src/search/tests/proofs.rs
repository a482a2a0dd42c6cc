//! Each kind of proof is accepted as it is found, and rejected once it is corrupted.

use super::super::technique::Finding;
use super::super::verify::{self, Flaw};
use super::super::{Failure, Invariant};
use super::*;
use crate::arith::{Affine, Constraint, Rat};
use crate::system::{Approximation, Cube, System, Tense};
use crate::trace::{Column, Run};
use Technique::{BackwardPdr, Bmc, ForwardPdr, Tableau, Widening};

/// `x` is 0, 2, 4, 6, 0 and so on.
const WHEEL: &str = "x = 0 & G(x < 6 -> wnext(x) = x + 2) & G(x >= 6 -> wnext(x) = 0) & F(x = 9)";
const SATISFIABLE: &str = "x = 0 & G(wnext(x) = x + 2) & F(x = 8)";

fn prove(technique: Technique, text: &str) -> (Arc<System>, Proof) {
    match run(&parse(text, Sort::Int), &using(&[technique], 100)).0 {
        Decision::Unsat(system, proof) => (system, Proof::clone(&proof)),
        other => panic!("{technique:?}: {other:?}"),
    }
}

fn invariant(technique: Technique, text: &str) -> (Arc<System>, Invariant) {
    let (system, Proof::Invariant(invariant)) = prove(technique, text) else { panic!() };
    (system, invariant)
}

fn system(text: &str, rigid: bool) -> System {
    let (spec, budget) = (parse(text, Sort::Int), Budget::unlimited());
    System::new(&spec, &spec.roots(), rigid, Approximation::Over, &budget).unwrap()
}

fn check(system: &System, proof: &Proof) -> Result<(), Flaw> {
    verify::proof(system, proof, &Budget::unlimited()).unwrap()
}

fn check_changed(
    system: &System,
    invariant: &Invariant,
    change: impl FnOnce(&mut Invariant),
) -> Result<(), Flaw> {
    let mut invariant = invariant.clone();
    change(&mut invariant);
    check(system, &Proof::Invariant(invariant))
}

fn cubes(invariant: &mut Invariant) -> &mut Vec<Cube> {
    invariant.within.as_mut().unwrap()
}

#[test]
fn the_tableau_needs_each_of_its_nodes() {
    let (system, proof) = invariant(Tableau, WHEEL);
    assert_eq!(check_changed(&system, &proof, |_| {}), Ok(()));
    let without = |at| check_changed(&system, &proof, |it| drop(cubes(it).remove(at)));
    assert_eq!(
        [0, 1, 2, 3].map(without),
        [Flaw::Init, Flaw::Step, Flaw::Step, Flaw::Step].map(Err)
    );
    let everything = |it: &mut Invariant| cubes(it).push(Cube::default());
    assert_eq!(check_changed(&system, &proof, everything), Err(Flaw::Stop));
    assert_eq!(check_changed(&system, &proof, |it| cubes(it)[1].label.clear()), Err(Flaw::Step));
}

/// Such a union is checked through its index, with the solver loaded several times.
#[test]
fn a_long_tableau_needs_each_of_its_nodes() {
    let (system, proof) = invariant(Tableau, "x = 0 & G(x < 1000 & wnext(x) = x + 1) & F(x = -1)");
    for at in [1, 500, 999] {
        let result = check_changed(&system, &proof, |it| drop(cubes(it).remove(at)));
        assert_eq!(result, Err(Flaw::Step), "{at}");
    }
}

#[test]
fn an_invariant_may_not_speak_of_the_next_state() {
    let (system, proof) = invariant(Tableau, WHEEL);
    let shift = |it: &mut Invariant| {
        let row = &mut cubes(it)[0].history[0];
        *row = row.rename(|var| system.layout.shift(var, Tense::Next));
    };
    assert_eq!(check_changed(&system, &proof, shift), Err(Flaw::Malformed));
}

#[test]
fn facts_must_be_true_and_enough() {
    let text = "p(0) & X X !p(0)";
    let (rigid, proof) = invariant(Tableau, text);
    assert!(proof.facts.iter().any(|facts| !facts.is_empty()));
    let move_all = |it: &mut Invariant| {
        it.facts.iter_mut().flatten().for_each(|fact| fact.arguments[0] = (&Rat::ONE).into());
    };
    assert_eq!(check_changed(&rigid, &proof, move_all), Err(Flaw::Step));
    let forget = |it: &mut Invariant| {
        it.facts.clear();
        cubes(it).iter_mut().for_each(|cube| cube.history.clear());
    };
    assert_eq!(check_changed(&rigid, &proof, forget), Err(Flaw::Step));
    assert_eq!(check_changed(&system(text, false), &proof, |_| {}), Err(Flaw::Malformed));
}

#[test]
fn lemmas_in_either_direction_are_needed() {
    let (system, proof) = invariant(ForwardPdr, WHEEL);
    assert_eq!(check_changed(&system, &proof, |it| cubes(it).clear()), Err(Flaw::Init));
    assert_eq!(check_changed(&system, &proof, |it| it.within = None), Err(Flaw::Stop));

    let (system, proof) = invariant(BackwardPdr, WHEEL);
    assert_eq!(check_changed(&system, &proof, |it| it.outside.clear()), Err(Flaw::Stop));
    // The first state, and one that takes two steps to reach.
    let x = proof.outside.iter().flat_map(|cube| &cube.history).flat_map(Constraint::vars).next();
    let x = Affine::from(x.unwrap());
    for (value, flaw) in [(0, Flaw::Init), (4, Flaw::Step)] {
        let row = Constraint::equal(&x, &(&Rat::from(value)).into()).unwrap();
        let lemma = Cube { label: Vec::new(), history: vec![row] };
        assert_eq!(check_changed(&system, &proof, |it| it.outside.push(lemma)), Err(flaw));
    }
}

#[test]
fn a_widened_region_needs_its_congruence() {
    let (system, proof) =
        invariant(Widening, "x = 0 & G(wnext(x) = x + 10 | wnext(x) = x - 4) & F(x = 77)");
    let weaken = |it: &mut Invariant| {
        cubes(it).iter_mut().for_each(|cube| cube.history.retain(|row| row.modulus().is_none()));
    };
    assert_eq!(check_changed(&system, &proof, weaken), Err(Flaw::Step));
}

#[test]
fn a_depth_must_be_out_of_reach_with_no_stop_before_it() {
    let (dying, Proof::Depth(steps)) = prove(Bmc, "x = 0 & G(x < 4 & wnext(x) = x + 1) & F(x = 9)")
    else {
        panic!()
    };
    assert_eq!(check(&dying, &Proof::Depth(steps)), Ok(()));
    assert_eq!(check(&dying, &Proof::Depth(3)), Err(Flaw::Depth));
    let stopping = system("x = 0 & G(x < 4 & wnext(x) = x + 1) & F(x = 3)", true);
    assert_eq!(check(&stopping, &Proof::Depth(steps)), Err(Flaw::Stop));

    let short = "p(0) & X(!p(0) & wX False)";
    assert_eq!(check(&system(short, true), &Proof::Depth(2)), Ok(()));
    assert_eq!(check(&system(short, false), &Proof::Depth(2)), Err(Flaw::Stop));
}

type Sabotage = fn(Technique, Finding) -> Finding;

/// The decision, and the faults reported.
fn sabotaged(
    text: &str,
    techniques: &[Technique],
    sabotage: Sabotage,
) -> (Result<Decision, Failure>, Vec<String>) {
    let (spec, limits) = (parse(text, Sort::Int), Limits::default());
    let settings = Settings { sabotage: Some(sabotage), ..using(techniques, 100) };
    let decision = decide(&spec, &spec.roots(), &settings, &limits, &mut Work::default());
    (decision, limits.monitor.take_faults())
}

#[test]
fn a_technique_that_fails_its_check_is_dropped_and_reported() {
    let sabotages: [(Sabotage, &str); 3] = [
        (
            |by, found| if by == Tableau { Finding::Closed(Proof::Depth(2)) } else { found },
            "its proof fails the check",
        ),
        (
            |by, found| match found {
                Finding::Trace(run) if by == Tableau => {
                    let columns = vec![Column::Numbers(vec![Rat::ZERO; run.len])];
                    Finding::Trace(Run { columns, ..run })
                }
                other => other,
            },
            "the evaluator rejects its trace",
        ),
        (|by, found| if by == Tableau { panic!("on purpose") } else { found }, "it panicked"),
    ];
    for (sabotage, cause) in sabotages {
        let (decision, faults) = sabotaged(SATISFIABLE, &[Tableau, Bmc], sabotage);
        assert!(matches!(decision, Ok(Decision::Sat(_))), "{decision:?}");
        assert!(
            matches!(&faults[..], [only] if only.contains("`tableau`") && only.contains(cause))
        );
        let (decision, _) = sabotaged(SATISFIABLE, &[Tableau], sabotage);
        assert!(matches!(decision, Err(Failure::Internal(_))), "{decision:?}");
    }
}

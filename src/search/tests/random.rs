//! Random formulas: against every short trace, and against the guarantee of their fragment.

use super::formulas::{Atoms, Formulas};
use super::*;
use crate::arith::Rat;
use crate::logic::fragments::classify;
use crate::trace::{Column, Interpretation, Run, Truth, evaluate};

const ALL_ATOMS: [Atoms; 5] =
    [Atoms::Order, Atoms::Periodic, Atoms::Linear, Atoms::Piecewise, Atoms::Symbols];

/// Whether some trace of `len` instants satisfies it, with all values and tables in `0..values`.
fn has_small_trace(spec: &Spec, len: usize, values: u64) -> bool {
    let budget = Budget::unlimited();
    for mut code in 0.. {
        let mut digit = |sort| {
            let base = if sort == Sort::Bool { 2 } else { values };
            let digit = code % base;
            code /= base;
            Rat::from(digit as i64)
        };
        let mut run = Run::blank(spec, len, true);
        for column in &mut run.columns {
            match column {
                Column::Truths(all) => all.fill_with(|| !digit(Sort::Bool).is_zero()),
                Column::Numbers(all) => all.fill_with(|| digit(Sort::Int)),
            }
        }
        for (symbol, meaning) in spec.symbols.iter().zip(&mut run.symbols) {
            let Interpretation::Rigid(table) = meaning else { continue };
            table.entries =
                (0..values as i64).map(|at| (vec![at.into()], digit(symbol.result))).collect();
        }
        if code > 0 {
            break;
        } else if evaluate(spec, &run, &budget).unwrap().iter().all(|truth| *truth == Truth::True) {
            return true;
        }
    }
    false
}

#[test]
fn bounded_search_agrees_with_every_short_trace() {
    let mut answers = [0, 0];
    for (seed, atoms) in (0..150).zip(ALL_ATOMS.into_iter().cycle()) {
        let (values, range) = match atoms {
            Atoms::Symbols => (2, "0 <= x <= 1 & 0 <= y <= 1 & 0 <= f(x) <= 1"),
            _ => (3, "0 <= x <= 2 & 0 <= y <= 1"),
        };
        let text = format!(
            "{}; G({range} & 0 <= {})",
            Formulas::new(seed, atoms).specification(),
            if values == 2 { "f(y) <= 1" } else { "y" }
        );
        let instants = if seed % 4 == 0 && atoms != Atoms::Piecewise { 3 } else { 2 };
        let short = parse(&format!("{text}; !{} True", "X ".repeat(instants)), Sort::Int);
        let expected = (1..=instants).any(|len| has_small_trace(&short, len, values));
        answers[usize::from(expected)] += 1;
        for prune in [true, false] {
            let settings = Settings { prune, ..using(&[Technique::Tableau], 100) };
            assert_eq!(verdict(&short, &settings), Some(expected), "{text}");
        }
        let bounded = Settings { bound: Some(instants - 1), ..Settings::default() };
        assert_eq!(verdict(&parse(&text, Sort::Int), &bounded) == Some(true), expected, "{text}");
    }
    assert!(answers[0] > 15 && answers[1] > 15, "{answers:?}");
}

#[test]
fn every_technique_alone_gives_the_same_verdict() {
    let mut answers = [[0, 0]; Technique::ALL.len()];
    for (seed, atoms) in (1_000..1_400).zip(ALL_ATOMS.into_iter().cycle()) {
        let is_real = seed % 2 == 0 && !matches!(atoms, Atoms::Periodic | Atoms::Piecewise);
        let text = Formulas::new(seed, atoms).specification();
        let spec = parse(&text, if is_real { Sort::Real } else { Sort::Int });
        let (rigid, mut seen) = (seed % 3 != 0, None);
        let mut agree = |settings| {
            let found = verdict(&spec, &Settings { rigid, ..settings })?;
            assert_eq!(*seen.get_or_insert(found), found, "{text}");
            Some(found)
        };
        for (technique, answers) in Technique::ALL.into_iter().zip(&mut answers) {
            if let Some(found) = agree(Settings { patience: 600_000, ..using(&[technique], 0) }) {
                answers[usize::from(found)] += 1;
            }
        }
        agree(Settings { prune: false, patience: 100_000, ..using(&[Technique::Tableau], 0) });
    }
    // Of 400 formulas, about 300 have no trace. Unrolling refutes only those whose runs die out,
    // and widening and acceleration run only on those that compute.
    let floors = [[275, 90], [205, 90], [285, 88], [285, 88], [110, 0], [103, 22]];
    for ([unsat, sat], [least_unsat, least_sat]) in answers.into_iter().zip(floors) {
        assert!(unsat >= least_unsat && sat >= least_sat, "{answers:?}");
    }
}

#[test]
fn both_lp_routes_build_the_same_tableau() {
    let mut compared = 0;
    for seed in 3_000..3_100 {
        let text = Formulas::new(seed, Atoms::Linear).specification();
        let spec = parse(&text, Sort::Real);
        // Breadth first, so that the order of the nodes does not follow the work done.
        let settings = Settings { bound: Some(3), ..using(&[Technique::Tableau], 100) };
        let [exact, float] = [Route::Exact, Route::Float].map(|route| {
            let (decision, nodes) = run_by(route, &spec, &spec.roots(), &settings);
            (std::mem::discriminant(&decision), nodes)
        });
        assert_eq!(exact, float, "{text}");
        compared += usize::from(exact.1 > 5);
    }
    assert!(compared >= 30, "{compared}");
}

#[test]
fn the_tableau_alone_decides_what_classify_calls_decidable() {
    let mut decided = [0; ALL_ATOMS.len()];
    for seed in 2_000..3_000 {
        let kind = seed as usize % ALL_ATOMS.len();
        let mut formulas = Formulas::new(seed, ALL_ATOMS[kind]);
        (formulas.shifts, formulas.loops) = (seed % 7 != 0, seed % 3 != 0);
        let is_real =
            seed % 2 == 0 && !matches!(formulas.atoms, Atoms::Periodic | Atoms::Piecewise);
        let text = formulas.specification();
        let spec = parse(&text, if is_real { Sort::Real } else { Sort::Int });
        if classify(&spec).guarantees_termination() {
            let (decision, nodes) = run(&spec, &using(&[Technique::Tableau], 300));
            assert!(!matches!(decision, Decision::Unknown(_)) && nodes < 5_000, "{nodes}: {text}");
            decided[kind] += 1;
        }
    }
    assert!(decided.iter().all(|count| *count > 40), "{decided:?}");
}

#[test]
fn the_trace_does_not_depend_on_the_threads() {
    let mut traces = 0;
    for seed in 4_000..4_060 {
        let text = Formulas::new(seed, Atoms::Linear).specification();
        let spec = parse(&format!("{text}; n = 0; G(wnext(n) = n + 1); F(n = 25)"), Sort::Int);
        let [one, four] = [1, 4].map(|threads| {
            match run(&spec, &Settings { threads, ..using(&Technique::ALL, 1) }).0 {
                Decision::Sat(run) => Some(run),
                _ => None,
            }
        });
        traces += usize::from(one.is_some());
        assert_eq!(one, four, "{text}");
    }
    assert!(traces > 5);
}

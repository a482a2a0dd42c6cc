//! A trace is drawn first, and then formulas that it satisfies. So UNSAT is wrong, and so is a
//! proof that only the check has stopped. Each theory is tried with each technique alone.

use fastrand::Rng;

use super::*;
use crate::arith::Rat;
use crate::trace::{Column, Interpretation, Run, Truth, evaluate};

const FORMULAS: u64 = 60;
/// Every variable and function takes its values below this.
const VALUES: i64 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Theory {
    Linear,
    Periodic,
    Symbols,
    Products,
    Quantifiers,
    Past,
}

/// `S`, `T` and `U` stand for terms, `~` for a comparison, and `K` for a small modulus.
fn atoms(theory: Theory) -> &'static [&'static str] {
    match theory {
        Theory::Linear | Theory::Past => &["S ~ T", "S + T ~ U", "K * S - T ~ U + 1"],
        Theory::Periodic => &["S % K = (T + 1) % K", "S div K = T", "(S + T) % K ~ U"],
        Theory::Symbols => {
            &["p(0)", "p(1)", "p(S)", "q(S, T)", "f(S) ~ T", "f(1) = 1", "f(0) = 1", "f(f(S)) = T"]
        }
        Theory::Products => &["S * T ~ U", "S * S ~ T + U", "abs(S - T) = max(U, 1)"],
        Theory::Quantifiers => &[
            "exists u : Int . (K * u ~ S & u >= T)",
            "forall u : Int . (u <= S | u + 1 ~ T | u > 2)",
            "forall u : Int . exists v : Int . (K * v ~ u + S & v ~ u + T)",
        ],
    }
}

/// `A` and `B` stand for literals.
const FUTURE: &[&str] = &[
    "A | B",
    "X A",
    "X(A | B)",
    "X X A",
    "F A",
    "G(A | B)",
    "A U B",
    "A R B",
    "F(A & X B)",
    "G(A -> wX B)",
    "G(A -> F[1,2] B)",
];
const PAST: &[&str] =
    &["F(A & Y B)", "G(A -> O B)", "G(A -> Z B)", "X X(A S B)", "F(A T B)", "X X H A", "X A"];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn atom(rng: &mut Rng, theory: Theory) -> String {
    let shifted =
        if theory == Theory::Past { ["wprev(x)", "prev(y)"] } else { ["wnext(x)", "next(y)"] };
    let terms = ["x", "y", "x", "y", "0", "1", "2", shifted[0], shifted[1]];
    let shape = pick(rng, atoms(theory));
    let modulus = pick(rng, &["2", "3", "4"]);
    let fill = |letter| match letter {
        'S' | 'T' | 'U' => pick(rng, &terms).to_owned(),
        '~' => pick(rng, &["=", "!=", "<", "<="]).to_owned(),
        'K' => modulus.to_owned(),
        other => other.to_string(),
    };
    shape.chars().map(fill).collect()
}

/// Requirements over a few atoms, so that they bear on each other. The first is a counter, which
/// gives widening and acceleration something to do.
fn candidates(rng: &mut Rng, theory: Theory, len: usize) -> String {
    let atoms: Vec<_> = (0..rng.usize(2..6)).map(|_| atom(rng, theory)).collect();
    let mut text = format!("n = 0 & G(wnext(n) = n + 1) & F(n = {});", len - 1);
    for _ in 0..14 {
        let shape = pick(rng, if theory == Theory::Past { PAST } else { FUTURE });
        for letter in shape.chars() {
            text += &match letter {
                'A' | 'B' => {
                    format!("{}({})", pick(rng, &["", "!"]), atoms[rng.usize(..atoms.len())])
                }
                other => other.to_string(),
            };
        }
        text += ";";
    }
    text
}

fn draw_trace(rng: &mut Rng, spec: &Spec, len: usize) -> Run {
    let mut run = Run::blank(spec, len, true);
    for (variable, column) in spec.variables.iter().zip(&mut run.columns) {
        let Column::Numbers(numbers) = column else { continue };
        for (instant, number) in (0..).zip(numbers) {
            *number = if variable.name == "n" { instant } else { rng.i64(0..VALUES) }.into();
        }
    }
    for (symbol, meaning) in spec.symbols.iter().zip(&mut run.symbols) {
        let Interpretation::Rigid(table) = meaning else { continue };
        let results = if symbol.result == Sort::Bool { 2 } else { VALUES };
        for code in 0..VALUES * VALUES {
            let point = [code % VALUES, code / VALUES].map(Rat::from);
            let point = point[..symbol.arguments.len()].to_vec();
            table.entries.insert(point, rng.i64(0..results).into());
        }
    }
    run
}

/// How many of the theory's formulas each technique finds a trace for.
fn traces_found(theory: Theory) -> [u64; Technique::ALL.len()] {
    let mut found = [0; Technique::ALL.len()];
    for seed in 0..FORMULAS {
        let rng = &mut Rng::with_seed(seed);
        let len = rng.usize(3..6);
        let is_real = seed % 2 == 0 && !matches!(theory, Theory::Periodic | Theory::Quantifiers);
        let spec =
            parse(&candidates(rng, theory, len), if is_real { Sort::Real } else { Sort::Int });
        let truths = evaluate(&spec, &draw_trace(rng, &spec, len), &Budget::unlimited()).unwrap();
        let satisfied = spec.roots().into_iter().zip(truths).filter(|(_, is)| *is == Truth::True);
        let roots: Vec<_> = satisfied.map(|(root, _)| root).collect();
        for (technique, found) in Technique::ALL.into_iter().zip(&mut found) {
            // Without the counter the tableau can run out of nodes, and claim UNSAT.
            let needs_counter = matches!(technique, Technique::Widening | Technique::Acceleration);
            let roots = if needs_counter || seed % 4 == 0 { &roots[..] } else { &roots[1..] };
            match run_by(
                Route::BySize,
                &spec,
                roots,
                &using(&[technique], if needs_counter { 1 } else { 8 }),
            )
            .0
            {
                Decision::Unsat(..) => panic!("{technique:?} refutes {}", texts(&spec, roots)),
                decision => *found += u64::from(decision.is_verdict()),
            }
        }
    }
    found
}

/// `floors` are in the order of [`Technique::ALL`], of [`FORMULAS`] each. The first four must
/// find every trace where the theory is exact. The other floors are a tenth below what is found.
#[track_caller]
fn plant(theory: Theory, floors: [u64; Technique::ALL.len()]) {
    let found = traces_found(theory);
    assert!(found.iter().zip(floors).all(|(found, floor)| *found >= floor), "{found:?}");
}

#[test]
fn linear() {
    plant(Theory::Linear, [60, 60, 60, 60, 31, 54]);
}

#[test]
fn periodic() {
    plant(Theory::Periodic, [60, 60, 60, 60, 45, 53]);
}

/// Acceleration takes no symbols, and lemmas about one state cannot keep them rigid.
#[test]
fn symbols() {
    plant(Theory::Symbols, [60, 60, 37, 36, 32, 0]);
}

/// Products are undecidable, and acceleration gets only the formulas whose products are unused.
#[test]
fn products() {
    plant(Theory::Products, [50, 54, 49, 49, 18, 17]);
}

#[test]
fn quantifiers() {
    plant(Theory::Quantifiers, [60, 60, 60, 60, 48, 54]);
}

/// Widening is there to refute. With the past it gives up before it comes to a trace.
#[test]
fn past() {
    plant(Theory::Past, [60, 60, 60, 60, 0, 54]);
}

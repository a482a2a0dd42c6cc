//! Formulas whose verdicts are known.

use super::super::Doubt;
use super::*;
use crate::system::Culprit;
use Sort::{Int, Real};
use Technique::{Acceleration, Tableau, Widening};

const DRIFT: &str = "x < 0 & y = 1 & ((next(y) > y & next(x) <= x) U x = y)";

fn expect(techniques: &[Technique], cases: &[(Sort, bool, &str)]) {
    let settings = using(techniques, 200);
    for (sort, expected, text) in cases {
        assert_eq!(verdict(&parse(text, *sort), &settings), Some(*expected), "{text}");
    }
}

#[test]
fn the_papers_examples() {
    expect(
        &[Tableau],
        &[
            (Real, false, DRIFT),
            (Int, false, DRIFT),
            (Int, true, "(y >= x U x = y) & G(wnext(x) > x)"),
            (Int, false, "G(next(x) > x)"),
            (Int, false, "F(p(next(x)) & X !p(x))"),
            (Int, true, "(x > y U x + y = 2 * z) & G(x + y > 0)"),
            (Real, true, "(next(x) > x & next(y) > y) U x + y > 10"),
            (Int, true, "(y ≡_3 x U x > 42) & F(x + y = z)"),
            (Int, true, "p(x, next(y)) U next(x) = x + y"),
        ],
    );
}

#[test]
fn the_papers_histories_are_the_kept_ones() {
    let spec = parse(DRIFT, Real);
    let settings = using(&[Tableau], 1);
    let histories = |spec| {
        let (Decision::Unsat(_, proof), nodes) = run(&spec, &settings) else { panic!() };
        let Proof::Invariant(invariant) = &*proof else { panic!() };
        let cubes = invariant.within.iter().flatten();
        (cubes.map(|cube| cube.history.clone()).collect::<Vec<_>>(), nodes)
    };
    let history =
        |text: &str| histories(parse(&format!("x, y : Real; {text}; G X True"), Real)).0.remove(0);
    let (kept, nodes) = histories(spec.clone());
    assert_eq!(kept, [history("x < 0 & y = 1"), history("x < 0 & y > 1")]);
    assert!(nodes <= 3);
    assert_eq!(verdict(&spec, &Settings { prune: false, ..settings }), None);
}

#[test]
fn what_a_quantifier_does_not_reach_stays_whole() {
    let unrelated: String = (0..40).map(|i| format!(" | (a{i} & y > {i})")).collect();
    let all = format!("forall u : Real . (u < x | u > 3{unrelated})");
    expect(
        &[Tableau],
        &[
            (Real, true, &format!("x = 0 & {all}")),
            (Real, false, &format!("x = 0 & y = 0 & {all}")),
        ],
    );
}

#[test]
fn many_constraints_on_one_form_take_linear_work() {
    for (sort, relation) in [(Real, ">"), (Int, "!=")] {
        let text: String = (0..10_000).map(|i| format!("G(x {relation} {i} & x >= 0);")).collect();
        assert_eq!(verdict(&parse(&text, sort), &using(&[Technique::Bmc], 10)), Some(true));
    }
}

#[test]
fn rigid_facts_outlive_their_variables() {
    let forgotten = "0 <= x <= 1 & p(x) & X X(!p(0) & !p(1))";
    expect(
        &[Tableau],
        &[
            (Int, false, forgotten),
            (Real, true, forgotten),
            (Int, false, "G(0 <= x <= 1) & F(f(x) = 1) & F(f(x) = 2) & F(f(x) = 3)"),
            (Int, false, "G(exists u : Int . (u = x & p(u))) & F !p(x)"),
        ],
    );
    let flexible = Settings { rigid: false, ..using(&[Tableau], 10) };
    assert_eq!(verdict(&parse(forgotten, Int), &flexible), Some(true));
}

/// Two branches give the same old value to different applications.
#[test]
fn a_lemma_about_one_branchs_facts_does_not_reach_another() {
    expect(
        &[Tableau],
        &[
            (Int, true, "(p(0) | p(1)) & X !p(0)"),
            (Int, true, "(p(1) | p(0)) & X !p(0)"),
            (Real, true, "(p(0) | q(0)) & X X !p(0)"),
            (Int, true, "(f(0) = 1 | f(1) = 1) & X(f(0) = 2)"),
            (Int, true, "(f(1) = 1 | f(0) = 1) & X(f(0) = 2)"),
            (Int, false, "(p(0) | p(1)) & X(!p(0) & !p(1))"),
        ],
    );
}

#[test]
fn what_linear_arithmetic_cannot_state_is_decided_only_where_it_does_not_matter() {
    expect(
        &Technique::ALL,
        &[
            (Real, true, "c = 1 & G(wnext(c) = 2 * c) & F(1 / c < 0.1)"),
            (Real, false, "c = 4 & G(wnext(c) = c) & F(x * c = 2 & x > 1)"),
            (Real, false, "x * y > 1 & F(a & !a)"),
            (Real, true, "x * x = 2 | a"),
            (Real, true, "x = 0 & G(wnext(x) = x + 1) & G(x != 0 -> y = 6 / x) & F(y = 2 & x = 3)"),
            (Int, false, "x = 2 & y / x = z & y % 2 = 1"),
            (Int, false, "x = 3 & y / x = z & y > 100 & y % 3 != 0"),
            (Int, false, "x = 2 & z < y / x < z + 0.5"),
            (Int, true, "x = 2 & z < y / x <= z + 0.5"),
        ],
    );
    let doubt = |text| match run(&parse(text, Real), &Settings::default()).0 {
        Decision::Unknown(doubt) => doubt,
        other => panic!("{text}: {other:?}"),
    };
    assert!(matches!(doubt("x * x = 2"), Doubt::Beyond(Culprit::Nonlinear(_))));
    assert!(matches!(doubt("c = 0 & x / c = 1"), Doubt::DivisionByZero(_)));
    let late = parse("(x = 0 & X(x = 2 & 1 / x = 0.5)) | X X X a", Real);
    assert_eq!(verdict(&late, &Settings { bound: Some(1), ..Settings::default() }), Some(true));
    let successor = "forall u : Real . f(u) > u";
    assert!(matches!(doubt(successor), Doubt::Beyond(Culprit::Quantifier(_))));
}

#[test]
fn generalising_closes_counters_and_controllers() {
    expect(
        &[Widening],
        &[
            (Int, false, "x = 0 & G(wnext(x) = x + 1) & F(x = -1)"),
            (Int, false, "x = 0 & G(x = wprev(x) + 3) & F(x = 1000)"),
            (Int, false, "x = 0 & G(wnext(x) = x + 10 | wnext(x) = x - 4) & F(x = 77)"),
            (Int, false, "x = 1 & G(wnext(x) = 2 * x | wnext(x) = x - 3) & F(x = 0)"),
            (
                Int,
                false,
                "x = 0 & y = 0 & G(wnext(x) = x + 1 & (wnext(y) = y + 2 | wnext(y) = y + 3)) & F(y = 4 * x + 1)",
            ),
            (
                Int,
                false,
                "x = 0 & y = 0 & G(wnext(x) = x + 1 & (x < 900 -> wnext(y) = y) & (x >= 900 -> wnext(y) = y + 2)) & F(x = 5000 & y != 8200)",
            ),
            (Real, false, "x = 0 & G(wnext(x) = 0.99 * x + 1) & F(x >= 100)"),
            (
                Real,
                false,
                "x = 0 & y = 0 & G(-1 <= u <= 1 & wnext(x) = x / 2 + y / 4 + u & wnext(y) = x / 4 + y / 2) & F(x > 2.7)",
            ),
        ],
    );
}

#[test]
fn the_tableau_generalises_once_it_has_passed_the_goal() {
    let triangular = "i = 0 & s = 0 & G(wnext(i) = i + 1 & wnext(s) = s + i)";
    let both = using(&[Tableau, Widening], 200);
    for (goal, expected) in [(100_000, false), (100_128, true)] {
        let spec = parse(&format!("{triangular} & F(s = {goal})"), Int);
        assert_eq!(verdict(&spec, &both), Some(expected));
    }
    expect(&both.techniques, &[(Real, false, "x = 0 & G(wnext(x) = x + 2) & F(x = 101)")]);
}

#[test]
fn leaping_reaches_distant_goals() {
    expect(
        &[Acceleration],
        &[
            (Int, true, "x = 0 & G(wnext(x) = x + 6 | wnext(x) = x - 9) & F(x = 30003)"),
            (Real, true, "x = 0 & G(wnext(x) = x + 0.5) & F(x = 5000)"),
            (Int, true, "x = 0 & y = 0 & G(wnext(x) = x + 1 & wnext(y) = y + x % 2) & F(y = 4000)"),
            (Int, true, "x = 0 & (next(x) = x + 1 U (x > 9000 & a & (next(x) = x - 7 U x = 3)))"),
        ],
    );
    let spec = parse("x = 0 & G(wnext(x) = x + 1) & F(x = 1e15)", Int);
    let (decision, _) = run(&spec, &using(&[Acceleration], 10));
    assert!(matches!(decision, Decision::Rounds(_)));
}

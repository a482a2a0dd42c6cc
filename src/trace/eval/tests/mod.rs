mod forms;

use std::collections::BTreeMap;

use fastrand::Rng;

use super::*;
use crate::arith::Rat;
use crate::logic::spec::{Binary, Formula, FormulaId, Sort, Unary};
use crate::trace::read::{LogOptions, read};

const WORK: u64 = 50_000_000;

/// The truth of a formula, over `Int` unless it says otherwise, on a CSV log.
fn truth(formula: &str, log: &str) -> Truth {
    let spec = Spec::parse_for_test(formula, Some(Sort::Int));
    let (run, budget) =
        (read(&spec, log.as_bytes(), &LogOptions::default()).unwrap().0, Budget::unlimited());
    let truths = budget.within(WORK, || evaluate(&spec, &run, &budget)).unwrap();
    truths.unwrap_or_else(|| panic!("too much work: {formula}")).into_iter().min().unwrap()
}

fn assert_all(expected: Truth, log: &str, formulas: &[&str]) {
    for formula in formulas {
        assert_eq!(truth(formula, log), expected, "{formula}");
        assert_eq!(truth(&format!("!({formula})"), log), !expected, "!({formula})");
    }
}

#[test]
fn a_column_against_a_constant_is_read_as_any_other_atom() {
    for (left, right) in
        [("=", "="), ("!=", "!="), ("<", ">"), ("<=", ">="), (">", "<"), (">=", "<=")]
    {
        assert_all(Truth::True, "x\n3\n4\n5", &[&format!("G(x {left} 4 <-> 4 {right} x)")]);
    }
}

#[test]
fn atoms_that_look_past_an_end_go_by_how_they_are_written() {
    let holding = [
        "wnext(x) != wnext(x)",
        "!(next(x) = x)",
        "wprev(x) > next(x)",
        "wnext(x) / 0.5 = 1 / (x - 3)",
        "forall u : Int . u = wnext(x)",
    ];
    assert_all(Truth::True, "x\n3", &holding);
    let failing = [
        "0 * next(x) = 0",
        "next(x) != x",
        "next(x) = wnext(x)",
        "prev(x) = wnext(x)",
        "prev(x) = wprev(x)",
        "exists u : Int . u = next(x)",
    ];
    assert_all(Truth::False, "x\n3", &failing);
    assert_all(Truth::True, "x\n3\n4\n6", &["X(prev(x) + 3 = next(x))", "G(wprev(x) < x)"]);
}

#[test]
fn division_is_exact_or_euclidean() {
    let holding = [
        "x / 2 = -3.5",
        "x div 2 = -4 & x % 2 = 1",
        "x div -2 = 4 & x % -2 = 1",
        "exists u : Int . (u = x & u div -2 = 4 & u % -2 = 1)",
        "abs(x) = 7 & min(x, 0) = x & max(x, 0) = 0",
    ];
    assert_all(Truth::True, "x\n-7", &holding);
}

#[test]
fn what_is_undefined_matters_only_where_nothing_else_decides() {
    let log = "x\n0\n1";
    let open = ["1 / x = 1", "G(1 / x > 0)", "F[0,1](1 / x < 0)", "exists u : Int . u * u = 2"];
    assert_all(Truth::Undefined, log, &open);
    let settled = [
        "x = 0 | 1 / x = 1",
        "F(1 / x = 1)",
        "exists u : Int . (u * u = 2 | u > x)",
        "forall u : Int . (x != 0 -> u / x > 0 | u * x = 0)",
    ];
    assert_all(Truth::True, log, &settled);
}

#[test]
fn quantifiers_are_decided_exactly() {
    let holding = [
        "forall u : Real w : Real . (u < w -> exists m : Real . (u < m & m < w))",
        "!forall u : Int w : Int . (u < w -> exists m : Int . (u < m & m < w))",
        "forall u : Int . exists w : Int . (u = 2 * w | u = 2 * w + 1)",
        "forall a : Bool . exists b : Bool . (a xor b)",
        "!exists b : Bool . forall a : Bool . (a xor b)",
        "forall u : Int . (u >= 8 -> exists a : Int b : Int . (a >= 0 & b >= 0 & u = 3*a + 5*b))",
        "!exists a : Int b : Int . (27 <= 11*a + 13*b <= 45 & -10 <= 7*a - 9*b <= 4)",
        "forall u : Int . (max(u / 2, 1) >= 1 & abs(u) >= u)",
        "exists u : Int . min(u / 2, 3) = 0.5",
        "forall u : Real . exists w : Real . abs(w - u) + abs(w + u) = 2 * abs(u)",
    ];
    assert_all(Truth::True, "x\n0", &holding);
}

#[test]
fn large_coefficients_and_moduli_are_not_enumerated() {
    let holding = [
        "exists u : Int . (u % 1000000007 = 5 & u % 998244353 = 7 & u > x)",
        "forall u : Int . exists w : Int . 0 <= u + x - 1000000007 * w < 1000000007",
        "forall u : Int . exists a : Int b : Int . 1000000007 * a + 998244353 * b = u",
        "forall u : Int . (u % 1000000000 = 7 -> u % 1000 = 7)",
        "forall u : Int . exists w : Int . (w > u & w % 1000000007 = 3)",
        "forall u : Int . u div 1000000 div 1000000 = u div 1e12",
        "exists u : Int . (u % 1000000007 > 500000000 & u % 998244353 < 400000000 & u > x)",
        "!exists a : Int b : Int . (a >= 0 & b >= 0 & 1000003 * a + 999983 * b = 999983999963)",
        "!exists a : Int b : Int . (1 <= a <= 1e8 & 1e8 <= 1000000007 * a - 1000000009 * b <= 7e8)",
        "exists a : Int b : Int . (1 <= a <= 2e8 & 1e8 <= 1000000007 * a - 1000000009 * b <= 7e8)",
    ];
    assert_all(Truth::True, "x\n123456789012345", &holding);
}

#[test]
fn symbols_are_tables_with_a_default() {
    let log = "x,f(),p()\n1,(1) = 5 | (5) = 2 | else 0,(2 2) = true | else false\n5,,";
    let holding = [
        "f(f(x)) = 2 & X p(f(x), 2)",
        "exists u : Int . (f(u) = 2 & u > x)",
        "forall u : Int . (f(u) != 0 -> 1 <= u <= 5)",
        "forall u : Int w : Int . (p(u, w) <-> (u = w & u = f(5)))",
        "!exists u : Int . f(f(u)) = 5",
    ];
    assert_all(Truth::True, log, &holding);
    let flexible = "x,f()\n1,(1) = 5 | else 0\n1,(2) = 6 | else 1";
    let holding = ["f(next(x)) = 5 & X(f(x) = 1)", "!G(exists u : Int . f(u) = 5)"];
    assert_all(Truth::True, flexible, &holding);
}

fn temporal_formula(rng: &mut Rng, depth: u32) -> String {
    let mut operand = || temporal_formula(rng, depth.saturating_sub(1));
    let (a, b) = if depth == 0 { Default::default() } else { (operand(), operand()) };
    let (from, width) = (rng.u8(..4), rng.u8(..4));
    match rng.u8(..3) {
        _ if depth == 0 => ["p", "q", "1 / x > 0"][rng.usize(..3)].into(),
        0 if rng.bool() => match ["F", "G", "O", "H", "U", "R", "S", "T"][rng.usize(..8)] {
            unary @ ("F" | "G" | "O" | "H") => format!("{unary}[{from},{}]({a})", from + width),
            binary => format!("({a}) {binary}[{from},{}] ({b})", from + width),
        },
        0 | 1 => format!(
            "{}({a})",
            rng.choice("! X wX F G Y Z O H".split(' ').collect::<Vec<_>>()).unwrap()
        ),
        _ => format!(
            "({a}) {} ({b})",
            rng.choice("& | -> <-> U R W M S T".split(' ').collect::<Vec<_>>()).unwrap()
        ),
    }
}

/// The definitions of the operators, with no recurrence.
fn by_definition(evaluator: &mut Evaluator, id: FormulaId, i: usize) -> Truth {
    let (spec, n) = (evaluator.spec, evaluator.run.len);
    let mut column = |id| (0..n).map(|j| by_definition(evaluator, id, j)).collect::<Vec<_>>();
    let operands: Vec<Vec<Truth>> = spec[id].children().map(&mut column).collect();
    let [a, b] =
        [operands.first(), operands.last()].map(|column| column.cloned().unwrap_or_default());
    let not = |truths: &[Truth]| truths.iter().map(|truth| !*truth).collect::<Vec<_>>();
    let all = |truths: &[Truth]| truths.iter().copied().min().unwrap_or(Truth::True);
    let any = |truths: &[Truth]| !all(&not(truths));
    let until = |a: &[Truth], b: &[Truth]| {
        any(&(i..n).map(|j| b[j].min(all(&a[i..j]))).collect::<Vec<_>>())
    };
    let since = |a: &[Truth], b: &[Truth]| {
        any(&(0..=i).map(|j| b[j].min(all(&a[j + 1..=i]))).collect::<Vec<_>>())
    };
    let ahead = |from: u32, to: u32| &a[n.min(i + from as usize)..n.min(i + to as usize + 1)];
    let now: Vec<Truth> = operands.iter().map(|column| column[i]).collect();
    match spec[id] {
        Formula::Not(_) => !a[i],
        Formula::And(_) => all(&now),
        Formula::Or(_) => any(&now),
        Formula::Implies(..) => b[i].max(!a[i]),
        Formula::Iff(..) => b[i].max(!a[i]).min(a[i].max(!b[i])),
        Formula::Unary(operator, _) => match operator {
            Unary::Tomorrow => any(ahead(1, 1)),
            Unary::WeakTomorrow => all(ahead(1, 1)),
            Unary::Eventually => any(&a[i..]),
            Unary::Always => all(&a[i..]),
            Unary::Yesterday => any(&a[i.saturating_sub(1)..i]),
            Unary::WeakYesterday => all(&a[i.saturating_sub(1)..i]),
            Unary::Once => any(&a[..=i]),
            Unary::Historically => all(&a[..=i]),
        },
        Formula::Binary(operator, ..) => match operator {
            Binary::Until => until(&a, &b),
            Binary::Release => !until(&not(&a), &not(&b)),
            Binary::WeakUntil => until(&a, &b).max(all(&a[i..])),
            Binary::StrongRelease => until(&b, &(0..n).map(|j| a[j].min(b[j])).collect::<Vec<_>>()),
            Binary::Since => since(&a, &b),
            Binary::Triggered => !since(&not(&a), &not(&b)),
        },
        Formula::Window(operator, window, ..) => {
            let within = |j: &usize| (window.from..=window.to).contains(&(j.abs_diff(i) as u32));
            let some = |a: &[Truth], b: &[Truth]| {
                let (instants, back) = ((0..n).filter(within), operator.looks_back());
                let between = |j| if back { &a[j + 1..=i] } else { &a[i..j] };
                let instants = instants.filter(|j| *j == i || (*j < i) == back);
                any(&instants.map(|j| b[j].min(all(between(j)))).collect::<Vec<_>>())
            };
            if operator.is_existential() { some(&a, &b) } else { !some(&not(&a), &not(&b)) }
        }
        _ => evaluator.at(id, i).unwrap(),
    }
}

#[test]
fn temporal_operators_agree_with_their_definitions() {
    let (mut rng, budget) = (Rng::with_seed(1), Budget::unlimited());
    for _ in 0..2000 {
        let text = format!("it: {}", temporal_formula(&mut rng, 3));
        let rows = (0..rng.usize(1..7))
            .map(|_| format!("\n{},{},{}", rng.bool(), rng.bool(), rng.i8(-1..2)));
        let log = format!("p,q,x{}", rows.collect::<String>());
        let spec = Spec::parse_for_test(&text, Some(Sort::Int));
        let (run, root) = (
            read(&spec, log.as_bytes(), &LogOptions::default()).unwrap().0,
            spec.requirements[0].formula,
        );
        let mut evaluator = Evaluator::new(&spec, &run, &budget);
        let start = rng.usize(..run.len);
        let instants = start..rng.usize(start + 1..=run.len);
        let expected: Vec<_> =
            instants.clone().map(|i| by_definition(&mut evaluator, root, i)).collect();
        assert_eq!(
            evaluator.column(root, instants).unwrap(),
            expected,
            "{text} from {start} on\n{log}"
        );
    }
}

/// A quantifier-free formula over `a`, `b` and `c`; over the reals, of difference constraints.
fn matrix(rng: &mut Rng, integer: bool, depth: u32) -> String {
    if depth > 0 {
        let (a, b) = (matrix(rng, integer, depth - 1), matrix(rng, integer, depth - 1));
        return format!("({a} {} {b})", ["&", "|", "&", "|", "<->"][rng.usize(..5)]);
    }
    let size = if integer { 5 } else { 1 };
    let mut sum = || match integer {
        true => ["a", "b", "c"].map(|x| format!("{} * {x}", rng.i8(-size..=size))).join(" + "),
        false => [(); 2].map(|()| ["a", "b", "c", "0"][rng.usize(..4)]).join(" - "),
    };
    let (a, b) = (sum(), sum());
    let term = match rng.u8(..10) {
        0 if integer => format!("({a}) % {}", rng.u8(2..7)),
        1 if integer => format!("({a}) div -{} + b", rng.u8(2..7)),
        2 => format!("abs({a})"),
        3 if integer => format!("min({a}, ({b}) / 2)"),
        _ => a,
    };
    format!("{term} {} {}", ["=", "!=", "<", "<=", ">", ">="][rng.usize(..6)], rng.i8(-size..=size))
}

/// Compares three random quantifiers over `-bound..=bound` with a search of grids that have
/// `steps` points to the unit.
fn agrees_with_enumeration(sort: Sort, bound: i64, steps: [i64; 3], rounds: usize) {
    let (mut rng, budget) = (Rng::with_seed(2), Budget::unlimited());
    let mut seen = BTreeMap::new();
    for _ in 0..rounds {
        let universal = [rng.bool(), rng.bool(), rng.bool()];
        let body = matrix(&mut rng, sort == Sort::Int, 2);
        let spec = Spec::parse_for_test(&format!("a, b, c : {sort}; it: {body}"), Some(sort));
        let points = |step: i64| {
            (-bound * step..=bound * step).map(move |n| Rat::from(n).over(&step.into()))
        };
        let mut columns = [Vec::new(), Vec::new(), Vec::new()];
        for a in points(steps[0]) {
            for b in points(steps[1]) {
                for c in points(steps[2]) {
                    columns
                        .iter_mut()
                        .zip([&a, &b, &c])
                        .for_each(|(to, value)| to.push(value.clone()));
                }
            }
        }
        let run = Run {
            len: columns[0].len(),
            columns: columns.map(crate::trace::Column::Numbers).into(),
            symbols: Vec::new(),
        };
        let mut truths = Evaluator::new(&spec, &run, &budget)
            .column(spec.requirements[0].formula, 0..run.len)
            .unwrap();
        let mut text = body;
        for ((x, step), all) in ["a", "b", "c"].into_iter().zip(steps).zip(universal).rev() {
            let range = format!("-{bound} <= {x} <= {bound}");
            let fold =
                |part: &[Truth]| *if all { part.iter().min() } else { part.iter().max() }.unwrap();
            truths = truths.chunks(points(step).count()).map(fold).collect();
            let (quantifier, link) = if all { ("forall", "->") } else { ("exists", "&") };
            text = format!("{quantifier} {x} : {sort} . (({range}) {link} ({text}))");
        }
        assert_eq!(truth(&text, "x\n0"), truths[0], "{text}");
        *seen.entry(truths[0]).or_insert(0) += 1;
    }
    assert!(seen[&Truth::True] > rounds / 5 && seen[&Truth::False] > rounds / 5, "{seen:?}");
}

#[test]
fn integer_quantifiers_agree_with_enumeration() {
    agrees_with_enumeration(Sort::Int, 4, [1, 1, 1], 300);
}

/// For difference constraints, a grid twice as fine meets each region that outer values leave.
#[test]
fn real_quantifiers_agree_with_enumeration() {
    agrees_with_enumeration(Sort::Real, 1, [2, 4, 8], 300);
}

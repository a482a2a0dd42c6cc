//! The system accepts a trace exactly if the evaluator does. Formulas and traces are drawn at random.

mod draw;
mod replay;

use std::sync::Arc;

use super::{Approximation, System};
use crate::budget::Budget;
use crate::logic::lower::{Helper, LONG_WINDOW, Lowered, Side, Style};
use crate::logic::spec::Spec;
use crate::trace::{Evaluator, Run, Truth};
use draw::{Draw, Forms};
use replay::accepts;

fn system(spec: &Arc<Spec>, side: Side, long: Option<u32>, crowded: Option<Side>) -> System {
    let (budget, style) = (Budget::unlimited(), Style { side, rigid: true, long, crowded });
    let lowered = Lowered::new(spec, &spec.roots(), style, &budget);
    System::of(spec, lowered.unwrap(), true, Approximation::Over, &budget).unwrap()
}

fn satisfies(spec: &Spec, run: &Run) -> bool {
    let budget = Budget::unlimited();
    let mut evaluator = Evaluator::new(spec, run, &budget);
    spec.roots().into_iter().all(|root| evaluator.at(root, 0).unwrap() == Truth::True)
}

/// How often each outcome came up, so that a test can show that it tested something.
#[derive(Debug, Default)]
struct Tally {
    /// By verdict, on exact systems with helpers.
    exact: [usize; 2],
    /// Traces that the weaker formula of an inexact `let` rejects, and that the stronger accepts.
    inexact: [usize; 2],
    /// The same for crowded windows.
    crowded: [usize; 2],
}

fn compare(text: &str, long: Option<u32>, runs: impl FnOnce(&Spec) -> Vec<Run>, tally: &mut Tally) {
    let spec = Arc::new(Spec::parse_for_test(text, None));
    let weaker = system(&spec, Side::Weaker, long, None);
    let stronger = weaker.culprit.map(|_| system(&spec, Side::Stronger, long, None));
    let sides = weaker.lowered.is_crowded.then_some([Side::Weaker, Side::Stronger]);
    let crowded = sides.map(|sides| sides.map(|side| system(&spec, side, long, Some(side))));
    for run in runs(&spec) {
        let (truth, is_accepted) = (satisfies(&spec, &run), accepts(&weaker, &run));
        if let Some(systems) = &crowded {
            let [is_possible, is_certain] = systems.each_ref().map(|system| accepts(system, &run));
            assert!(is_certain <= truth && truth <= is_possible, "{truth}: {text}\n{run:?}");
            tally.crowded[0] += usize::from(!is_possible);
            tally.crowded[1] += usize::from(is_certain);
        }
        let Some(stronger) = &stronger else {
            assert_eq!(is_accepted, truth, "{text}\n{run:?}");
            tally.exact[usize::from(truth)] += usize::from(!weaker.lowered.helpers.is_empty());
            continue;
        };
        let is_certain = accepts(stronger, &run);
        assert!(is_certain <= truth && truth <= is_accepted, "{truth}: {text}\n{run:?}");
        tally.inexact[0] += usize::from(!is_accepted);
        tally.inexact[1] += usize::from(is_certain);
    }
}

fn compare_drawn(forms: Forms, formulas: u64, longest: usize) -> Tally {
    let mut tally = Tally::default();
    for seed in 0..formulas {
        let mut draw = Draw::new(seed, forms);
        let (text, long) = (draw.specification(), Some(1 + seed as u32 % 2));
        let runs = |spec: &Spec| (0..6).map(|_| draw.run(spec, longest)).collect();
        compare(&text, long, runs, &mut tally);
    }
    tally
}

#[test]
fn conditionals_and_shifts_keep_their_meaning() {
    let tally = compare_drawn(Forms { terms: true, ..Forms::default() }, 250, 4);
    assert!(tally.exact.iter().all(|count| *count > 100), "{tally:?}");
}

#[test]
fn counters_keep_the_meaning_of_windows() {
    let tally = compare_drawn(Forms { windows: true, ..Forms::default() }, 300, 14);
    assert!(tally.exact.iter().all(|count| *count > 200), "{tally:?}");
    assert!(tally.crowded.iter().all(|count| *count > 20), "{tally:?}");
}

#[test]
fn a_let_is_exact_or_lies_between_its_approximations() {
    let tally = compare_drawn(Forms { lets: true, ..Forms::default() }, 300, 5);
    assert!(tally.exact.iter().chain(&tally.inexact).all(|count| *count > 40), "{tally:?}");
}

#[test]
fn all_forms_combine() {
    let tally = compare_drawn(Forms { terms: true, windows: true, lets: true }, 120, 5);
    assert!(tally.exact.iter().all(|count| *count > 60), "{tally:?}");
}

/// `p` is the operand, and `q` marks the instants that ask for the window.
#[test]
fn every_window_serves_all_the_instants_that_satisfy_it() {
    let mut tally = Tally::default();
    let windows =
        [(0, 1), (0, 3), (1, 1), (2, 2), (1, 3), (2, 3), (2, 5), (3, 4), (5, 5), (5, 6), (5, 8)];
    for (from, to) in windows {
        for operator in ["F", "G", "O", "H"] {
            let text = format!("p, q : Bool; G(q <-> {operator}[{from},{to}] p)");
            let runs = |spec: &Spec| {
                let mut draw = Draw::new(u64::from(from * 10 + to), Forms::default());
                (0..6).map(|_| draw.marked(spec, operator, from, to)).collect()
            };
            compare(&text, Some(1), runs, &mut tally);
        }
    }
    assert!(tally.exact.iter().all(|count| *count > 40), "{tally:?}");
    assert!(tally.crowded.iter().all(|count| *count > 5), "{tally:?}");
}

#[test]
fn idioms_agree_on_every_short_trace() {
    for text in [
        "G(p -> (F[0,3] q | F[0,2] wX False))",
        "G(p -> (G[0,3] q & G[0,1] !p) | F[3,3] True)",
        "G(p -> (q | Y(q | Y(q | Y q))))",
        "G(Y Y Y p -> O[0,2] q)",
        "F(wX False & H(O[2,2] p -> O[0,2] q))",
        "G(H[0,2] p | q) & F(O[0,2] q & !p)",
        "G(Y Y Y p -> (O q | H[1,3] q))",
        "F(O[3,3] p & H[0,3] q & Y !p)",
        "G(X True | O(q & Y Y p & H[0,1] q)) & G F[0,2] q",
        "F(q & Y Y Y Y p)",
    ] {
        let text = format!("p, q : Bool; {text}");
        for long in [1, 2] {
            compare(&text, Some(long), |spec| draw::every_run(spec, 5), &mut Tally::default());
        }
    }
}

#[test]
fn each_spelling_of_a_deadline_takes_few_counters() {
    for (text, counters) in [
        ("G(p -> F[0,100] q)", 1),
        ("G(p -> (F[0,100] q | F[0,99] wX False))", 1),
        ("G(O[100,100] p -> O[0,99] q)", 1),
        ("F(wX False & H(O[100,100] p -> O[0,100] q))", 2),
    ] {
        let spec = Arc::new(Spec::parse_for_test(text, None));
        let lowered = system(&spec, Side::Weaker, Some(LONG_WINDOW), None).lowered;
        let made = lowered.helpers.iter().filter(|(helper, _)| *helper == Helper::Counter);
        assert_eq!((made.count(), lowered.is_crowded), (counters, false), "{text}");
    }
}

#[test]
fn a_let_is_exact_where_one_value_serves() {
    for (formula, is_exact) in [
        ("F(let v = x in G(y != v))", true),
        ("!G(p -> let v = x in F(y = v))", true),
        ("G(let v = x in X X(y = v) | Y(y = v + 1))", true),
        ("G(p -> let v = x in F[0,3](y = v))", true),
        ("G(p -> let v = x in F(q & x <= v + 5))", true),
        ("G(p -> let v = x in H(y > v))", true),
        ("G(p -> let v = m in F(q & m = v))", true),
        ("G(p -> let v = x in F(y = v))", false),
        ("G(p -> let v = x in (let w = y in F(x < v & y < w)))", false),
    ] {
        let text = format!("enum E = a | b; m : E; p, q : Bool; x, y : Int; {formula}");
        let spec = Arc::new(Spec::parse_for_test(&text, None));
        assert_eq!(system(&spec, Side::Weaker, None, None).culprit.is_none(), is_exact, "{text}");
    }
}

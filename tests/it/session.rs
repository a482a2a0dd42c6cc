//! Sessions: each answer is the one that a separate solve gives, whatever was asked before.

use secateur::{Check, Error, Options, Reason, Sort, Specification, Validity, Verdict};

use crate::formulas::Formulas;

fn parse(text: &str) -> Specification {
    Specification::parse(text, Some(Sort::Int)).unwrap()
}

#[test]
fn random_switches_give_the_verdicts_of_separate_solves() {
    let mut options = Options::default();
    options.bound = Some(6);
    let (mut traces, mut conflicts) = (0, 0);
    for seed in 0..12 {
        let mut formulas = Formulas::new(2 * seed);
        let mut rng = fastrand::Rng::with_seed(seed);
        // Half of them have variables of their own, so that a repair can leave some alone.
        let own = |text: String| text.replace('y', "z").replace('q', "s");
        let mut parts: Vec<_> = (0..10).map(|_| formulas.formula(2)).collect();
        parts.iter_mut().step_by(2).for_each(|part| *part = own(part.clone()));
        let text = |on: &[bool]| {
            let lines = parts.iter().enumerate().filter(|(at, _)| on[*at]);
            let lines: String = lines.map(|(at, part)| format!("r{at}: {part};")).collect();
            format!("x, y, z : Int; p, q, s : Bool; assume F(x > 0); {lines}")
        };
        let mut on = [false; 10];
        let mut session = parse(&text(&[true; 10])).session(&options);
        (0..on.len()).for_each(|at| session.switch(&format!("r{at}"), false).unwrap());
        for _ in 0..15 {
            let at = rng.usize(..on.len());
            on[at] = !on[at];
            session.switch(&format!("r{at}"), on[at]).unwrap();
            let alone = parse(&text(&on));
            match (session.solve().unwrap(), alone.solve(&options).unwrap().verdict) {
                (Verdict::Sat(trace), Verdict::Sat(_)) => {
                    let mut csv = Vec::new();
                    trace.write_csv(&mut csv).unwrap();
                    let trace = alone.read_trace("trace.csv", &csv[..]).unwrap();
                    assert!(matches!(alone.check(&trace, &options).unwrap(), Check::True));
                    traces += 1;
                }
                (Verdict::Sat(_), _) | (_, Verdict::Sat(_)) => panic!("{}", text(&on)),
                (verdict, _) => conflicts += usize::from(matches!(verdict, Verdict::Unsat)),
            }
        }
    }
    assert!(traces >= 30 && conflicts >= 30, "{traces} {conflicts}");
}

#[test]
fn parts_that_share_no_variable_still_share_the_length() {
    let text = "short: wX wX False; other: G b; more: F c; long: X X a; last: G !d";
    let mut session = parse(text).session(&Options::default());
    session.switch("long", false).unwrap();
    assert!(matches!(session.solve().unwrap(), Verdict::Sat(_)));
    assert!(session.core().unwrap().is_none());
    session.switch("long", true).unwrap();
    let core = session.core().unwrap().unwrap();
    assert!(core.members.iter().map(|member| &member.requirement).eq(["short", "long"]));
}

#[test]
fn a_repair_keeps_one_meaning_for_each_symbol() {
    let text = "a: f(0) = 1; b: G p; c: F q; d: G r; e: G s; f: X(f(0) = 2); g: F(f(1) = 3)";
    let mut session = parse(text).session(&Options::default());
    session.switch("f", false).unwrap();
    assert!(matches!(session.solve().unwrap(), Verdict::Sat(_)));
    session.switch("f", true).unwrap();
    assert!(matches!(session.solve().unwrap(), Verdict::Unsat));
}

#[test]
fn implication_is_by_the_others_that_are_on_and_the_assumptions() {
    let text = "assume G(x >= y); low: G(x < 5); lower: G(y < 9)";
    let mut session = parse(text).session(&Options::default());
    assert!(matches!(session.implies("lower").unwrap(), Validity::Valid));
    assert!(matches!(session.implies("low").unwrap(), Validity::Invalid(_)));
    session.switch("low", false).unwrap();
    assert!(matches!(session.implies("lower").unwrap(), Validity::Invalid(_)));
}

#[test]
fn an_unknown_label_is_an_error_and_a_cancelled_session_has_no_answer() {
    let options = Options::default();
    let mut session = parse("a: F p").session(&options);
    let Err(Error::Input(error)) = session.switch("b", false) else { panic!() };
    assert_eq!(error.message(), "there is no requirement `b`");
    options.monitor.cancel();
    let Verdict::Unknown(unknown) = session.solve().unwrap() else { panic!() };
    assert_eq!(unknown.reason, Reason::Cancelled);
}

#[test]
fn a_culprit_is_named_as_the_user_wrote_it() {
    let text = "a: G(u < v + 1); root: x * x = 2 * y * y & y > 0";
    let verdict = parse(text).session(&Options::default()).solve().unwrap();
    let Verdict::Unknown(unknown) = verdict else { panic!("{verdict:?}") };
    assert!(unknown.culprit.is_some_and(|term| term.contains(" * ") && text.contains(&term)));
}

//! Large moduli, and traces that are too long to write out.

use secateur::{Check, Options, Question, Reason, Sort, Specification, Trace, Validity, Verdict};
use serde_json::Value;

use crate::support::{Folder, secateur};

const FAR: &str = "x : Int; x = 0 & G(wnext(x) = x + 3) & G(p <-> wX !p) & F(x = 3e9 & p)";
const NESTED: &str = "i, j : Int; i = 0 & j = 0 & F(i = 50000) & G(
    (j < 9999 -> (wnext(j) = j + 1 & wnext(i) = i)) & (j >= 9999 -> (wnext(j) = 0 & wnext(i) = i + 1)))";

fn trace(specification: &Specification) -> Trace {
    match specification.solve(&Options::default()).unwrap().verdict {
        Verdict::Sat(trace) => trace,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_trace_in_rounds_reads_as_any_other() {
    let specification = Specification::parse(FAR, None).unwrap();
    let trace = trace(&specification);
    assert!(trace.is_in_rounds() && trace.size() > 1_000_000_000);
    let value = |name, instant| trace.value(name, instant).map(|value| value.to_string());
    assert_eq!(value("x", 123_456_789).as_deref(), Some("370370367"));
    assert_eq!(value("p", 123_456_789).as_deref(), Some("false"));
    assert_eq!(value("x", trace.size()), None);

    let check = |text| Specification::parse(text, None).unwrap().check(&trace, &Options::default());
    assert!(matches!(check(FAR), Ok(Check::True)));
    assert!(matches!(check("x : Int; G(x != 300 | p)"), Ok(Check::True)));
    assert!(matches!(check("x : Int; G(x != 303 | p)"), Ok(Check::Stopped(Reason::TraceTooLong))));
    let mut csv = Vec::new();
    assert!(trace.write_csv(&mut csv).is_err() && csv.is_empty());
}

#[test]
fn a_counterexample_may_be_in_rounds() {
    let question =
        Question::entails("x = 0 & G(wnext(x) = x + 0.5)", "G(x < 1e30)", Some(Sort::Real));
    let answer = question.unwrap().decide(&Options::default()).unwrap();
    assert!(matches!(answer.validity, Validity::Invalid(trace) if trace.size() == usize::MAX));
    let run =
        secateur(&["valid", "-d", "Int", "-f", "(x = 0 & G(wnext(x) = x + 1)) -> G(x < 1e8)"]);
    assert_eq!(run.verdict(), ("INVALID", 0));
    assert!(
        run.stdout.contains("given in rounds") && run.stdout.contains("for r1 = 0 to"),
        "{run:?}"
    );
}

/// The value of `name` in each state that the segments write, in the last round of each loop, and
/// the number of instants.
fn last_round(segments: &Value, name: &str) -> (Vec<i64>, i64) {
    let number = |value: &Value| value.as_str().unwrap().parse::<i64>().unwrap();
    let (mut values, mut instants) = (Vec::new(), 0);
    for segment in segments.as_array().unwrap() {
        let (first, period) = match segment["states"].as_array() {
            Some(states) => {
                (states.iter().map(|state| number(&state[name])).collect(), states.len() as i64)
            }
            None => last_round(&segment["segments"], name),
        };
        let (adds, rounds) = (segment["adds"].as_array().unwrap(), number(&segment["rounds"]));
        assert_eq!(adds.len(), first.len());
        values.extend(
            first.iter().zip(adds).map(|(first, adds)| first + (rounds - 1) * number(&adds[name])),
        );
        instants += rounds * period;
    }
    (values, instants)
}

#[test]
fn json_has_rounds_in_place_of_a_model() {
    let answer = secateur(&["solve", "-m", "-o", "json", "-f", NESTED]).json();
    assert_eq!((&answer["result"], answer.get("model")), (&"SAT".into(), None));
    let (values, instants) = last_round(&answer["rounds"], "i");
    assert_eq!(values.last(), Some(&50_000));
    assert!((500_000_001..500_010_001).contains(&instants), "{instants}");

    let file = Folder::new();
    let file = file.file("trace.json", answer.to_string());
    secateur(&["check", "-f", NESTED, "-t", &file]).assert_refused("`rounds`");

    let near = secateur(&["solve", "-m", "-o", "json", "-f", &FAR.replace("3e9", "3e3")]).json();
    assert!(near.get("rounds").is_none() && near["model"]["size"].as_u64() > Some(1000));
    assert!(secateur(&["solve", "-o", "json", "-f", FAR]).json().get("rounds").is_none());
}

#[test]
fn csv_gives_way_to_the_verdict() {
    let run = secateur(&["solve", "-o", "csv", "-f", FAR]);
    assert_eq!((run.stdout.as_str(), run.status), ("SAT\n", 0));
    assert!(run.stderr.contains("too long for CSV"), "{run:?}");
}

#[test]
fn the_tableau_wins_on_a_large_modulus() {
    let ring = "n : Int; n % 1000000000 = 0 & G(wnext(n) ≡_1000000000 n + 6)";
    for (residue, result) in [(7, "UNSAT"), (6000, "SAT"), (2, "SAT")] {
        let text = format!("{ring} & F(n % 1000000000 = {residue})");
        let answer = secateur(&["solve", "--stats", "-o", "json", "-f", &text]).json();
        assert_eq!(
            (&answer["result"], &answer["stats"]["technique"]),
            (&result.into(), &"tableau".into())
        );
        assert!(answer["stats"]["nodes"].as_u64() < Some(20), "{answer}");
    }
}

#[test]
fn a_core_may_rest_on_a_trace_in_rounds() {
    let text = "x : Int; start: x = 0; step: G(wnext(x) = x + 1); goal: F(x = 1e9); cap: G(x < 5e8); other: G p";
    let run = secateur(&["solve", "-c", "-f", text]);
    assert_eq!(run.verdict(), ("UNSAT", 0));
    assert!(run.stdout.contains("cap") && !run.stdout.contains("other"), "{run:?}");
}

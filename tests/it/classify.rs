//! `secateur classify`: the fragments, and the text that keeps a formula out of the others.

use serde_json::json;

use crate::support::secateur;

fn classify(domain: &str, formula: &str) -> serde_json::Value {
    secateur(&["classify", "-o", "json", "-d", domain, "-f", formula]).json()
}

#[test]
fn the_papers_examples_are_in_their_fragments() {
    for (domain, formula, fragments) in [
        ("Real", "(x > y U x + y = 2 * z) & G(x + y > 0)", &["NCS", "BL"][..]),
        ("Int", "F(p(next(x)) & X !p(x)) & X F(r(x, y) | r(next(x), y))", &["FX", "BL"]),
        ("Int", "p(x, next(y)) U (next(x) = x + y)", &["BL"]),
        ("Real", "x < 0 & y = 1 & ((next(y) > y & next(x) <= x) U x = y)", &["MC", "quasi-MC"]),
        ("Real", "(next(x) > x & next(y) > y) U (x + y > 10)", &["quasi-MC"]),
        ("Int", "((y ≡_3 next(x)) U (x > 42)) & F(x + y = z)", &["BL", "quasi-IPC"]),
        ("Int", "x = 0 & G(wnext(x) = x + 2) & F(x = 8)", &[]),
    ] {
        let found = classify(domain, formula);
        assert_eq!(found["fragments"], json!(fragments), "{formula}");
        assert_eq!(found["decidable"], !fragments.is_empty(), "{formula}");
        assert_eq!(found["lookback"].is_u64(), fragments.contains(&"BL"), "{formula}");
    }
}

#[test]
fn a_pipeline_has_bounded_lookback_and_a_loop_has_not() {
    let stages = "wnext(b) = a + u & wnext(c) = b + u & 0 <= u <= 1";
    let pipeline = format!("G({stages} & 0 <= a <= 1) & F(c > 3)");
    assert_eq!(classify("Real", &pipeline)["fragments"], json!(["BL"]));
    let feedback = format!("G({stages} & wnext(a) = c) & F(c > 3)");
    assert_eq!(classify("Real", &feedback)["decidable"], false);
}

#[test]
fn each_missed_fragment_points_at_the_users_text() {
    let run = secateur(&["classify", "-f", "x, y : Real;\n(next(x)>x)\n  U (x + y > 10)"]);
    let expected = "\
quasi-MC
Termination is guaranteed.
not NCS: `next(x)>x` (line 2, column 2) reads another instant
not FX: `(next(x)>x) U (x + y > 10)` (line 2, column 1) has a binary temporal operator
BL not established: `next(x)>x` (line 2, column 2) is repeated and can link instants into a chain of any length
not MC: `x + y > 10` (line 3, column 6) is not a monotonicity constraint
not IPC: `next(x)>x` (line 2, column 2) is over Real
not quasi-IPC: `next(x)>x` (line 2, column 2) is over Real
not MC-Int: `next(x)>x` (line 2, column 2) is over Real
";
    assert_eq!((run.stdout.as_str(), run.status), (expected, 0));
}

#[test]
fn the_helper_of_a_long_shift_points_at_the_users_text() {
    let run = secateur(&["classify", "-f", "x : Int; G(wnext(wnext(x)) > x)"]);
    let expected = "not MC: `wnext(wnext(x)) > x` (line 1, column 12) is over Int";
    assert!(run.stdout.contains(expected), "{run:?}");
}

#[test]
fn a_fragment_is_no_guarantee_beside_a_nonlinear_term() {
    let found = classify("Int", "F(x * y = 7)");
    assert_eq!((&found["fragments"][0], &found["decidable"]), (&json!("NCS"), &json!(false)));
    let obstacle = json!({"text": "x * y", "line": 1, "column": 3, "reason": "is not linear"});
    assert_eq!(found["obstacle"], obstacle);
}

#[test]
fn a_fragment_beyond_the_papers_has_its_own_key() {
    let found = classify("Int", "x = 0 & G(wnext(x) > x) & F(x = 7)");
    assert_eq!((&found["fragments"], &found["extensions"]), (&json!([]), &json!(["MC-Int"])));
    assert_eq!(found["decidable"], true);
}

/// Each history has many unrelated facts, whose combinations must not all be tried.
#[test]
fn bounded_lookback_with_many_facts_gets_its_verdict() {
    let formula = "!p(y); G p(wnext(y)); G(!r(y, y) | f(x) = wnext(y)); F(r(y, y) | wnext(x) = x);
        X X F !p(y); f(x) = y R p(next(x)); X(f(y) = wnext(y))";
    assert_eq!(classify("Real", formula)["decidable"], true);
    let run = secateur(&["solve", "-d", "Real", "-t", "60", "-f", formula]);
    assert_eq!(run.verdict(), ("UNSAT", 0));
}

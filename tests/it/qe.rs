//! `secateur qe`: tidy results, their steps, and what it turns down.

use serde_json::json;

use crate::support::{Run, secateur};

fn qe(sort: &str, text: &str, flags: &[&str]) -> Run {
    secateur(&[&["qe", "-d", sort, "-f", text], flags].concat())
}

#[test]
fn results_are_tidy_and_read_back_as_equivalent() {
    for (sort, text, expected) in [
        ("Real", "exists u : Real . (x < u & u < y)", "x < y"),
        ("Int", "exists u : Int . (x < u & u < y)", "x <= y - 2"),
        ("Int", "exists u : Int . x = 6 * u + 4", "x % 6 = 4"),
        ("Int", "forall u : Int . x != 3 * u", "x % 3 != 0"),
        ("Real", "forall u : Real . exists v : Real . v > u", "True"),
        ("Int", "exists u : Int . 0 < 2 * u < 2", "False"),
        ("Real", "exists u : Real . (u != 0 & x = y + u)", "x != y"),
        ("Real", "exists u : Real . (3 * u = 1 & x > u)", "x > 1/3"),
        ("Real", "exists u : Real . (abs(u - x) < 0.5 & u = y)", "x > y - 0.5 & x < y + 0.5"),
        ("Int", "exists u : Int . (x = u & (u = 1 | u = 2 | u = 3))", "x >= 1 & x <= 3"),
        ("Int", "x > 0 & (exists u : Int . 1 < u < x)", "x >= 3"),
        ("Int", "x % 1000 < 500 | (exists u : Int . y = 2 * u)", "x % 1000 < 500 | y % 2 = 0"),
        ("Int", "exists b : Bool . ((p -> b) & (b -> q))", "!p | q"),
        ("Real", "exists u : Real . ({a b} < u & u < f({T} + 1))", "{a b} < f({T} + 1)"),
        ("Real", "exists u : Real . (x < u & u < next(x))", "next(x) > x"),
        ("Real", "exists u : Real . (x < u & u < wnext(x))", "wnext(x) > x"),
        ("Real", "exists u : Real . next(x) = u", "X True"),
    ] {
        assert_eq!(qe(sort, text, &[]).stdout, format!("{expected}\n"), "{text}");
        let same = secateur(&["equiv", "-d", sort, "-f", text, "-f", expected]);
        assert_eq!((same.verdict(), same.stderr.as_str()), (("VALID", 0), ""), "{text}");
    }
}

#[test]
fn a_product_of_free_variables_is_kept() {
    assert_eq!(qe("Real", "exists u : Real . (z < u & u < x * y)", &[]).stdout, "z < x * y\n");
}

#[test]
fn json_has_the_steps_only_on_request() {
    let text = "forall u : Real . (u > x -> u > y)";
    assert_eq!(qe("Real", text, &["-o", "json"]).json(), json!({"result": "x >= y"}));
    let step =
        json!({"kind": "pair", "text": "Fourier–Motzkin on u: pair u > x with u <= y: x < y"});
    let case = json!({"before": "u > x & u <= y", "steps": [step], "after": "x < y"});
    let round = json!({"formula": text, "universal": true, "cases": [case]});
    assert_eq!(qe("Real", text, &["-o", "json", "--steps"]).json()["steps"], json!([round]));
}

#[test]
fn what_has_no_elimination_is_named() {
    qe("Int", "x > 0 & G(x < 5)", &[]).assert_refused("temporal");
    for (text, reason, culprit) in [
        ("exists u : Real . u * u = x", "nonlinear", "u * u"),
        ("exists u : Real . p(u)", "quantifier", "exists u : Real . p(u)"),
    ] {
        let run = qe("Real", text, &["-o", "json"]);
        let found = run.json();
        assert_eq!(
            (run.status, &found["reason"], &found["culprit"]),
            (3, &json!(reason), &json!(culprit))
        );
    }
}

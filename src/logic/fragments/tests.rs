use super::*;
use crate::logic::spec::Sort;

fn membership(sort: Sort, text: &str) -> (Arc<Spec>, Membership) {
    let spec = Arc::new(Spec::parse_for_test(text, Some(sort)));
    let membership = classify(&spec);
    (spec, membership)
}

#[test]
fn fragments_are_those_of_the_negation_normal_form() {
    use Sort::{Int, Real};
    for (sort, text, expected) in [
        (Real, "(x > y U x + y = 2 * z) & G(x + y > 0)", "NCS BL"),
        (Real, "x < 0 & y = 1 & ((next(y) > y & next(x) <= x) U x = y)", "MC quasi-MC"),
        (Real, "(next(x) > x & next(y) > y) U (x + y > 10)", "quasi-MC"),
        (Real, "!((next(x) > x) U (next(x) = x + y))", ""),
        (Real, "(next(x) = x + y) R (next(x) > x)", "quasi-MC"),
        (Real, "(next(x) = x + y) M (next(x) > x)", "quasi-MC"),
        (Real, "(next(x) = x + y) W (next(x) > x)", ""),
        (Real, "(next(x) > x) U F(next(x) = x + 1)", "quasi-MC"),
        (Real, "G F(next(x) = x + 1)", ""),
        (Real, "!G(next(x) = x + 1)", "FX BL quasi-MC"),
        (Real, "!F(next(x) = x + 1)", ""),
        (Real, "F(next(x) = x + 1) -> p", ""),
        (Real, "F(next(x) = x + 1) <-> p", ""),
        (Real, "G[0,9](wnext(x) = x + 1) & F Y p", "FX BL quasi-MC"),
        (Real, "F O(x = prev(x) + 1)", ""),
        (Real, "G(x - wprev(x) >= 0 & 2 * x < 1 / 3)", "MC quasi-MC"),
        (Real, "G(exists u : Real . x < u < next(x))", "MC quasi-MC"),
        (Real, "G(wnext(x) > -x)", ""),
        (Real, "G(wnext(x) > x + abs(1))", ""),
        (Int, "((y ≡_3 x) U (x > 42)) & F(x + y = z)", "NCS BL quasi-IPC"),
        (Int, "G(wnext(x) % 4 = (x + 2) % 4 & x % 2 != 1 & x >= 0)", "IPC quasi-IPC"),
        (Int, "G((wnext(x) - x) % 4 = 1 | wnext(x) != x)", "IPC quasi-IPC"),
        (Int, "G(wnext(x) % 4 = x)", ""),
        (Int, "G(wnext(x) % 4 = x % 3)", ""),
        (Int, "G(wnext(x) > x) & F(x = 7)", "MC-Int"),
        (Int, "G(wnext(x) > x) & F(x + y = 7)", ""),
        (Int, "G(wnext(x) > x & forall u : Int . !(x < u < wnext(x)))", ""),
        (Int, "r : Real; G(wnext(x) != x & wnext(r) > r)", ""),
        (Int, "F(p(next(x)) & X !p(x)) & X F(r(x, y) | r(next(x), y))", "FX BL"),
        (Int, "p(x) & G(wnext(x) >= x)", ""),
        (Int, "p U q", "NCS BL MC quasi-MC IPC quasi-IPC MC-Int"),
    ] {
        let (_, membership) = membership(sort, text);
        let within = membership.fragments.iter().filter(|(_, culprit)| culprit.is_none());
        let names: Vec<String> = within.map(|(fragment, _)| fragment.to_string()).collect();
        assert_eq!(names.join(" "), expected, "{text}");
        assert_eq!(membership.guarantees_termination(), !expected.is_empty(), "{text}");
    }
}

#[test]
fn lookback_is_bounded_only_where_no_chain_can_grow() {
    let stages = "G(wnext(a) = u + i & wnext(b) = a + i & wnext(c) = b + i & 0 <= i <= 1)";
    for (text, expected) in [
        ("G(x + y > z)", Some(2)),
        ("G(wnext(y) > x & wnext(z) > y)", Some(2)),
        ("p(x, next(y)) U (next(x) = x + y)", Some(5)),
        ("G[1,3](next(x) = x + 1)", Some(3)),
        ("G(wnext(x) = y | wnext(y) = x | wnext(x) = x)", Some(0)),
        ("G((wnext(x) = x | wnext(x) = 0) & y > x)", Some(2)),
        ("G(wnext(x) = x & wnext(y) = y & x < z & z < y)", Some(4)),
        ("G(wX False | (next(x) = x & next(z) > x & z < x))", Some(2)),
        (&format!("{stages} & F(c > 9)"), Some(6)),
        ("G(wnext(y) > x & y > x)", None),
        ("G(wnext(x) != x)", None),
        ("G(wnext(x) = x <-> p)", None),
        ("G(wnext(x) = x + 1)", None),
        ("G(wnext(x) = y + 1 & wnext(y) = x)", None),
        ("G((wnext(x) = x | p) & (wnext(y) = y | q) & x < y)", None),
        ("G((wnext(x) = x | p) & y > x & wnext(y) > x)", None),
        ("X G(wnext(x) = x | p) & G(wnext(x) > x | q)", None),
        ("G(exists u : Int . x < u < wnext(x))", None),
        (&format!("{stages} & G(c < 9)"), None),
        (&format!("{stages} & F p(c)"), None),
        ("G(wnext(a) = i & wnext(b) = (a + i) / 2)", None),
    ] {
        assert_eq!(membership(Sort::Int, text).1.lookback, expected, "{text}");
    }
}

#[test]
fn no_fragment_helps_outside_the_decidable_theories() {
    for (text, obstacle) in [
        ("F(1 + x * y = 7)", Some("x * y")),
        ("F(1 / x = 7)", Some("1 / x")),
        ("F(forall u : Int . p(u))", Some("forall u : Int . p(u)")),
        ("!exists u : Int . f(u) = x", Some("exists u : Int . f(u) = x")),
        ("q <-> exists u : Int . p(u)", Some("exists u : Int . p(u)")),
        ("!forall u : Int . p(u)", None),
        ("exists u : Int . (p(u) & forall w : Int . (w > u | w < x))", None),
        ("F(abs(2) * x / (1 + 2) = 7)", None),
    ] {
        let (spec, membership) = membership(Sort::Int, text);
        assert_eq!(membership.obstacle.map(|found| spec.sources.slice(found.span)), obstacle);
        assert_eq!(membership.guarantees_termination(), obstacle.is_none(), "{text}");
    }
}

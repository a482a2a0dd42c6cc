use super::*;
use crate::logic::print::Printer;
use crate::logic::spec::{FormulaId, Term, TermId};
use crate::syntax::decode::normalise;

pub(super) fn read(text: &str, domain: Option<Sort>) -> Result<Checked, Diagnostic> {
    let mut sources = Sources::default();
    sources.add("test", &normalise(text));
    check(sources, domain)
}

/// The requirements as printed, joined by `; `.
fn reading(text: &str) -> String {
    let spec = Spec::parse_for_test(text, Some(Sort::Int));
    let printer = Printer::new(&spec);
    let formulas = spec.requirements.iter().map(|r| printer.formula(r.formula).to_string());
    formulas.collect::<Vec<_>>().join("; ")
}

#[test]
fn operators_bind_as_the_table_says() {
    for (text, expected) in [
        ("a | b & c", "a | (b & c)"),
        ("G(a & b -> c)", "G(a & (b -> c))"),
        ("a -> b -> c", "(a -> b) -> c"),
        ("a <-> b xor c", "(a <-> b) xor c"),
        ("a U b V c -> d", "((a U b) R c) -> d"),
        ("!a W X b", "!a W X b"),
        ("G x > 3 & F x < 2", "G(x > 3); F(x < 2)"),
        ("F[2,5] G[0,1] Y Z O H wX p", "F[2,5] G[0,1] Y Z O H wX p"),
        ("(-x) + y = -(x + y)", "-x + y = -(x + y)"),
        ("(a - (2*3)) - 1 = a - (2*3 - 1)", "a - 2 * 3 - 1 = a - (2 * 3 - 1)"),
        ("(x * y) / z = x * (y div 2)", "x * y / z = x * (y div 2)"),
        ("x mod (1 - 4) = abs(min(x, max(y, 2)))", "x % -3 = abs(min(x, max(y, 2)))"),
        ("G(p & 0 <= x < 2)", "G(p & 0 <= x & x < 2)"),
        ("x + 1 ≡_3 y", "(x + 1) % 3 = y % 3"),
        ("x<-1", "x < -1"),
        ("∃ u, v : Int w : Bool . w | p", "(exists u : Int, v : Int, w : Bool . w) | p"),
        ("x = 0 & forall x : Int . x = 1", "x = 0; forall x_0 : Int . x_0 = 1"),
        ("NOT a AND b OR (c THEN ⊥) ∨ (d IFF TRUE)", "(!a & b) | (c -> False) | (d <-> True)"),
        ("x\u{a0}≥ −1e−2 ∧ x ≠ 2 × y", "x >= -0.01; x != 2 * y"),
        ("x = 1.50 + 1e-40 + 12e30 + 2E+2", "x = 1.5 + 1e-40 + 12e30 + 200"),
        ("{x} = {a\\}b} & {G} & Fuel & größe", "x = {a\\}b}; {G}; Fuel; größe"),
        ("a; # one\n;b // two", "a; b"),
    ] {
        assert_eq!(reading(text), expected, "{text}");
    }
}

#[test]
fn bools_shift_and_compare_under_the_last_instant_rule() {
    for (text, expected) in [
        ("next(a) | wnext(a) | prev(a) | wprev(a)", "X a | wX a | Y a | Z a"),
        ("a = b; b = c; c", "a <-> b; b <-> c; c"),
        ("a != (x > 0)", "a xor x > 0"),
        ("a : Bool; next(a) = a", "X True & (X a <-> a)"),
        ("a : Bool; wnext(a) != a", "wX False | (wX a xor a)"),
        ("a = (!wnext(a))", "wX False | (a <-> !wX a)"),
        ("a : Bool; wprev(a) = next(a)", "Z False | (X True & (Z a <-> X a))"),
        ("a = (F next(a))", "a <-> F X a"),
    ] {
        assert_eq!(reading(text), expected, "{text}");
    }
}

#[test]
fn sorts_come_from_declarations_then_the_domain_then_uses() {
    use Sort::{Bool, Int, Real};
    let cases: [(_, _, &[Sort], &[Sort]); 6] = [
        ("x > 0 & p; n : Int", Some(Real), &[Real, Bool, Int], &[]),
        ("f(x) = y", None, &[Int, Int], &[Int, Int]),
        ("f(x) = y", Some(Real), &[Real, Real], &[Real, Real]),
        ("p(y); x = y; x : Real", None, &[Real, Real], &[Real, Bool]),
        ("n : Int; r : Real; n < 1 < r", None, &[Int, Real], &[]),
        ("p(x) = q; q", None, &[Int, Bool], &[Int, Bool]),
    ];
    for (text, domain, variables, signature) in cases {
        let spec = Spec::parse_for_test(text, domain);
        assert!(spec.variables.iter().map(|v| &v.sort).eq(variables), "{text}");
        let found = spec.symbols.iter().flat_map(|s| s.arguments.iter().chain([&s.result]));
        assert!(found.eq(signature), "{text}");
    }
}

#[test]
fn labels_are_names_or_places_and_never_repeat() {
    let cases: [(_, &[_]); 5] = [
        ("a &\n(b & c)", &["line 1", "line 2, column 2", "line 2, column 6"]),
        ("all: a & b", &["all"]),
        ("a & b;\nc", &["line 1", "line 2"]),
        ("r: a;\nr: b", &["r", "r (line 2)"]),
        ("a;\n{line 1}: b", &["line 1'", "line 1"]),
    ];
    for (text, labels) in cases {
        let spec = Spec::parse_for_test(text, None);
        assert!(spec.requirements.iter().map(|r| &r.label).eq(labels), "{text}");
    }
}

#[test]
fn a_folded_modulus_leaves_no_terms_behind() {
    let spec = Spec::parse_for_test("x % (-7 div 2 + 12 / (1 + 1)) = 0", Some(Sort::Int));
    assert_eq!(spec.terms.len(), 3);
    assert_eq!(spec.terms[1].0, Term::Mod(TermId::new(0), 2.into()));
}

fn random_text(rng: &mut fastrand::Rng, depth: u32, is_formula: bool) -> String {
    let shapes: &[&str] = match (is_formula, depth) {
        (true, 0) => &["p", "{q r}", "True", "(exists u : Int . (u > x | p))"],
        (false, 0) => &["x", "next(y)", "wprev(x)", "3", "0.125", "7e25", "3e-30", "f(x % 2)"],
        (true, _) => &[
            "@ & @",
            "@ | @",
            "@ -> @",
            "@ <-> @",
            "@ xor @",
            "@ U @",
            "@ S @",
            "!@",
            "G @",
            "(@)",
            "F[1,2] @",
            "$ < $",
            "$ = $ <= $",
        ],
        (false, _) => &["$ + $", "$ - $", "$ * $", "$ / x", "-$", "($)", "abs($)", "min($, $)"],
    };
    let shape = shapes[rng.usize(..shapes.len())];
    let expand = |c| match c {
        '@' | '$' => random_text(rng, depth - 1, c == '@'),
        _ => c.to_string(),
    };
    shape.chars().map(expand).collect()
}

#[test]
fn what_is_printed_reads_back_as_the_same_tree() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let text = format!("x, y : Int; p, {{q r}} : Bool; r: {}", random_text(&mut rng, 4, true));
        let first = read(&text, None).unwrap().spec;
        let printed = Printer::new(&first).specification().to_string();
        let second = read(&printed, None).unwrap();
        assert!(second.warnings.is_empty(), "{printed}");
        let [first, second] = [&first, &second.spec].map(|s| unfold(s, s.requirements[0].formula));
        assert_eq!(first, second, "{text}\n{printed}");
    }
}

/// The tree in prefix order, without ids, which depend on sharing.
fn unfold(spec: &Spec, id: FormulaId) -> String {
    fn term(spec: &Spec, id: TermId) -> String {
        let below: Vec<_> = spec[id].children().map(|child| term(spec, child)).collect();
        match &spec[id] {
            leaf if below.is_empty() => format!("{leaf:?}"),
            inner => format!("{:?}[{}]", std::mem::discriminant(inner), below.join(",")),
        }
    }
    let formulas = spec[id].children().map(|child| unfold(spec, child));
    let below: Vec<_> = formulas.chain(spec[id].terms().map(|id| term(spec, id))).collect();
    let operator = format!("{:?}", spec[id]).replace(|c: char| c.is_ascii_digit(), "");
    format!("{operator}[{}]", below.join(","))
}

//! Conditionals, shifts of terms, `let`, and the work that they and long windows take.

use super::*;

#[test]
fn an_atom_holds_as_it_would_with_the_chosen_branch() {
    let holding = [
        "x = (if Y True then prev(x) + 1 else 3)",
        "G(x = (if Y True then prev(x) + 1 else 3))",
        "0 = (if x = 3 then wprev(x) else 1)",
        "(if F(x = 5) then 1 else 2) = 1 & X((if H(x = 4) then 1 else 2) = 2)",
        "(if x = 3 then 1 else 1 / (x - 3)) = 1",
        // The condition is an atom of its own: its miss only chooses the branch.
        "(if prev(x) = 0 then 1 else 2) = 2 & (if wprev(x) = 0 then 1 else 2) = 1",
        "next(if x = 4 then x else 0) = 4",
        "forall u : Int . (if u > x then u else x) >= 3",
        "if x > 3 then False else X(x = 4)",
    ];
    assert_all(Truth::True, "x\n3\n4\n5", &holding);
    assert_all(Truth::False, "x\n3\n4\n5", &["x * 0 = 0 * (if x = 3 then prev(x) else 1)"]);
    assert_all(Truth::Undefined, "x\n3", &["(if 1 / (x - 3) > 0 then 1 else 2) = 1"]);
}

#[test]
fn a_shift_that_leaves_the_trace_decides_its_atom() {
    let holding = [
        "next(next(x)) = 5 & next(x - prev(x)) = 1",
        "wnext(wnext(wnext(x))) = 99",
        "next(next(wnext(x))) = 99",
        "wprev(next(x)) = 99",
        "X X(prev(prev(x)) = 3 & wnext(next(x)) = 99)",
        "exists u : Int . next(next(u + x)) = 0",
    ];
    assert_all(Truth::True, "x\n3\n4\n5", &holding);
    let failing = ["wnext(wnext(next(x))) != 99", "prev(wnext(x)) = 3", "prev(1) = 1"];
    assert_all(Truth::False, "x\n3\n4\n5", &failing);
}

#[test]
fn a_frozen_value_is_the_same_at_every_instant() {
    let holding = [
        "let v = x in G(x >= v) & F(x = v + 2)",
        "G(let v = x in wX(let w = x in w = v + 1 & H(x <= w)))",
        "let v = x in X(let v = v + x in v = 7)",
        "let v = x in next(v) = 3",
        "let low = (x < 4) in G low",
        "let v = x in F exists u : Int . (x = 2 * u + v & u > 0)",
        "let v = wprev(x) in False",
        "(if (let v = x in F(x > v)) then 1 else 0) = 1",
    ];
    assert_all(Truth::True, "x\n3\n4\n5", &holding);
    assert_all(Truth::False, "x\n3\n4\n5", &["let v = prev(x) in True", "G let v = x in F(x > v)"]);
    assert_all(Truth::Undefined, "x\n3", &["let v = 1 / (x - 3) in v = v"]);
}

/// The body of a `let` of `v`.
fn body(rng: &mut Rng, depth: u32) -> String {
    let shapes: &[&str] = match depth {
        0 => &["p", "q", "$ ~ $", "$ ~ v", "x = v", "v != y", "v ~ 1", "1 / y > 0"],
        1 => &["@ & @", "@ | @", "@ -> @", "!@", "@ & @ & @", "@ <-> @", "X @", "@"],
        _ => &[
            "F @",
            "G @",
            "O @",
            "H @",
            "@ U @",
            "@ R @",
            "@ W @",
            "@ M @",
            "@ S @",
            "@ T @",
            "F[3,30] @",
            "H[12,25] @",
            "@ U[10,40] @",
            "@ T[0,20] @",
        ],
    };
    let terms = [
        "x",
        "y",
        "next(x)",
        "wprev(y)",
        "x - v",
        "abs(x - v)",
        "v * y",
        "x / v",
        "v / y",
        "min(x, v) + y",
        "max(-y, v)",
        "(x + v) % 3",
        "(if p then v else y)",
        "v + 9",
        "x / y",
    ];
    let shape = shapes[rng.usize(..shapes.len())];
    let expand = |c| match c {
        '@' => format!("({})", body(rng, depth - 1)),
        '$' => terms[rng.usize(..terms.len())].into(),
        '~' => ["=", "!=", "<", "<=", ">", ">="][rng.usize(..6)].into(),
        _ => c.to_string(),
    };
    shape.chars().map(expand).collect()
}

fn run_of(spec: &Spec, log: &str) -> Run {
    read(spec, log.as_bytes(), &LogOptions::default()).unwrap().0
}

/// With the frozen value as a variable that never changes, a body has no `let` and is read by columns.
#[test]
fn scans_and_their_sieves_agree_with_columns() {
    let (mut rng, budget, mut sifted) = (Rng::with_seed(3), Budget::unlimited(), 0);
    for _ in 0..1500 {
        let depth = 2 + u32::from(rng.u8(..4) == 0);
        let (body, drift, rare) = (body(&mut rng, depth), rng.i32(-1..2), rng.u8(2..20));
        let mut row = |at| {
            let (p, q) = (rng.u8(..rare) == 0, rng.u8(..rare) != 0);
            (p, q, drift * at / 6 + i32::from(rng.u8(..rare) == 0), rng.i32(0..rare.into()))
        };
        let rows: Vec<_> = (0..70).map(&mut row).collect();
        let log = |v: i32| {
            let rows = rows.iter().map(|(p, q, x, y)| format!("\n{p},{q},{x},{y},{v}"));
            format!("p,q,x,y,v{}", rows.collect::<String>())
        };
        let [frozen, plain] = [format!("it: let v = x in {body}"), format!("it: {body}")]
            .map(|text| Spec::parse_for_test(&format!("x : Int; {text}"), Some(Sort::Int)));
        let mut columns = BTreeMap::new();
        let expected = rows.iter().enumerate().map(|(at, row)| {
            columns.entry(row.2).or_insert_with(|| {
                let run = run_of(&plain, &log(row.2));
                Evaluator::new(&plain, &run, &budget).column(plain.roots()[0], 0..70).unwrap()
            })[at]
        });
        let expected: Vec<_> = expected.collect();
        let run = run_of(&frozen, &log(0));
        let mut evaluator = Evaluator::new(&frozen, &run, &budget);
        let found = evaluator.column(frozen.roots()[0], 0..70).unwrap();
        assert_eq!(found, expected, "let v = x in {body}\n{}", log(0));
        sifted += usize::from(evaluator.scans.values().any(|scans| scans.sieves.is_some()));
    }
    assert!(sifted > 400, "{sifted}");
}

/// The ticks that `formula` takes on a log whose `t` rises and whose `id` jumps about.
fn work(formula: &str, len: usize) -> u64 {
    let spec = Spec::parse_for_test(formula, Some(Sort::Int));
    let row = |at| format!("\n{},{},{at},{}", at % 2 == 0, at % 2 == 1, at * 7919 % 100_003);
    let log = format!("ask,reply,t,id{}", (0..len).map(row).collect::<String>());
    let (run, budget) = (run_of(&spec, &log), Budget::unlimited());
    let mut evaluator = Evaluator::new(&spec, &run, &budget);
    evaluator.column(spec.roots()[0], 0..len).unwrap();
    budget.spent()
}

#[test]
fn work_grows_with_the_log_and_not_with_its_square() {
    for formula in [
        "ask -> F[0,100000](t < 0)",
        "(t >= 0) S[50000,100000] (t < 0)",
        "ask -> let t0 = t in F(reply & t <= t0)",
        "ask -> let t0 = t in O(reply & 1e6 <= abs(t - t0) <= 2e6)",
        "ask -> let v = id in F(reply & id = v)",
        "let v = id in wX G(id != v)",
        "let v = t in G(t >= v)",
        "let v = t in G(v >= 0)",
        "let v = t in (t >= v U[0,100000] id < 0)",
        "let v = t % 2 in F(reply & t % 2 = v - 1)",
        "let v = id in let t0 = t in G(id = v & t > t0 -> t > t0 + 100)",
    ] {
        let [short, long] = [2000, 8000].map(|len| work(&format!("it: {formula}"), len));
        assert!(long < 6 * short, "{formula}: {short}, then {long}");
    }
}

#[test]
fn shared_parts_are_evaluated_once() {
    let nested = |name: &str, core: &str| format!("{}{core}{}", name.repeat(40), ")".repeat(40));
    for text in [
        format!("define f(a) = if a > 0 then a else -a; let v = x in F({} = 3)", nested("f(", "v")),
        format!("define f(a) = wnext(a) + a; {} = 0", nested("f(", "x")),
        format!("define f(a) = a & wX a; let v = x in {}", nested("f(", "x >= v")),
        format!("define f(a) = a & G a; {}", nested("f(", "x > 0")),
        format!("define f(a) = a + a; exists u : Int . {} > x", nested("f(", "u")),
    ] {
        assert_eq!(truth(&text, "x\n3\n4\n5"), Truth::True, "{text}");
    }
}

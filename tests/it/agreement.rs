//! On small random formulas, `explain` agrees with `solve`, and `qe` with the evaluator.
//!
//! `SEEDS=100000 cargo test --test it agreement` tries more of them.

use fastrand::Rng;
use secateur::{Check, Elimination, Options, Sort, Specification, TableauOptions, Verdict};

use crate::support::seeds;

/// Formulas over `x`, `y` and `p`. The seed chooses the sort, and which features occur.
struct Writer {
    rng: Rng,
    sort: Sort,
    past: bool,
    symbols: bool,
    /// The quantified variables in scope.
    bound: Vec<String>,
}

impl Writer {
    fn new(seed: u64) -> Writer {
        let sort = if seed.is_multiple_of(2) { Sort::Int } else { Sort::Real };
        let (past, symbols) = (seed.is_multiple_of(3), seed.is_multiple_of(5));
        Writer { rng: Rng::with_seed(seed), sort, past, symbols, bound: Vec::new() }
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        self.rng.choice(options).unwrap()
    }

    fn variable(&mut self) -> String {
        if !self.bound.is_empty() && self.rng.bool() {
            return self.rng.choice(&self.bound).unwrap().clone();
        }
        let name = self.pick(&["x", "y"]);
        match self.rng.u8(0..8) {
            0..2 => format!("{}({name})", self.pick(&["next", "wnext", "wnext"])),
            2 if self.past => format!("{}({name})", self.pick(&["prev", "wprev"])),
            _ => name.into(),
        }
    }

    fn term(&mut self) -> String {
        let (variable, number) = (self.variable(), self.rng.i8(-2..3));
        match self.rng.u8(0..16) {
            0..3 => number.to_string(),
            3 | 4 => format!("{variable} + {number}"),
            5 => format!("{} * {variable}", self.rng.u8(2..4)),
            6 => format!("{variable} - {}", self.variable()),
            7 => format!("abs({variable})"),
            8 if self.sort == Sort::Int => {
                format!("{variable} {}", self.pick(&["% 2", "% 3", "div 2"]))
            }
            9 | 10 if self.symbols && !self.bound.contains(&variable) => format!("f({variable})"),
            _ => variable,
        }
    }

    fn atom(&mut self) -> String {
        match (self.rng.u8(0..8), self.variable()) {
            (0, _) => "p".into(),
            (1 | 2, free) if self.symbols && !self.bound.contains(&free) => format!("r({free})"),
            _ => {
                let sign = self.pick(&["<", "<=", "=", "=", "!=", ">", ">="]);
                format!("{} {sign} {}", self.term(), self.term())
            }
        }
    }

    fn quantified(&mut self, depth: u8) -> String {
        let (quantifier, name) =
            (self.pick(&["exists", "forall"]), format!("u{}", self.bound.len()));
        self.bound.push(name.clone());
        let body = self.formula(depth, false);
        self.bound.pop();
        format!("{quantifier} {name} : {} . ({body})", self.sort)
    }

    fn formula(&mut self, depth: u8, temporal: bool) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.atom() };
        let (prefix, infix): (&[_], &[_]) = match (temporal, self.past) {
            (false, _) => (&["!"], &["&", "&", "|", "->", "<->"]),
            (true, false) => {
                (&["!", "X", "wX", "F", "G", "G"], &["&", "&", "|", "U", "U", "R", "W"])
            }
            (true, true) => (&["!", "X", "F", "G", "Y", "Z", "O", "H"], &["&", "|", "U", "S", "T"]),
        };
        match self.rng.u8(0..12) {
            0 => self.atom(),
            1 if self.bound.len() < 2 => self.quantified(1),
            2..7 if temporal => format!("{}({})", self.pick(prefix), self.formula(depth, true)),
            2 => format!("!({})", self.formula(depth, false)),
            _ => {
                let [a, b] = [(); 2].map(|()| self.formula(depth, temporal));
                format!("({a}) {} ({b})", self.pick(infix))
            }
        }
    }

    fn specification(&self, formula: &str) -> Specification {
        let text = format!("x, y : {}; p : Bool; {formula}", self.sort);
        Specification::parse(&text, Some(self.sort)).unwrap()
    }
}

fn is_sat(verdict: &Verdict) -> Option<bool> {
    match verdict {
        Verdict::Sat(_) => Some(true),
        Verdict::Unsat => Some(false),
        _ => None,
    }
}

#[test]
fn explain_agrees_with_solve() {
    // Those that were SAT, UNSAT with no PRUNE, and UNSAT with one.
    let mut compared = [0; 3];
    for seed in seeds(600) {
        let mut writer = Writer::new(seed);
        let parts = [writer.formula(1, false), writer.formula(1, true), writer.formula(2, true)];
        let [start, always, rest] = parts;
        let text = format!("({start}) & G({always}) & F({rest})");
        let specification = writer.specification(&text);
        let (mut growth, mut options) = (TableauOptions::default(), Options::default());
        (growth.max_nodes, options.flexible_symbols) = (200, seed % 20 == 0);
        options.bound = Some(6);
        let tableau =
            specification.explain(&growth, &options).unwrap_or_else(|e| panic!("{text}: {e}"));
        let Some(sat) = is_sat(tableau.verdict()) else { continue };
        options.bound = Some(12);
        let Some(solved) = is_sat(&specification.solve(&options).unwrap().verdict) else {
            assert!(!sat, "seed {seed}: solve misses a trace of {text}");
            continue;
        };
        assert_eq!(sat, solved, "seed {seed}: {text}");
        let mut shown = Vec::new();
        tableau.write_text(&mut shown).unwrap();
        let is_pruned = String::from_utf8(shown).unwrap().contains("PRUNE");
        compared[if sat { 0 } else { 1 + usize::from(is_pruned) }] += 1;
    }
    println!("SAT, UNSAT, UNSAT with PRUNE: {compared:?}");
    assert!(compared.iter().all(|count| *count >= 15), "{compared:?}");
}

#[test]
fn qe_agrees_with_the_evaluator_at_every_instant() {
    for seed in seeds(300) {
        let mut writer = Writer::new(seed);
        let (quantified, rest) = (writer.quantified(2), writer.formula(1, false));
        let text = if seed % 7 < 2 { format!("({quantified}) <-> ({rest})") } else { quantified };
        let found = writer.specification(&text).eliminate(&Options::default()).unwrap();
        let Elimination::Equivalent(result) = found else { panic!("seed {seed}: {text}") };
        let shown = result.to_string();
        assert!(!shown.contains("exists") && !shown.contains("forall"), "{shown}");
        assert!(result.to_specification().unwrap().warnings().is_empty(), "{shown}");
        let claim = writer.specification(&format!("G(({text}) <-> ({shown}))"));
        for size in [1, 2, 2, 3, 3, 40] {
            let trace =
                claim.read_trace("trace", random_trace(&mut writer, size).as_bytes()).unwrap();
            let check = claim.check(&trace, &Options::default()).unwrap();
            assert!(matches!(check, Check::True), "seed {seed}: {text} gave {shown}: {check:?}");
        }
    }
}

fn random_trace(writer: &mut Writer, size: usize) -> String {
    let (rng, parts) = (&mut writer.rng, if writer.sort == Sort::Int { 1 } else { 2 });
    let number = |rng: &mut Rng| format!("{}/{parts}", rng.i8(-5..6));
    let truth = |rng: &mut Rng| rng.bool().to_string();
    let state = |_| serde_json::json!({"x": number(rng), "y": number(rng), "p": truth(rng)});
    let states: Vec<_> = (0..size).map(state).collect();
    let mut table = |value: &dyn Fn(&mut Rng) -> String| {
        let entry = |at: i8| serde_json::json!({"args": [at.to_string()], "value": value(rng)});
        serde_json::json!({"entries": (-3..4).map(entry).collect::<Vec<_>>(), "default": value(rng)})
    };
    let functions = serde_json::json!({"f": table(&number), "r": table(&truth)});
    serde_json::json!({"model": {"size": size, "states": states, "functions": functions}})
        .to_string()
}

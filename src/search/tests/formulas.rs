//! Seeded random formulas over `x`, `y` and `a`.

use fastrand::Rng;

/// What the atoms are like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Atoms {
    Order,
    Periodic,
    Linear,
    Piecewise,
    Symbols,
}

pub(super) struct Formulas {
    rng: Rng,
    pub(super) atoms: Atoms,
    /// Whether terms read other instants, and whether operators other than `F` and `X` occur.
    pub(super) shifts: bool,
    pub(super) loops: bool,
}

impl Formulas {
    pub(super) fn new(seed: u64, atoms: Atoms) -> Formulas {
        Formulas { rng: Rng::with_seed(seed), atoms, shifts: true, loops: true }
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }

    fn variable(&mut self) -> String {
        let name = self.pick(&["x", "y"]);
        match self
            .pick(&["", "", "", "", "", "", "next", "wnext", "wnext", "wnext", "prev", "wprev"])
        {
            shift if shift.is_empty() || !self.shifts => name.into(),
            shift => format!("{shift}({name})"),
        }
    }

    fn atom(&mut self) -> String {
        let [s, t, u] = [(); 3].map(|()| self.variable());
        let op = self.pick(&["=", "=", "!=", "<", "<=", ">", ">="]);
        let (d, k) = (self.rng.i32(0..=2), self.rng.i32(2..=3));
        match (self.atoms, self.rng.usize(..6)) {
            (_, 0) => "a".into(),
            (_, 1) => format!("{s} {op} {d}"),
            (Atoms::Order, _) | (Atoms::Linear, 2) => format!("{s} {op} {t}"),
            (Atoms::Periodic, 2) => format!("{s} % {k} = {}", d % k),
            (Atoms::Periodic | Atoms::Symbols, 3) => format!("{s} = {t}"),
            (Atoms::Periodic, _) => format!("{s} % {k} = ({t} + {d}) % {k}"),
            (Atoms::Linear, 3) => format!("{k} * {s} - {t} {op} {u} + {d}"),
            (Atoms::Linear, _) => format!("{s} {op} {t} + {}", d - 1),
            (Atoms::Piecewise, 2) => format!("abs({s} - {t}) {op} min({u}, {d})"),
            (Atoms::Piecewise, 3) => format!("({s} + {t}) div {k} {op} max({u}, {d}) % 2"),
            (Atoms::Piecewise, 4) => {
                format!("exists u : Int . ({k} * u {op} {s} & u >= {t} - {d})")
            }
            (Atoms::Piecewise, _) => format!("forall u : Int . (u <= {s} | u + {d} {op} {t})"),
            (Atoms::Symbols, 2) => format!("f({s}) {op} {t}"),
            (Atoms::Symbols, _) => format!("p({s})"),
        }
    }

    fn formula(&mut self, depth: usize) -> String {
        if depth == 0 || self.rng.usize(..8) == 0 {
            return format!("{}({})", self.pick(&["", "", "!"]), self.atom());
        }
        let (unary, binary): (&[_], &[_]) = match self.loops {
            true => (
                &["!", "X", "wX", "F", "F", "G", "G", "G", "Y", "Z", "O", "H", "F[1,2]", "G[0,2]"],
                &["&", "&", "|", "|", "->", "<->", "U", "U", "R", "W", "M", "S", "T"],
            ),
            false => (&["X", "wX", "F", "Y", "G[0,1]"], &["&", "|"]),
        };
        let first = self.formula(depth - 1);
        match self.rng.bool() {
            true => format!("{}({first})", self.pick(unary)),
            false => format!("({first}) {} ({})", self.pick(binary), self.formula(depth - 1)),
        }
    }

    /// A start, a rule, a goal and anything: about as often unsatisfiable as not.
    pub(super) fn specification(&mut self) -> String {
        let [start, rule, goal, other] = [1, 2, 1, 3].map(|depth| self.formula(depth));
        let (always, step) = (if self.loops { "G" } else { "G[0,2]" }, self.atom());
        format!("{start}; {always}({rule}); {always}({step}); X F({goal}); {other}")
    }
}

//! Seeded random formulas over `x`, `y`, `p` and `q`, with every operator of linear arithmetic.

use fastrand::Rng;

pub struct Formulas {
    rng: Rng,
    /// `Int` or `Real`.
    pub domain: &'static str,
}

impl Formulas {
    pub fn new(seed: u64) -> Formulas {
        Formulas {
            rng: Rng::with_seed(seed),
            domain: if seed.is_multiple_of(2) { "Int" } else { "Real" },
        }
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn variable(&mut self) -> String {
        let name = self.pick(&["x", "y"]);
        match self.pick(&["", "", "", "", "next", "wnext", "wnext", "prev", "wprev"]) {
            "" => name.into(),
            shift => format!("{shift}({name})"),
        }
    }

    fn term(&mut self) -> String {
        let (a, b, k) = (self.variable(), self.variable(), self.pick(&["2", "3", "-2"]));
        match self.rng.usize(..16) {
            0..=3 => self.pick(&["0", "1", "-1", "2", "0.5"]).into(),
            4 => format!("{a} + {k}"),
            5 => format!("{k} * {a} - {b}"),
            6 => format!("{a} / {k}"),
            7 => format!("abs({a})"),
            8 => format!("{}({a}, {k})", self.pick(&["min", "max"])),
            9 | 10 if self.domain == "Int" => format!("{a} {} {k}", self.pick(&["%", "div"])),
            _ => a,
        }
    }

    fn atom(&mut self) -> String {
        let comparison = self.pick(&["=", "=", "!=", "<", "<=", ">", ">="]);
        let (a, b) = (self.variable(), self.term());
        match self.rng.usize(..12) {
            0..=3 => self.pick(&["p", "q"]).into(),
            4 => {
                let (quantifier, domain) = (self.pick(&["exists", "forall"]), self.domain);
                let (other, connective) = (self.variable(), self.pick(&["&", "->", "& p |"]));
                format!(
                    "({quantifier} u : {domain} . (u < {a} {connective} u {comparison} {other}))"
                )
            }
            _ => format!("({a} {comparison} {b})"),
        }
    }

    pub fn formula(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.atom();
        }
        let a = self.formula(depth - 1);
        if self.rng.bool() {
            let unary = ["!", "X", "wX", "F", "G", "G", "Y", "Z", "O", "H", "F[1,2]", "G[0,2]"];
            return format!("{}({a})", self.pick(&unary));
        }
        let binary = ["&", "&", "|", "->", "<->", "xor", "U", "R", "W", "M", "S", "T"];
        let depth = self.rng.usize(..depth);
        format!("({a} {} {})", self.pick(&binary), self.formula(depth))
    }
}

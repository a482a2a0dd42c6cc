//! Random specifications with chosen forms of the language, and traces for them.

use crate::arith::{Int, Rat};
use crate::logic::spec::{Sort, Spec};
use crate::trace::{Column, Run};

#[derive(Clone, Copy, Default)]
pub(super) struct Forms {
    /// Conditionals, shifts of terms, quantifiers over them, and both sorts in one atom.
    pub(super) terms: bool,
    pub(super) windows: bool,
    pub(super) lets: bool,
}

pub(super) struct Draw {
    state: u64,
    forms: Forms,
    /// The numeric variables that enclosing binders give.
    scope: Vec<String>,
    quantified: bool,
}

impl Draw {
    pub(super) fn new(seed: u64, forms: Forms) -> Draw {
        Draw { state: seed, forms, scope: Vec::new(), quantified: false }
    }

    /// SplitMix64.
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words[self.below(words.len())]
    }

    pub(super) fn specification(&mut self) -> String {
        let shape = self.pick(&[
            "(p | A)",
            "G(p | A)",
            "G(p | A)",
            "F(p | A)",
            "!G(p | A)",
            "X(p | A)",
            "G(B | C)",
            "F(B & C)",
            "G(p | B); F C",
            "assume G(p | B); !G(q | C)",
            "F(wX False & H(B | C))",
            "!F(wX False & H(p | B) & C)",
        ]);
        let mut text =
            String::from("enum E = a | b | c; m : E; p, q : Bool; x, y : Int; r : Real in [0, 1];");
        for letter in shape.chars() {
            let depth = if letter == 'A' { 3 } else { 2 };
            match letter {
                'A'..='C' if self.forms.lets => text += &self.frozen(depth),
                'A'..='C' => text += &self.formula(depth),
                _ => text.push(letter),
            }
        }
        text
    }

    fn frozen(&mut self, depth: usize) -> String {
        let name = format!("v{}", self.scope.len());
        if self.below(8) == 0 {
            let (left, operator) = (self.formula(depth - 1), self.pick(&["U", "S", "R"]));
            return format!("(let e{depth} = m in ({left} {operator} (wnext(m) != e{depth})))");
        }
        let value = match self.below(6) {
            0 => self.term(1),
            1 => self.pick(&["next(x)", "wprev(y)"]).into(),
            _ => self.pick(&["x", "y"]).into(),
        };
        self.scope.push(name.clone());
        let body = self.formula(depth - 1);
        self.scope.pop();
        format!("(let {name} = {value} in {body})")
    }

    fn window(&mut self) -> String {
        let from = self.below(2) * self.below(7);
        let width =
            if self.forms.lets && self.below(3) == 0 { 9 } else { self.below(6).saturating_sub(1) };
        format!("[{from},{}]", from + width)
    }

    fn formula(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.atom(2);
        }
        let windowed =
            (self.forms.windows || self.forms.lets && self.below(3) == 0) && self.below(4) > 0;
        let window = if windowed { self.window() } else { String::new() };
        let (operator, is_binary) = match self.below(10) {
            0 => return self.atom(2),
            1 if self.forms.lets => return self.frozen(depth),
            1 | 2 => (self.pick(&["&", "|", "->", "<->", "W", "M"]).into(), true),
            3 | 4 => (self.pick(&["!", "X", "wX", "Y", "Z"]).into(), false),
            5 | 6 => (self.pick(&["U", "R", "S", "T"]).to_owned() + &window, true),
            _ => (self.pick(&["F", "G", "O", "H"]).to_owned() + &window, false),
        };
        let left = if is_binary { self.formula(depth - 1) } else { String::new() };
        format!("({left} {operator} {})", self.formula(depth - 1))
    }

    fn atom(&mut self, depth: usize) -> String {
        if !self.forms.terms && self.scope.is_empty() || self.below(6) == 0 {
            return self.pick(&["p", "q", "q", "!q", "(m = b)", "True"]).into();
        } else if self.forms.terms && !self.quantified && self.below(12) == 0 {
            self.quantified = true;
            self.scope.push("u".into());
            let (quantifier, body) = (self.pick(&["exists", "forall"]), self.atom(depth));
            self.scope.pop();
            self.quantified = false;
            return format!("({quantifier} u : Int . {body})");
        }
        let comparison = self.pick(&["=", "!=", "<", "<=", ">", ">="]);
        let mut left = self.term(depth);
        if self.forms.terms && depth == 2 && !self.quantified && self.below(8) == 0 {
            // Too many cases to split.
            for _ in 0..6 {
                left += &format!(" {} {}", self.pick(&["+", "-"]), self.conditional(1));
            }
        }
        let right = self.scope.last().cloned().filter(|_| self.below(3) > 0);
        format!("({left} {comparison} {})", right.unwrap_or_else(|| self.term(depth)))
    }

    fn conditional(&mut self, depth: usize) -> String {
        let operator = self.pick(&["", "", "", "X", "Y", "F", "H"]);
        let operator = if self.quantified { "" } else { operator };
        let condition = self.atom(depth - 1);
        let branches = [self.term(depth - 1), self.term(depth - 1)];
        format!("(if {operator} {condition} then {} else {})", branches[0], branches[1])
    }

    fn term(&mut self, depth: usize) -> String {
        match self.below(if depth > 0 && self.forms.terms { 12 } else { 5 }) {
            0 if !self.scope.is_empty() => {
                let at = self.below(self.scope.len());
                self.scope[at].clone()
            }
            1 => self.pick(&["0", "1", "(x + 1)", "(1 - y)"]).into(),
            2 => format!("{}(x)", self.pick(&["next", "wnext", "prev", "wprev"])),
            3 if self.forms.terms && !self.quantified => "r".into(),
            5..=7 => {
                format!(
                    "{}({})",
                    self.pick(&["next", "wnext", "prev", "wprev"]),
                    self.term(depth - 1)
                )
            }
            8 | 9 => self.conditional(depth),
            10 => format!("({} - {})", self.term(depth - 1), self.term(depth - 1)),
            11 => format!("max({}, {})", self.term(depth - 1), self.term(depth - 1)),
            _ => self.pick(&["x", "y"]).into(),
        }
    }

    /// Each proposition is mostly true, mostly false or even, so that long windows hold and fail.
    pub(super) fn run(&mut self, spec: &Spec, longest: usize) -> Run {
        let len = 1 + self.below(longest);
        self.run_of(spec, len)
    }

    fn run_of(&mut self, spec: &Spec, len: usize) -> Run {
        let mut run = Run::blank(spec, len, true);
        for (variable, column) in spec.variables.iter().zip(&mut run.columns) {
            let odds = [1, 3, 5][self.below(3)];
            let denominator = Int::from(if variable.sort == Sort::Real { 2 } else { 1 });
            match column {
                Column::Truths(truths) => truths.fill_with(|| self.below(6) < odds),
                Column::Numbers(numbers) => {
                    numbers.fill_with(|| Rat::new(&(self.below(3) as i64).into(), &denominator))
                }
            }
        }
        run
    }

    /// A trace whose second proposition says where the window holds of the first, but for at most
    /// one instant.
    pub(super) fn marked(&mut self, spec: &Spec, operator: &str, from: u32, to: u32) -> Run {
        let mut run = self.run_of(spec, 20);
        let holds_at = |instant: usize| {
            let away = |by: u32| match operator {
                "F" | "G" => Some(instant + by as usize).filter(|other| *other < run.len),
                _ => instant.checked_sub(by as usize),
            };
            let mut seen = (from..=to).filter_map(away).map(|at| !run.columns[0].at(at).is_zero());
            if matches!(operator, "F" | "O") { seen.any(|p| p) } else { seen.all(|p| p) }
        };
        let wrong = self.below(2 * run.len);
        let marks = (0..run.len).map(|instant| holds_at(instant) != (instant == wrong));
        run.columns[1] = Column::Truths(marks.collect());
        run
    }
}

/// Every trace of a propositional specification, up to a length.
pub(super) fn every_run(spec: &Spec, longest: usize) -> Vec<Run> {
    let mut runs = Vec::new();
    for len in 1..=longest {
        for code in 0..1_usize << (len * spec.variables.len()) {
            let column =
                |var: usize| (0..len).map(|at| code >> (var * len + at) & 1 == 1).collect();
            let columns = (0..spec.variables.len()).map(|var| Column::Truths(column(var)));
            runs.push(Run { columns: columns.collect(), ..Run::blank(spec, len, true) });
        }
    }
    runs
}

//! Well-sorted formulas, as text, from a fuzzer's bytes. When the bytes run out, they end.

use arbitrary::Unstructured;
use secateur::{Sort, Specification};

const COMPARISONS: [&str; 6] = ["=", "<", "<=", ">", ">=", "!="];
const CONNECTIVES: [&str; 6] = ["&", "&", "|", "|", "->", "<->"];
const PREFIXES: [&str; 16] = [
    "!", "X", "wX", "F", "G", "G", "Y", "Z", "O", "H", "F[0,2]", "G[1,2]", "!", "O[1,3]", "H[0,2]",
    "F[1,40]",
];
const INFIXES: [&str; 10] = ["U", "R", "W", "M", "S", "T", "U[1,3]", "R[0,2]", "S[0,30]", "T[1,2]"];

/// Formulas over the numeric variables `x` and `y` and the propositions `p` and `q`.
pub struct Formulas<'a> {
    bytes: Unstructured<'a>,
    /// The sort of every number.
    pub sort: Sort,
    /// Whether terms read other instants.
    pub shifts: bool,
    /// Whether the function `f` and the predicate `r` occur.
    pub symbols: bool,
    /// How many quantifiers are open. They bind `u0`, `u1` and so on.
    bound: usize,
}

impl<'a> Formulas<'a> {
    pub fn new(bytes: &'a [u8]) -> Formulas<'a> {
        let bytes = Unstructured::new(bytes);
        let mut formulas =
            Formulas { bytes, sort: Sort::Int, shifts: false, symbols: false, bound: 0 };
        formulas.sort = formulas.pick(&[Sort::Int, Sort::Real]);
        formulas
    }

    pub fn parse(&self, text: &str) -> Specification {
        Specification::parse(text, Some(self.sort)).unwrap_or_else(|error| panic!("{error}"))
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.bytes.choose_index(count).unwrap_or(0)
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub fn temporal(&mut self, depth: u32) -> String {
        match if depth == 0 { 0 } else { self.below(10) } {
            0 => self.atom(),
            8 => {
                let [c, a, b] = [(); 3].map(|()| self.temporal(depth - 1));
                format!("if ({c}) then ({a}) else ({b})")
            }
            9 if self.shifts => {
                let (frozen, operator) = (self.pick(&["x", "y"]), self.pick(&PREFIXES));
                let (comparison, term) = (self.pick(&COMPARISONS), self.term(1));
                format!("let v = {frozen} in {operator} (v {comparison} {term})")
            }
            1 => self.first_order(2),
            2..=4 => format!("{} ({})", self.pick(&PREFIXES), self.temporal(depth - 1)),
            kind => {
                let operator = self.pick(if kind == 5 { &INFIXES } else { &CONNECTIVES });
                format!("({}) {operator} ({})", self.temporal(depth - 1), self.temporal(depth - 1))
            }
        }
    }

    fn first_order(&mut self, depth: u32) -> String {
        match if depth == 0 { 0 } else { self.below(6) } {
            0 => self.atom(),
            1 => format!("!({})", self.first_order(depth - 1)),
            2 | 3 if self.bound < 3 => self.quantified(depth),
            _ => {
                let operator = self.pick(&CONNECTIVES);
                let (a, b) = (self.first_order(depth - 1), self.first_order(depth - 1));
                format!("({a}) {operator} ({b})")
            }
        }
    }

    /// `depth` is at least 1.
    pub fn quantified(&mut self, depth: u32) -> String {
        let quantifier = self.pick(&["exists", "forall"]);
        self.bound += 1;
        let body = self.first_order(depth - 1);
        self.bound -= 1;
        format!("{quantifier} u{} : {} . ({body})", self.bound, self.sort)
    }

    fn atom(&mut self) -> String {
        match self.below(10) {
            0 => "p".into(),
            1 => "q".into(),
            2 if self.symbols => format!("r({})", self.term(1)),
            3 if self.sort == Sort::Int => {
                format!("{} ≡_{} {}", self.term(1), 2 + self.below(5), self.term(1))
            }
            _ => format!("{} {} {}", self.term(2), self.pick(&COMPARISONS), self.term(1)),
        }
    }

    /// Over `Int`, its value is an integer.
    fn term(&mut self, depth: u32) -> String {
        let integer = self.sort == Sort::Int;
        match self.below(if depth == 0 { 6 } else { 16 }) {
            0 => self.pick(&["0", "1", "2", "-1", "3", "-5", "12"]).into(),
            1..=3 if self.bound > 0 => format!("u{}", self.below(self.bound)),
            3 | 4 if self.shifts => {
                let shift = self.pick(&["wnext", "next", "wnext", "prev", "wprev"]);
                format!("{shift}({})", self.pick(&["x", "y"]))
            }
            1..=5 => self.pick(&["x", "y"]).into(),
            6 | 7 => format!("({} + {})", self.term(depth - 1), self.term(depth - 1)),
            8 | 9 => format!("({} * {})", self.pick(&[-1, 2, 3, -2, 5, -7]), self.term(depth - 1)),
            10 => {
                let operator = if integer { self.pick(&["%", "div"]) } else { "/" };
                format!("({} {operator} {})", self.term(depth - 1), self.pick(&[2, 3, -4, 6]))
            }
            11 => {
                let extremum = self.pick(&["min", "max"]);
                format!("{extremum}({}, {})", self.term(depth - 1), self.term(depth - 1))
            }
            12 if self.symbols => format!("f({})", self.term(depth - 1)),
            13 => {
                let condition = self.pick(&["p", "!q", "x < y"]);
                let (a, b) = (self.term(depth - 1), self.term(depth - 1));
                format!("(if {condition} then {a} else {b})")
            }
            14 if self.shifts && self.bound == 0 => {
                let shift = self.pick(&["wnext", "next", "prev", "wprev"]);
                format!("{shift}({})", self.term(depth - 1))
            }
            _ => format!("abs({})", self.term(depth - 1)),
        }
    }

    /// A CSV log of `instants` rows of small values. Each function has one table.
    pub fn log(&mut self, instants: usize) -> String {
        let mut rng = fastrand::Rng::with_seed(self.below(256) as u64);
        let mut log = "x,y,p,q,f(),r()\n".to_owned();
        for instant in 0..instants {
            let [x, y] = [(); 2].map(|()| {
                let (size, denominator) = (rng.choice([1, 3, 15]).unwrap_or(1), rng.u8(1..4));
                let denominator = if self.sort == Sort::Int { 1 } else { denominator };
                format!("{}/{denominator}", rng.i8(-size..=size))
            });
            let [f, r] = [-2..3, 0..2].map(|values| {
                let mut value = || rng.i8(values.clone());
                let table = format!("(0) = {} | (1) = {} | else {}", value(), value(), value());
                if instant == 0 { table } else { String::new() }
            });
            log += &format!("{x},{y},{},{},{f},{r}\n", rng.bool(), rng.bool());
        }
        log
    }
}

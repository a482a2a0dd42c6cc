//! Seeded random formulas with conditionals, shifts of terms, windows, `let` and an enum, and
//! random states to try them on.

use fastrand::Rng;
use secateur::Value;

const MODES: [&str; 3] = ["idle", "run", "halt"];

/// Which atoms a formula may have.
#[derive(Clone, Copy, PartialEq)]
pub enum Atoms {
    /// Monotonicity constraints over `Real`.
    Order,
    /// Periodicity constraints over `Int`.
    Periodic,
    /// Any linear ones, over an `Int` and a `Real`, with `let`.
    Linear,
}

pub struct Sentences {
    pub rng: Rng,
    atoms: Atoms,
    /// The frozen variables in scope are `v0`, `v1`, …
    frozen: usize,
}

pub struct State {
    pub x: i64,
    pub y: i64,
    pub p: bool,
    pub mode: &'static str,
}

impl State {
    pub fn values(&self) -> [(&'static str, Value); 4] {
        let State { x, y, p, mode } = *self;
        [("x", x.into()), ("y", y.into()), ("p", p.into()), ("mode", mode.into())]
    }
}

pub fn csv(states: &[State]) -> String {
    let row = |State { x, y, p, mode }: &State| format!("{x},{y},{p},{mode}\n");
    format!("x,y,p,mode\n{}", states.iter().map(row).collect::<String>())
}

/// Says that a trace starts with `states`, and that `then` holds at the last of them.
pub fn pinned(states: &[State], then: &str) -> String {
    let facts = states.iter().map(|State { x, y, p, mode }| {
        format!("x = {x} & y = {y} & {}p & mode = {mode} & ", if *p { "" } else { "!" })
    });
    format!("{}{then}{}", facts.collect::<Vec<_>>().join("X("), ")".repeat(states.len() - 1))
}

impl Sentences {
    pub fn new(seed: u64, atoms: Atoms) -> Sentences {
        Sentences { rng: Rng::with_seed(seed), atoms, frozen: 0 }
    }

    pub fn declarations(&self) -> String {
        let [x, y] = match self.atoms {
            Atoms::Order => ["Real", "Real"],
            Atoms::Periodic => ["Int", "Int"],
            Atoms::Linear => ["Int", "Real"],
        };
        format!("enum Mode = {}; x : {x}; y : {y}; p : Bool; mode : Mode;\n", MODES.join(" | "))
    }

    /// Each state often repeats values of the one before.
    pub fn states(&mut self, count: usize) -> Vec<State> {
        let rng = &mut self.rng;
        let mut states: Vec<State> = Vec::new();
        for _ in 0..count {
            let mode = rng.choice(MODES).unwrap();
            let mut state = State { x: rng.i64(-1..4), y: rng.i64(-1..4), p: rng.bool(), mode };
            if let Some(last) = states.last().filter(|_| rng.bool()) {
                (state.x, state.p) = (last.x, last.p);
            }
            states.push(state);
        }
        states
    }

    pub fn formula(&mut self, depth: usize) -> String {
        let shapes: &[&str] = match (depth, self.atoms) {
            (0, Atoms::Order) => {
                &["p", "mode = %", "wnext(mode) != mode", "# ~ #", "# ~ #", "# ~ 1"]
            }
            (0, Atoms::Periodic) => &["p", "mode != %", "# = #", "# != #", "# ~ 2", "# ≡_3 # + 1"],
            (0, Atoms::Linear) => &["p", "prev(mode) = %", "$ ~ $", "$ ~ $", "# ~ $"],
            _ => &[
                "@ & @",
                "@ | @",
                "@ -> @",
                "@ <-> @",
                "!@",
                "X @",
                "wX @",
                "Y @",
                "Z @",
                "F @",
                "G @",
                "G @",
                "O @",
                "H @",
                "@ U @",
                "@ R @",
                "@ W @",
                "@ S @",
                "@ T @",
                "F^ @",
                "G^ @",
                "O^ @",
                "H^ @",
                "@ U^ @",
                "@ R^ @",
                "@ S^ @",
                "@ T^ @",
                "if @ then @ else @",
                "G(@ -> F^ @)",
            ],
        };
        if depth > 0 && self.atoms == Atoms::Linear && self.rng.u8(..6) == 0 {
            let (name, value) = (format!("v{}", self.frozen), self.expand("#", 0));
            self.frozen += 1;
            let body = self.formula(depth);
            self.frozen -= 1;
            return format!("let {name} = {value} in {body}");
        }
        let shape = self.pick(shapes);
        self.expand(shape, depth)
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    /// Fills in formulas (`@`), terms (`$`), variables (`#`), comparisons, windows and enum values.
    fn expand(&mut self, shape: &str, depth: usize) -> String {
        let part = |c| match c {
            '@' => {
                let depth = if self.rng.u8(..4) == 0 { 0 } else { depth.saturating_sub(1) };
                format!("({})", self.formula(depth))
            }
            '$' => {
                let shape = self.pick(&[
                    "#",
                    "#",
                    "1",
                    "# + 1",
                    "# - #",
                    "abs(#)",
                    "max(#, 1)",
                    "next(# + #)",
                    "wprev(wprev(x))",
                    "wnext(wnext(y))",
                    "(if p then # else 2)",
                    "(if Y p then # + 1 else 0)",
                    "(if F(x > 1) then # else #)",
                    "x div 2",
                ]);
                self.expand(shape, 0)
            }
            '#' if self.frozen > 0 && self.rng.bool() => {
                format!("v{}", self.rng.usize(..self.frozen))
            }
            '#' => self
                .pick(&["x", "y", "x", "y", "wnext(x)", "next(y)", "prev(x)", "wprev(y)"])
                .into(),
            '~' => self.pick(&["=", "!=", "<", "<=", ">", ">="]).into(),
            '^' => {
                self.pick(&["[0,1]", "[1,2]", "[2,2]", "[0,3]", "[0,9]", "[2,10]", "[8,9]"]).into()
            }
            '%' => self.pick(&MODES).into(),
            _ => c.to_string(),
        };
        shape.chars().map(part).collect()
    }
}

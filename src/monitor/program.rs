//! A specification, made ready for progression.
//!
//! Each statement is cut into *parts* at its conjunctions, and each part has a residual of its own,
//! so that their states add up and do not multiply.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lift::{Lifted, lift};
use super::reach::Surveys;
use super::residual::{Instance, Interval, Node, Residual, Residuals};
use super::tuning::{LETTER_REACH, LIFTED_CASES};
use crate::logic::spec::{self, Binary, Formula, FormulaId, Spec, Unary};
use crate::trace::Tables;

pub(super) struct Program {
    /// With the atoms that lifting has added.
    pub(super) spec: Spec,
    pub(super) tables: Tables,
    pub(super) parts: Vec<Part>,
    /// The parts of the requirements come first.
    pub(super) required: Range<usize>,
    pub(super) assumed: Range<usize>,
    /// By `VarId`.
    pub(super) variables: Vec<Usage>,
    /// The past rows that some atom may yet read.
    pub(super) memory: usize,
    /// The same, for the atoms of letters.
    pub(super) letter_memory: usize,
    pub(super) depth: u32,
}

pub(super) struct Part {
    /// Its position among the requirements, or among the assumptions.
    pub(super) statement: usize,
    /// The bits of its letters.
    pub(super) probes: Vec<Probe>,
}

/// An atom with no frozen variable, as of `age` rows ago.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub(super) formula: FormulaId,
    pub(super) age: u32,
    /// Whether no later row can change its truth.
    pub(super) is_settled: bool,
    pub(super) is_linear: bool,
    /// Whether it reads only its own row.
    pub(super) is_local: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    /// The past rows in which some atom may yet read it.
    pub(super) memory: usize,
    /// Whether it is compared across rows.
    pub(super) is_carried: bool,
    /// Whether a probe that is not linear reads it.
    pub(super) is_opaque: bool,
}

impl Program {
    /// Also gives the first residual of each part. Recurses on the nesting of the formulas.
    pub(super) fn new(spec: &Spec, residuals: &mut Residuals) -> (Program, Vec<Residual>) {
        let mut compiler = Compiler {
            spec: spec.clone(),
            residuals,
            surveys: Surveys::default(),
            done: FxHashMap::default(),
            variables: vec![Usage::default(); spec.variables.len()],
            memory: 0,
            letter_memory: 0,
            depth: 0,
        };
        let (mut parts, mut starts) = (Vec::new(), Vec::new());
        let [required, assumed] = [&spec.requirements, &spec.assumptions].map(|statements| {
            let first = parts.len();
            for (statement, each) in statements.iter().enumerate() {
                let whole = compiler.residual(each.formula);
                for start in conjuncts(compiler.residuals, whole) {
                    parts.push(Part { statement, probes: compiler.probes(start) });
                    starts.push(start);
                }
            }
            first..parts.len()
        });
        let Compiler { spec, variables, memory, letter_memory, depth, .. } = compiler;
        let tables = Tables::new(&spec);
        let program = Program {
            spec,
            tables,
            parts,
            required,
            assumed,
            variables,
            memory,
            letter_memory,
            depth,
        };
        (program, starts)
    }

    /// Sets `statements` to those of `parts`, which are in order.
    #[inline]
    pub(super) fn statements(
        &self,
        parts: impl Iterator<Item = usize>,
        statements: &mut Vec<usize>,
    ) {
        statements.clear();
        statements.extend(parts.map(|part| self.parts[part].statement));
        statements.dedup();
    }
}

/// Cuts at `a & b`, and then at `G(a & b)`. Cutting deeper could undo the sharing of definitions.
fn conjuncts(residuals: &mut Residuals, whole: Residual) -> Vec<Residual> {
    let split = |residuals: &Residuals, whole: Residual| match &residuals[whole] {
        Node::And(parts) if !whole.is_negated() => parts.clone(),
        _ => vec![whole],
    };
    let mut all = Vec::new();
    for conjunct in split(residuals, whole) {
        match residuals[conjunct] {
            Node::Until(Residual::TRUE, failure, interval) if conjunct.is_negated() => {
                let always = |part: Residual| Node::Until(Residual::TRUE, !part, interval);
                let parts = split(residuals, !failure).into_iter();
                all.extend(parts.map(|part| !residuals.add(always(part))));
            }
            _ => all.push(conjunct),
        }
    }
    all
}

struct Compiler<'a> {
    spec: Spec,
    residuals: &'a mut Residuals,
    surveys: Surveys,
    done: FxHashMap<FormulaId, Residual>,
    variables: Vec<Usage>,
    memory: usize,
    letter_memory: usize,
    depth: u32,
}

impl Compiler<'_> {
    fn residual(&mut self, id: FormulaId) -> Residual {
        if let Some(known) = self.done.get(&id) {
            return *known;
        }
        let residual = self.translate(id);
        self.done.insert(id, residual);
        residual
    }

    fn translate(&mut self, id: FormulaId) -> Residual {
        let formula = self.spec[id].clone();
        if self.is_left_to_evaluator(id, &formula) {
            return self.atom(id);
        }
        match formula {
            Formula::Const(holds) => Residual::TRUE.signed(holds),
            Formula::Not(a) => !self.residual(a),
            Formula::And(ref parts) | Formula::Or(ref parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.residual(*part)).collect();
                match formula {
                    Formula::And(_) => self.residuals.and(parts),
                    _ => self.residuals.or(parts),
                }
            }
            Formula::Implies(a, b) => {
                let parts = [!self.residual(a), self.residual(b)];
                self.residuals.or(parts)
            }
            Formula::Iff(a, b) => {
                let [a, b] = [a, b].map(|part| self.residual(part));
                self.choice(a, b, !b)
            }
            Formula::Unary(operator, a) => {
                let a = self.residual(a);
                let (operator, interval) = match operator {
                    Unary::Tomorrow => (Binary::Until, Interval::NEIGHBOUR),
                    Unary::WeakTomorrow => (Binary::Release, Interval::NEIGHBOUR),
                    Unary::Yesterday => (Binary::Since, Interval::NEIGHBOUR),
                    Unary::WeakYesterday => (Binary::Triggered, Interval::NEIGHBOUR),
                    Unary::Eventually => (Binary::Until, Interval::ALL),
                    Unary::Always => (Binary::Release, Interval::ALL),
                    Unary::Once => (Binary::Since, Interval::ALL),
                    Unary::Historically => (Binary::Triggered, Interval::ALL),
                };
                let constant = Residual::TRUE.signed(operator.is_existential());
                self.temporal(operator, constant, a, interval)
            }
            Formula::Binary(operator, a, b) => {
                let [a, b] = [a, b].map(|part| self.residual(part));
                self.temporal(operator, a, b, Interval::ALL)
            }
            Formula::Window(operator, window, a, b) => {
                let [a, b] = [a, b].map(|part| self.residual(part));
                self.temporal(operator, a, b, Interval { from: window.from, to: Some(window.to) })
            }
            Formula::Let(_, term, body) => {
                let node =
                    Node::Let(self.instance(id, spec::Node::Term(term)), self.residual(body));
                let survey = self.surveys.of(&self.spec, spec::Node::Term(term));
                survey.variables.iter().for_each(|it| self.variables[it.index()].is_carried = true);
                self.residuals.add(node)
            }
            _ => self.cases(id, LIFTED_CASES),
        }
    }

    /// Whether a temporal formula is treated as an atom. Progression cannot summarise a past that
    /// depends on a value yet to be frozen, nor freeze a value that is yet to come.
    fn is_left_to_evaluator(&mut self, id: FormulaId, formula: &Formula) -> bool {
        let survey = self.surveys.of(&self.spec, spec::Node::Formula(id));
        let looks_back = match formula {
            Formula::Let(_, term, _) => {
                let waits = self.surveys.of(&self.spec, spec::Node::Term(*term)).reach.ahead > 0;
                return waits || !survey.has_future && survey.reach.width() <= LETTER_REACH;
            }
            Formula::Unary(operator, _) => matches!(
                operator,
                Unary::Yesterday | Unary::WeakYesterday | Unary::Once | Unary::Historically
            ),
            Formula::Binary(operator, ..) | Formula::Window(operator, ..) => operator.looks_back(),
            _ => false,
        };
        looks_back && !survey.free.is_empty()
    }

    fn temporal(&mut self, operator: Binary, a: Residual, b: Residual, at: Interval) -> Residual {
        let node = match operator {
            Binary::Until => Node::Until(a, b, at),
            Binary::Release => Node::Until(!a, !b, at),
            Binary::WeakUntil => Node::Until(!b, self.residuals.and([!a, !b]), at),
            Binary::StrongRelease => Node::Until(b, self.residuals.and([a, b]), at),
            Binary::Since => Node::Since(a, b, at, Vec::new()),
            Binary::Triggered => Node::Since(!a, !b, at, Vec::new()),
        };
        let is_dual = matches!(operator, Binary::Release | Binary::WeakUntil | Binary::Triggered);
        self.residuals.add(node).signed(!is_dual)
    }

    fn choice(&mut self, condition: Residual, yes: Residual, no: Residual) -> Residual {
        let cases = [self.residuals.and([condition, yes]), self.residuals.and([!condition, no])];
        self.residuals.or(cases)
    }

    /// An atom, split into at most so many cases by its temporal conditions.
    fn cases(&mut self, id: FormulaId, most: usize) -> Residual {
        let lifted = if most > 1 { lift(&mut self.spec, &mut self.surveys, id) } else { None };
        let Some(Lifted { condition, yes, no }) = lifted else { return self.atom(id) };
        let condition = self.residual(condition);
        let [yes, no] = [yes, no].map(|case| self.cases(case, most / 2));
        self.choice(condition, yes, no)
    }

    fn atom(&mut self, id: FormulaId) -> Residual {
        let instance = self.instance(id, spec::Node::Formula(id));
        self.residuals.add(Node::Atom(instance, 0))
    }

    /// The instance of `formula`, for which the evaluator reads `read`.
    fn instance(&mut self, formula: FormulaId, read: spec::Node) -> Instance {
        let survey = self.surveys.of(&self.spec, read);
        let memory = survey.reach.width() as usize;
        for variable in &survey.variables {
            let usage = &mut self.variables[variable.index()];
            usage.memory = usage.memory.max(memory);
            usage.is_carried |= memory > 0;
        }
        self.memory = self.memory.max(memory);
        self.depth = self.depth.max(survey.depth);
        Instance {
            formula,
            frozen: Vec::new(),
            free: survey.free.iter().copied().collect(),
            ahead: survey.reach.ahead,
            is_partial: survey.is_partial,
        }
    }

    /// As many of a part's atoms as fit a letter.
    fn probes(&mut self, start: Residual) -> Vec<Probe> {
        let (mut probes, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), vec![start]);
        while let Some(residual) = waiting.pop() {
            let node = self.residuals.node(residual);
            waiting.extend(node.operands().filter(|operand| seen.insert(operand.plain())));
            let Node::Atom(Instance { formula, ahead, .. }, _) = *node else { continue };
            let survey = self.surveys.of(&self.spec, spec::Node::Formula(formula));
            let width = survey.reach.width();
            let fits =
                width <= LETTER_REACH && probes.len() + (ahead as usize) < u64::BITS as usize;
            if !fits || !survey.free.is_empty() {
                continue;
            }
            let (is_linear, is_local) = (!survey.is_opaque && !survey.is_temporal, width == 0);
            let probe = |age| Probe { formula, age, is_settled: age == ahead, is_linear, is_local };
            probes.extend((0..=ahead).map(probe));
            for variable in &survey.variables {
                self.variables[variable.index()].is_opaque |= !is_linear;
            }
            self.letter_memory = self.letter_memory.max(width as usize);
        }
        probes
    }
}

//! The layout of a script: the state, the subformulas, the system, the invariant, the questions.

use super::legend::Legend;
use super::state::Slot;
use super::translation::{Input, Translation, definition};
use super::{Question, depth, invariant, listed};
use crate::budget::{Budget, Interrupt};
use crate::logic::nnf::{Nnf, NnfId};
use crate::logic::spec::Spec;
use crate::search::Proof;
use crate::smt::{Circuit, Edge};
use crate::system::{Bit, Meaning, Role, Site, Skeleton, System, Tense};

const INTRODUCTION: &str = "\
A certificate that no finite trace satisfies the requirements below, written by Secateur.
It is confirmed if an SMT solver answers all three questions at its end with: unsat.
Run it as `z3 FILE` or `cvc5 --incremental FILE`.

A trace is a run that starts in `init`, takes zero or more `step`s, and ends in `stop`.";

const BY_INVARIANT: &str =
    "`invariant` holds in `init`, survives every `step` and rules out `stop`, so there is no run.";

const STATE: &str = "\
The state: now.x is x at this instant, and next.x is x at the next.
In a name, % and two hexadecimal digits stand for a byte.";

const SUBFORMULAS: &str = "\
The subformulas, in negation normal form. Each of these says that #n is satisfied:
  holds.n     at this instant, which has a successor
  last.n      at this instant, which is the last
  due.n       at this instant, provided that the state's obligations (must) are met
  due.next.n  the same for the next instant";

const INIT: &str = "\
The first state: every requirement is due. A requirement `G a` is not here, since `step` and
`stop` each demand `a` of every instant.";

/// The commands that keep the questions apart.
struct Scoping {
    option: &'static str,
    open: &'static str,
    close: &'static str,
}

/// The form that most solvers and their programming interfaces take.
const NESTED: Scoping = Scoping { option: "", open: "(push 1)\n", close: "(pop 1)" };
/// After a `push`, Z3 does without its complete procedures for quantifiers and for products.
const AFRESH: Scoping = Scoping {
    option: "(set-option :global-declarations true)\n",
    open: "",
    close: "(reset-assertions)",
};

struct Script<'a> {
    scoping: Scoping,
    spec: &'a Spec,
    budget: &'a Budget,
    circuit: Circuit,
    translation: Translation<'a>,
    legend: Legend<'a>,
    /// For a depth: the parameters of `init`, `step` and `stop`, which are then functions.
    functions: Option<depth::Functions>,
    out: String,
}

/// The certificate that `proof` gives for `system`.
pub(crate) fn write(system: &System, proof: &Proof, budget: &Budget) -> Result<String, Interrupt> {
    let (spec, nnf) = (&*system.lowered.spec, &*system.nnf);
    let mut circuit = Circuit::new(0);
    let (mut translation, skeleton) = Translation::new(spec, nnf, &mut circuit, budget)?;
    let (body, parameters) = match proof {
        Proof::Invariant(claim) => invariant::body(system, claim, &mut translation.atoms, budget)?,
        Proof::Depth(_) => Default::default(),
    };
    let slots = &mut translation.atoms.slots;
    parameters.iter().for_each(|slot| _ = slots.add(*slot));
    for slot in slots.all.clone() {
        if let Slot::Previous(var) = slot {
            slots.add(Slot::Number(var));
        }
    }
    let legend = Legend::new(system);
    let is_hard = translation.atoms.has_quantifier || system.culprit.is_some();
    let scoping = if is_hard { AFRESH } else { NESTED };
    let functions = matches!(proof, Proof::Depth(_))
        .then(|| depth::Functions::new(spec, &translation.atoms.slots.all, system.rigid));
    let out = String::new();
    let mut script = Script { scoping, spec, budget, circuit, translation, legend, functions, out };
    script.heading(proof)?;
    script.state()?;
    script.subformulas(nnf)?;
    script.system(&skeleton)?;
    let questions = match (proof, script.functions.take()) {
        (Proof::Depth(steps), Some(functions)) => {
            script.remark("The states of a run, and `step` and `stop` at each of its instants.")?;
            functions.unroll(*steps).try_for_each(|line| script.line(&line))?;
            depth::questions(*steps)
        }
        _ => script.invariant(&body, &parameters)?,
    };
    script.ask(questions)?;
    Ok(script.out)
}

impl Script<'_> {
    fn line(&mut self, line: &str) -> Result<(), Interrupt> {
        self.out.extend([line, "\n"]);
        self.budget.spend(50 + line.len())
    }

    /// A comment, after an empty line.
    fn remark(&mut self, text: &str) -> Result<(), Interrupt> {
        if !self.out.is_empty() {
            self.out.push('\n');
        }
        text.lines().try_for_each(|line| self.line(format!("; {line}").trim_end()))
    }

    fn heading(&mut self, proof: &Proof) -> Result<(), Interrupt> {
        let argument = match proof {
            Proof::Invariant(_) => BY_INVARIANT.to_owned(),
            Proof::Depth(steps) => {
                format!("No run takes {steps} steps, and none stops after fewer.")
            }
        };
        self.remark(&format!("{INTRODUCTION}\n{argument}"))?;
        self.remark(&self.legend.requirements().join("\n"))?;
        self.line(&format!("\n{}(set-logic ALL)", self.scoping.option))?;
        let preamble = std::mem::take(&mut self.translation.atoms.preamble);
        for line in preamble {
            let line = match &self.functions {
                Some(functions) => functions.declaration(line),
                None => line,
            };
            self.line(&line)?;
        }
        Ok(())
    }

    fn state(&mut self) -> Result<(), Interrupt> {
        self.remark(STATE)?;
        for slot in self.translation.atoms.slots.all.clone() {
            let declare = |tense| {
                format!("(declare-fun {} () {})", slot.at(self.spec, tense), slot.sort(self.spec))
            };
            let [now, next] = [Tense::Now, Tense::Next].map(declare);
            let meaning = self.legend.slot(slot);
            self.line(&match self.functions {
                Some(_) => format!("; {}: {meaning}", slot.at(self.spec, Tense::Now)),
                None => format!("{now} {next} ; {meaning}"),
            })?;
        }
        Ok(())
    }

    /// Every subformula that a comment mentions by number, with its definitions if it has any.
    fn subformulas(&mut self, nnf: &Nnf) -> Result<(), Interrupt> {
        self.remark(SUBFORMULAS)?;
        let definitions = std::mem::take(&mut self.translation.definitions);
        let mut definitions = definitions.into_iter().peekable();
        for id in (0..nnf.len()).map(NnfId::new) {
            if self.legend.is_numbered(id) {
                self.remark(&self.legend.subformula(id))?;
            }
            while let Some((_, role, edge)) = definitions.next_if(|(next, ..)| *next == id) {
                let (name, body) = (definition(id, role), self.text(edge));
                match &mut self.functions {
                    Some(functions) => functions.bind(user(role), &name, &body),
                    None => self.line(&format!("(define-fun {name} () Bool {body})"))?,
                }
            }
        }
        Ok(())
    }

    fn text(&self, edge: Edge) -> String {
        self.translation.text(&self.circuit, edge)
    }

    fn system(&mut self, skeleton: &Skeleton) -> Result<(), Interrupt> {
        self.remark(INIT)?;
        self.define("init", &self.conjuncts(skeleton.init))?;

        let mut step = self.conjuncts(skeleton.step);
        step.extend(self.demands(skeleton, |bit| bit.step));
        for slot in &self.translation.atoms.slots.all {
            if let Slot::Previous(var) = slot {
                let value = Slot::Number(*var).at(self.spec, Tense::Now);
                let copy = format!("(= {} {value})", slot.at(self.spec, Tense::Next));
                step.push((self.legend.slot(*slot), copy));
            }
        }
        self.remark("From an instant to the next.")?;
        self.define("step", &step)?;

        let mut stop = self.conjuncts(skeleton.stop);
        stop.extend(self.demands(skeleton, |bit| bit.stop));
        self.remark("The last instant.")?;
        self.define("stop", &stop)
    }

    fn define(&mut self, name: &str, parts: &[(String, String)]) -> Result<(), Interrupt> {
        let body = listed("and", "true", parts);
        self.line(&match &self.functions {
            Some(functions) => functions.define(name, &body),
            None => format!("(define-fun {name} () Bool{body})"),
        })
    }

    /// The parts of a conjunction, each with its comment.
    fn conjuncts(&self, edge: Edge) -> Vec<(String, String)> {
        let comment = |part: Edge| match self.translation.source(part) {
            Some(Input::Definition(id, _) | Input::Bit(Meaning::Obligation(id), _)) => {
                self.legend.origin(*id)
            }
            Some(Input::Bit(meaning @ (Meaning::First | Meaning::Unknown(..)), _))
                if !part.is_negated() =>
            {
                self.legend.slot(Slot::Bit(*meaning))
            }
            _ => String::new(),
        };
        let parts = self.circuit.conjuncts(edge).into_iter();
        parts.map(|part| (comment(part), self.text(part))).collect()
    }

    /// That each obligation of the state is met.
    fn demands(&self, skeleton: &Skeleton, demand: fn(&Bit) -> Edge) -> Vec<(String, String)> {
        let met = |bit: &Bit| {
            let Meaning::Obligation(id) = bit.meaning else { return None };
            let (must, holds) = (self.text(bit.edges[Tense::Now as usize]), self.text(demand(bit)));
            Some((self.legend.origin(id), format!("(=> {must} {holds})")))
        };
        skeleton.bits.iter().filter_map(met).collect()
    }

    /// Defines the invariant, and returns the questions about it.
    fn invariant(&mut self, body: &str, parameters: &[Slot]) -> Result<[Question; 3], Interrupt> {
        let spec = self.spec;
        let declare =
            |slot: &Slot| format!("({} {})", slot.name(spec, invariant::STATE), slot.sort(spec));
        let declared: Vec<_> = parameters.iter().map(declare).collect();
        self.remark("What the search found. It need not be trusted, since the questions test it.")?;
        self.line(&format!("(define-fun invariant ({}) Bool{body})", declared.join(" ")))?;
        let [now, next] = [Tense::Now, Tense::Next].map(|tense| {
            let arguments: Vec<_> = parameters.iter().map(|slot| slot.at(spec, tense)).collect();
            match arguments.is_empty() {
                true => "invariant".to_owned(),
                false => format!("(invariant {})", arguments.join(" ")),
            }
        });
        Ok([
            (
                "1. Is some first state outside the invariant?",
                vec!["init".into(), format!("(not {now})")],
            ),
            (
                "2. Does some step leave it?",
                vec![now.clone(), "step".into(), format!("(not {next})")],
            ),
            ("3. Can a trace end inside it?", vec![now, "stop".into()]),
        ])
    }

    fn ask(&mut self, questions: [Question; 3]) -> Result<(), Interrupt> {
        for (question, assertions) in questions {
            self.remark(question)?;
            self.out.push_str(self.scoping.open);
            assertions.iter().try_for_each(|each| self.line(&format!("(assert {each})")))?;
            self.line("(check-sat)")?;
            self.line(self.scoping.close)?;
        }
        Ok(())
    }
}

/// Which of `init`, `step` and `stop` reads the definitions of this role.
fn user(role: Role) -> &'static str {
    match role {
        Role::Required(Tense::Now) => "init",
        Role::Expanded(Site::Stop) => "stop",
        Role::Required(Tense::Next) | Role::Expanded(_) => "step",
    }
}

//! Runs a script on the [`Builder`], as the parser would have on its text.

use super::{Action, Part, Script, Variable};
use crate::syntax::builder::{Builder, Declaration, Ends};
use crate::syntax::operators::Window;
use crate::syntax::tree::{Binders, ExprId, Infix, Role, SortName};
use crate::syntax::{Fault, Span};

/// Invariant, from the script's order: each action finds on these what it takes off.
#[derive(Default)]
struct Stacks {
    operands: Vec<ExprId>,
    scopes: Vec<Binders>,
}

impl<'a> Builder<'a> {
    /// The script's text starts at `offset`.
    pub(in crate::syntax) fn run(&mut self, script: &'a Script, offset: u32) -> Result<(), Fault> {
        let placed = |span: &Span| Span { start: span.start + offset, end: span.end + offset };
        let mut stacks = Stacks::default();
        for action in &script.actions {
            let last = stacks.operands.len().saturating_sub(1);
            match action {
                Action::Build(part, whole, signs) => {
                    let built = self.part(part, &mut stacks, placed(whole), placed(signs))?;
                    stacks.operands.push(built);
                }
                Action::Parenthesise => _ = self.parenthesised(stacks.operands[last]),
                Action::Quantify(variable, span) => {
                    let declaration = self.declaration(variable, placed(span));
                    stacks.scopes.push(self.bind(vec![declaration]));
                }
                Action::Freeze(name, span) => {
                    let word = self.named(name.as_ref().into(), placed(span));
                    stacks.scopes.push(self.freeze(word, stacks.operands[last]));
                }
                Action::State(label) => {
                    let label = label.as_ref();
                    let label =
                        label.map(|(name, at)| self.named(name.as_ref().into(), placed(at)));
                    let formula = stacks.operands.remove(last);
                    self.state(Role::Requirement, label, formula);
                }
                Action::Declare(variable, span) => {
                    let declaration = self.declaration(variable, placed(span));
                    self.declare(declaration);
                }
            }
        }
        Ok(())
    }

    fn declaration(&mut self, variable: &'a Variable, span: Span) -> Declaration {
        let words = vec![self.named(variable.name.as_ref().into(), span)];
        Declaration { words, sort: SortName::Basic(variable.sort) }
    }

    fn part(
        &mut self,
        part: &'a Part,
        stacks: &mut Stacks,
        span: Span,
        signs: Span,
    ) -> Result<ExprId, Fault> {
        let operands = stacks.operands.split_off(stacks.operands.len() - part.arity());
        let mut scope = || stacks.scopes.remove(stacks.scopes.len() - 1);
        match part {
            Part::Number(value) => self.value(value.clone(), span),
            Part::Constant(value) => self.constant(*value, span),
            Part::Variable(variable) => {
                let word = self.named(variable.name.as_ref().into(), span);
                self.name(word)
            }
            Part::Call(_, 0) => Err(Fault::new(span, "a symbol takes at least one argument")),
            Part::Call(name, _) => {
                let word = self.named(name.as_ref().into(), signs);
                self.call(word, operands, span)
            }
            Part::Shifted(shift) => self.shifted(*shift, operands[0], span),
            Part::Negative => self.negative(operands[0], span),
            Part::Not => self.not(operands[0], span),
            Part::Unary(operator, window) => {
                let inner = self.temporal(*operator, operands[0], span)?;
                window.map_or(Ok(inner), |window| self.windowed(window, inner, signs))
            }
            Part::Binary(operator, window) => {
                let inner =
                    self.infix(Infix::Temporal(*operator), operands[0], operands[1], span)?;
                self.windowed(*window, inner, signs)
            }
            Part::Infix(operator) => self.infix(*operator, operands[0], operands[1], span),
            Part::If => self.conditional(operands[0], operands[1], operands[2], span),
            Part::Let(_) => self.frozen((scope(), operands[0]), operands[1], span),
            Part::Quantified(quantifier, _) => {
                self.quantified((*quantifier, scope()), operands[0], span)
            }
        }
    }

    fn windowed(&mut self, window: Window, inner: ExprId, span: Span) -> Result<ExprId, Fault> {
        let low = self.value(i64::from(window.from).into(), span)?;
        let high = self.value(i64::from(window.to).into(), span)?;
        self.window(Ends { low, high, span }, inner)
    }
}

//! A requirement's scope, and the functions of FRET whose meaning depends on it.

use rustc_hash::FxHashMap;

use super::expression::{ExprId, Expressions, Operator};
use super::parse::{Complaint, whole_number};

#[derive(Default)]
pub(super) struct Scope {
    pub(super) mode: Option<ExprId>,
    /// Where the requirement applies. `None` is everywhere.
    pub(super) inside: Option<ExprId>,
    /// The first instant of each interval in scope. `None` while the mode itself is read.
    start: Option<ExprId>,
    /// A call in the mode knows no interval, wherever the formula repeats it.
    calls: FxHashMap<(String, Vec<ExprId>), ExprId>,
}

impl Scope {
    /// The scope of a requirement that names none.
    pub(super) fn whole(table: &mut Expressions) -> Scope {
        Scope { start: Some(table.first()), ..Scope::default() }
    }

    /// Sets the scope to `kind`, which is FRET's `scope.type`.
    pub(super) fn enter(
        &mut self,
        table: &mut Expressions,
        kind: &str,
        mode: ExprId,
    ) -> Result<(), Complaint> {
        let off = table.not(mode);
        let was_on = table.unary("Y", mode);
        let has_ended = table.connect("&", off, was_on);
        let (inside, is_complement) = match kind {
            "in" => (mode, false),
            "notin" | "onlyIn" => (mode, true),
            "before" | "onlyBefore" => (table.unary("H", off), kind != "before"),
            "after" | "onlyAfter" => (table.unary("O", has_ended), kind != "after"),
            _ => return Err(format!("has a scope of the unknown type `{kind}`")),
        };
        let outside = table.not(inside);
        let (inside, outside) = if is_complement { (outside, inside) } else { (inside, outside) };
        let was_outside = table.unary("Z", outside);
        self.start = Some(table.connect("&", inside, was_outside));
        self.mode = Some(mode);
        self.inside = Some(inside);
        Ok(())
    }

    pub(super) fn call(
        &mut self,
        table: &mut Expressions,
        name: String,
        arguments: &[ExprId],
    ) -> Result<ExprId, Complaint> {
        let key = (name, arguments.to_vec());
        if let Some(known) = self.calls.get(&key) {
            return Ok(*known);
        }
        let meaning = self.meaning(table, &key.0, arguments)?;
        self.calls.insert(key, meaning);
        Ok(meaning)
    }

    fn meaning(
        &self,
        table: &mut Expressions,
        name: &str,
        arguments: &[ExprId],
    ) -> Result<ExprId, Complaint> {
        let operator = match (name, arguments) {
            ("absReal" | "absInt", [_]) => Operator::Builtin("abs"),
            ("minReal" | "minInt", [_, _]) => Operator::Builtin("min"),
            ("maxReal" | "maxInt", [_, _]) => Operator::Builtin("max"),
            ("ite", [_, _, _]) => Operator::If,
            ("preBool" | "preInt" | "preReal", [initially, operand]) => {
                let previous = table.add(Operator::Previous, &[*operand]);
                return Ok(table.followed_by(*initially, previous));
            }
            ("persisted" | "occurred", [ends @ .., operand]) if matches!(ends.len(), 1 | 2) => {
                let end = |id: &ExprId| u32::try_from(whole_number(table, *id)?).ok();
                let window = match ends.iter().map(end).collect::<Option<Vec<_>>>().as_deref() {
                    Some(&[to]) => (0, to),
                    Some(&[from, to]) if from <= to => (from, to),
                    _ => return Err(format!("gives `{name}` a duration that is no whole number")),
                };
                return Ok(match name {
                    "persisted" => self.persisted(table, window, *operand),
                    _ => self.occurred(table, window, *operand),
                });
            }
            ("prevOcc", [event, claim]) => return Ok(self.last_time(table, *event, *claim)),
            _ => Operator::Call(name.to_owned()),
        };
        Ok(table.add(operator, arguments))
    }

    /// `claim` held throughout the window, all of which lies in the present interval.
    fn persisted(&self, table: &mut Expressions, window: (u32, u32), claim: ExprId) -> ExprId {
        let held = table.add(Operator::Temporal("H", Some(window)), &[claim]);
        let (Some(start), Some(later)) = (self.start, window.1.checked_sub(1)) else { return held };
        let within = table.not(start);
        let fits = table.add(Operator::Temporal("H", Some((0, later))), &[within]);
        table.connect("&", held, fits)
    }

    /// `claim` held at an instant of the window that lies in the present interval.
    fn occurred(&self, table: &mut Expressions, window: (u32, u32), claim: ExprId) -> ExprId {
        match self.start.filter(|_| self.inside.is_some()) {
            Some(start) => {
                let within = table.not(start);
                table.add(Operator::Temporal("S", Some(window)), &[within, claim])
            }
            None => table.add(Operator::Temporal("O", Some(window)), &[claim]),
        }
    }

    /// "At the previous occurrence of `event`, `claim`". In a scope it holds if there was none.
    fn last_time(&self, table: &mut Expressions, event: ExprId, claim: ExprId) -> ExprId {
        let mut quiet = table.not(event);
        if let Some(start) = self.start {
            let within = table.not(start);
            quiet = table.connect("&", within, quiet);
        }
        let both = table.connect("&", event, claim);
        let held = table.add(Operator::Temporal("S", None), &[quiet, both]);
        let Some(start) = self.start else { return table.unary("Y", held) };
        let happened = table.add(Operator::Temporal("S", None), &[quiet, event]);
        let held_if_any = table.connect("->", happened, held);
        let before = table.unary("Y", held_if_any);
        table.connect("|", start, before)
    }
}

//! What each place and transition says in a drawing. Every colour repeats a word.

use unicode_width::UnicodeWidthStr;

use super::layout::Extent;
use crate::net::{Answer, Identity, Net, Replay, Soundness, Tokens, TransitionId};
use crate::syntax::text::head;

pub(super) const RADIUS: f64 = 13.0;
pub(super) const LINE: f64 = 14.0;
/// A generous width for one column of 12-pixel text.
const COLUMN: f64 = 7.3;
/// The characters of a line, and the lines of a guard. A tooltip has the whole text.
const LINE_LENGTH: usize = 24;
const GUARD_LINES: usize = 3;

pub(super) struct Line {
    pub(super) class: &'static str,
    pub(super) text: String,
}

pub(super) struct Shape<'a> {
    pub(super) identity: &'a Identity,
    /// The initial tokens of a place. `None` for a transition.
    pub(super) tokens: Option<Tokens>,
    pub(super) classes: Vec<&'static str>,
    pub(super) lines: Vec<Line>,
    pub(super) tooltip: String,
}

/// The findings that have a firing sequence, each with its word.
pub(super) fn runs(soundness: &Soundness) -> impl Iterator<Item = (&'static str, &Replay)> {
    let answers = [("stuck", &soundness.stuck), ("unclean", &soundness.unclean)];
    answers.into_iter().filter_map(|(word, answer)| Some((word, answer.found()?)))
}

impl<'a> Shape<'a> {
    fn new(identity: &'a Identity, tokens: Option<Tokens>, class: &'static str) -> Shape<'a> {
        let tooltip = identity.title();
        let mut shape =
            Shape { identity, tokens, classes: vec![class], lines: Vec::new(), tooltip };
        shape.say("name", &identity.name);
        shape
    }

    pub(super) fn place(net: &'a Net, soundness: &Soundness, at: usize) -> Shape<'a> {
        let mut shape = Shape::new(&net.places[at], Some(net.initial[at]), "place");
        shape.classes.extend(net.finals.iter().any(|end| end[at] > 0).then_some("final"));
        for (word, run) in runs(soundness).filter(|(_, run)| run.marking[at] > 0) {
            let plural = if run.marking[at] == 1 { "" } else { "s" };
            shape.mark(word, &format!("{word}: {} token{plural}", run.marking[at]));
        }
        shape
    }

    pub(super) fn transition(net: &'a Net, soundness: &Soundness, id: TransitionId) -> Shape<'a> {
        let transition = &net.transitions[id.index()];
        let mut shape = Shape::new(&transition.identity, None, "transition");
        shape.classes.extend(transition.invisible.then_some("invisible"));
        wrap(&transition.guard_text).iter().for_each(|line| shape.say("guard", line));
        if !transition.guard_text.is_empty() {
            shape.tooltip += &format!("\n{}", transition.guard_text);
        }
        match soundness.dead[id.index()] {
            Answer::Yes(()) => shape.mark("dead", "dead"),
            Answer::Open => shape.mark("open", "may be dead"),
            Answer::No => {}
        }
        for (word, run) in runs(soundness) {
            let steps = run.firings.iter().zip(1..).filter(|(firing, _)| firing.transition == id);
            let steps: Vec<_> =
                steps.take(LINE_LENGTH).map(|(_, step): (_, usize)| step.to_string()).collect();
            if !steps.is_empty() {
                shape.mark(word, &format!("{word}: step {}", steps.join(", ")));
            }
        }
        shape
    }

    fn say(&mut self, class: &'static str, text: &str) {
        let is_long = text.chars().nth(LINE_LENGTH).is_some();
        let text =
            if is_long { format!("{}…", head(text, LINE_LENGTH - 1)) } else { text.to_owned() };
        self.lines.push(Line { class, text });
    }

    fn mark(&mut self, class: &'static str, text: &str) {
        self.classes.push(class);
        self.say(class, text);
    }

    /// A transition's lines stand in its box, and a place's to the right of its circle.
    pub(super) fn extent(&self) -> Extent {
        let columns = self.lines.iter().map(|line| line.text.width()).max().unwrap_or(0);
        let (width, height) = (columns as f64 * COLUMN, self.lines.len() as f64 * LINE);
        match self.tokens {
            Some(_) => Extent {
                left: RADIUS,
                right: RADIUS + 6.0 + width,
                height: height.max(2.0 * RADIUS),
            },
            None => {
                Extent { left: width / 2.0 + 9.0, right: width / 2.0 + 9.0, height: height + 10.0 }
            }
        }
    }
}

/// Breaks a guard between words. The last line takes whatever is left.
fn wrap(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in head(text, 2 * GUARD_LINES * LINE_LENGTH).split_whitespace() {
        let is_last = lines.len() == GUARD_LINES;
        match lines.last_mut() {
            Some(line) if is_last || line.len() + word.len() < LINE_LENGTH => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

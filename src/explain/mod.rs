//! Teaching: the paper's own tableau, and quantifier elimination with its steps shown.
//!
//! Both run on the search's arithmetic, and neither on its search. So the tableau is a second
//! implementation of satisfiability, against which the first is tested.

mod cover;
mod qe;
mod render;
mod tableau;
mod wording;

pub(crate) use qe::{Obstacle, Round, eliminate};
pub(crate) use render::{write_dot, write_html, write_rounds, write_text};
pub(crate) use tableau::{Cut, Ending, Settings, Tree, build};

//! Teaching: the paper's own tableau, with the steps of each elimination shown.
//!
//! It runs on the search's arithmetic, and not on its search. So it is a second
//! implementation of satisfiability, against which the first is tested.

pub(crate) mod cover;
mod render;
mod tableau;
pub(crate) mod wording;

pub(crate) use render::{CHART_SCRIPTS, Page, STYLE, Strip, strips};
pub(crate) use render::{workings, write_dot, write_html, write_text};
pub(crate) use tableau::{Cut, Ending, Settings, Tree, build};

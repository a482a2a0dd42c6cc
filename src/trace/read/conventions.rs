//! Cells that could be read two ways, `1,234` and `01/02/2024`, and what settles them.
//!
//! A reader takes such a cell as it assumes, and notes the doubt. [`Evidence::settle`] then says
//! what the log has shown. If that is not what was assumed, the cells are read again.

use super::value::{Mark, Notation, Values, ambiguous, not_an_integer};
use super::{DateOrder, Unreadable};
use crate::logic::spec::Sort;
use crate::syntax::text::excerpt;

/// How the doubtful cells of a log are read. Each part is `None` until there is such a cell, and
/// stands for a decimal mark and for the day first.
#[derive(Clone, Copy, Default)]
pub(super) struct Conventions {
    /// By `Mark`.
    thousands: [Option<bool>; 2],
    pub(super) date_order: Option<DateOrder>,
}

impl Conventions {
    pub(super) fn sets_off_thousands(&self, mark: Mark) -> bool {
        self.thousands[mark as usize] == Some(true)
    }

    pub(super) fn reads_as(&self, other: &Conventions) -> bool {
        let month_first = |each: &Conventions| each.date_order == Some(DateOrder::MonthFirst);
        let agree = |mark| self.sets_off_thousands(mark) == other.sets_off_thousands(mark);
        agree(Mark::Point) && agree(Mark::Comma) && month_first(self) == month_first(other)
    }
}

/// What the numbers of a log have shown of one mark.
#[derive(Default)]
struct Shown {
    /// Some number has it as its decimal mark.
    is_decimal: bool,
    /// Some number has it between thousands, as `1,100.25` has the comma.
    is_grouping: bool,
    /// The same in a column that is not read.
    is_grouping_aside: bool,
    first_doubt: Option<Unreadable>,
    doubts_a_real: bool,
    /// The first doubt that is no integer, though it should be, if the mark is decimal.
    first_unfit: Option<Unreadable>,
}

#[derive(Default)]
pub(super) struct Evidence {
    /// By `Mark`.
    marks: [Shown; 2],
    /// Whether a doubt is in an `Int` column, where `1,000` is more likely a thousand than one.
    doubts_an_integer: bool,
    /// By `DateOrder`: whether some date can only have it.
    orders: [bool; 2],
    first_doubtful_date: Option<Unreadable>,
}

impl Evidence {
    pub(super) fn note_number(
        &mut self,
        notation: Notation,
        sort: Sort,
        is_unfit: bool,
        text: &str,
        place: &dyn Fn() -> String,
    ) {
        match notation {
            Notation::Neutral => {}
            Notation::Certain(mark) => {
                self.marks[mark as usize].is_decimal = true;
                self.marks[mark.other() as usize].is_grouping |= text.contains(mark.other().sign());
            }
            Notation::Doubtful(mark) => {
                self.doubts_an_integer |= sort == Sort::Int;
                let shown = &mut self.marks[mark as usize];
                shown.doubts_a_real |= sort != Sort::Int;
                shown.first_doubt.get_or_insert_with(|| ambiguous(text).at(place()));
                if is_unfit {
                    let unfit = || not_an_integer(text, notation).at(place());
                    shown.first_unfit.get_or_insert_with(unfit);
                }
            }
        }
    }

    /// Notes a cell that no variable reads. It may hold anything, so only both marks at once count.
    pub(super) fn note_aside(&mut self, text: &str) {
        if text.len() > 40
            || !text.contains(',')
            || !text.contains('.')
            || text.contains(['e', 'E'])
        {
            return;
        }
        if let Ok((_, Notation::Certain(mark))) = Values::default().read(Sort::Real, text) {
            self.marks[mark.other() as usize].is_grouping_aside = true;
        }
    }

    pub(super) fn note_order(&mut self, order: DateOrder) {
        self.orders[order as usize] = true;
    }

    pub(super) fn doubt_order(&mut self, text: &str, place: &dyn Fn() -> String) {
        self.first_doubtful_date.get_or_insert_with(|| {
            let cause = "is ambiguous: the day or the month could come first";
            Unreadable::new(format!("`{}` {cause}", excerpt(text)))
                .help("pass `--dates day-first` or `--dates month-first`")
                .at(place())
        });
    }

    /// What the log shows, which must not go against what has been `relied` on.
    pub(super) fn settle(
        &self,
        delimiter: u8,
        relied: &Conventions,
    ) -> Result<Conventions, Unreadable> {
        let mut settled = Conventions::default();
        for mark in [Mark::Point, Mark::Comma] {
            let shown = &self.marks[mark as usize];
            let Some(doubt) = &shown.first_doubt else { continue };
            let before = relied.thousands[mark as usize];
            let thousands = self.sets_off_thousands(mark, delimiter);
            match (thousands.filter(|now| before.is_none_or(|it| it == *now)), &shown.first_unfit) {
                (None, _) => return Err(doubt.clone()),
                (Some(false), Some(unfit)) => return Err(unfit.clone()),
                (thousands, _) => settled.thousands[mark as usize] = thousands,
            }
        }
        if let Some(doubt) = &self.first_doubtful_date {
            settled.date_order = Some(match self.orders {
                [true, false] => DateOrder::DayFirst,
                [false, true] => DateOrder::MonthFirst,
                _ => return Err(doubt.clone()),
            });
        }
        Ok(settled)
    }

    /// `None` if the log leaves it open.
    fn sets_off_thousands(&self, mark: Mark, delimiter: u8) -> Option<bool> {
        let (this, other) = (&self.marks[mark as usize], &self.marks[mark.other() as usize]);
        let usual = match delimiter {
            b',' => Some(Mark::Point),
            _ if self.doubts_an_integer => None,
            b';' => Some(Mark::Comma),
            _ => Some(Mark::Point),
        };
        match (this.is_decimal, other.is_decimal) {
            (true, true) => None,
            (true, false) => Some(false),
            // `0,5` beside `1.234` in a Real column may be two people's typing.
            (false, true) => {
                (this.is_grouping || this.is_grouping_aside || !this.doubts_a_real).then_some(true)
            }
            (false, false) if usual == Some(mark) && this.first_unfit.is_none() => Some(false),
            (false, false) => match (this.is_grouping_aside, other.is_grouping_aside) {
                (true, false) => Some(true),
                (false, true) => Some(false),
                _ => (usual == Some(mark)).then_some(false),
            },
        }
    }
}

//! The choices that a user makes about a log.

/// How to read a log. Start from [`LogOptions::default`] and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LogOptions {
    /// The column of a CSV log that names the case of each row.
    pub case: Option<String>,
    /// Pairs of a variable and the column or XES attribute that it reads, in place of its own name.
    pub columns: Vec<(String, String)>,
    /// Gives a missing value the one that it last had in the same case.
    pub carry_forward: bool,
    /// How to read `01/02/2024`. Without it, other dates of the log have to show the order.
    pub date_order: Option<DateOrder>,
    /// How many offending cases to list for each requirement. All are counted.
    pub listed: Option<usize>,
}

/// The order of the first two numbers in a date that ends with its year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// `31/12/2024`
    DayFirst,
    /// `12/31/2024`
    MonthFirst,
}

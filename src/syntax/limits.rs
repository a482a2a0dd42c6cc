//! The stated limits of the language. Below them, reading takes linear time and memory.

/// Bytes in one input.
pub(crate) const INPUT_BYTES: usize = 128 << 20;

/// Operators inside one another. A chain of `&`, of `|`, of `+` and `-`, or of comparisons is one
/// level. Every recursive pass has [`DEEP_STACK`](crate::stack::DEEP_STACK) for this many levels.
pub(crate) const NESTING: u16 = 50_000;

/// [`NESTING`], or less where a limit on address space leaves a smaller stack.
pub(crate) fn nesting() -> u16 {
    crate::stack::room_for(NESTING)
}

/// Parentheses and prefix operators that are open at once. This bounds the parser's own stack,
/// which fills before any level is counted.
pub(crate) const OPEN: usize = 1_000_000;

/// The operators and operands that definitions may add, each with its own arguments in place.
pub(crate) const EXPANSION: usize = 4_000_000;

/// The far end of a window.
pub(crate) const WINDOW: u32 = 100_000;

/// The exponent of a literal, of either sign.
pub(crate) const EXPONENT: u32 = 100_000;

/// The digits of a literal, before its exponent.
pub(crate) const DIGITS: usize = 200_000;

/// The exponents of all distinct literals together: a few bytes each can stand for much memory.
pub(crate) const TOTAL_EXPONENT: usize = 100_000_000;

/// Machine words in a constant that the sort check has to compute, such as a divisor.
pub(crate) const CONSTANT_WORDS: u64 = 32_000;

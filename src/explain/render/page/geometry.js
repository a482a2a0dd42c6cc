// Conjunctions of constraints in the plane. Outlines are drawn in floating point; whether a lattice
// point belongs is decided exactly.

/** The most integers along one axis. */
const LATTICE_SPAN = 36;

/**
 * @param {Row} row
 * @param {number[]} axes
 * @returns {Line}
 */
export function lineOf(row, axes) {
  const on = (/** @type {number} */ side) =>
    Number(row.terms.find(([axis]) => axis === axes[side])?.[1] ?? 0);
  return { normal: [on(0), on(1)], offset: Number(row.constant), relation: row.relation, row };
}

/**
 * The line on which one coordinate has `value`.
 * @param {number} side
 * @param {number} value
 * @returns {Line}
 */
export function level(side, value) {
  return { normal: side === 0 ? [1, 0] : [0, 1], offset: -value, relation: "=" };
}

/**
 * @param {Row} row
 * @param {(axis: number) => number} integerOn
 */
export function holds(row, integerOn) {
  let value = BigInt(row.constant);
  for (const [axis, factor] of row.terms) value += BigInt(factor) * BigInt(integerOn(axis));
  if (row.modulus) value %= BigInt(row.modulus);
  return { "=": value === 0n, "!=": value !== 0n, "<=": value <= 0n, "<": value < 0n }[
    row.relation
  ];
}

/**
 * @param {Line} line
 * @param {Point} point
 */
function valueAt({ normal, offset }, point) {
  return normal[0] * point[0] + normal[1] * point[1] + offset;
}

/** @param {Line} line */
function isBound(line) {
  return line.relation === "<" || line.relation === "<=";
}

/**
 * Where two lines meet, unless they are parallel.
 * @param {Line} p
 * @param {Line} q
 * @returns {Point | undefined}
 */
function crossing(p, q) {
  const [[a, b], [c, d]] = [p.normal, q.normal];
  const area = a * d - b * c;
  if (area === 0) return undefined;
  return [(b * q.offset - d * p.offset) / area, (c * p.offset - a * q.offset) / area];
}

/**
 * The part of the view within all the bounds.
 * @param {Line[]} lines
 * @param {View} view
 */
export function polygon(lines, [[left, right], [bottom, top]]) {
  /** @type {Point[]} */
  let corners = [
    [left, bottom],
    [right, bottom],
    [right, top],
    [left, top],
  ];
  for (const line of lines.filter(isBound)) {
    corners = corners.flatMap((from, at, all) => {
      const to = all[(at + 1) % all.length];
      const [here, there] = [valueAt(line, from), valueAt(line, to)];
      const share = here / (here - there);
      /** @type {Point} */
      const cut = [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
      return [...(here <= 0 ? [from] : []), ...(here * there < 0 ? [cut] : [])];
    });
  }
  return corners;
}

/**
 * The ends of the part of `line` that is in the view and meets the other bounds and equalities.
 * `by` is the constraint that ends it there, if the view does not.
 * @param {Line} line
 * @param {Line[]} lines
 * @param {View} view
 */
export function segment(line, lines, view) {
  const along = Math.abs(line.normal[1]) >= Math.abs(line.normal[0]) ? 0 : 1;
  const pointAt = (/** @type {number} */ place) =>
    /** @type {Point} */ (crossing(line, level(along, place)));
  /** @type {{ place: number, by?: Line }[]} */
  const ends = view[along].map((place) => ({ place }));
  const [low, high] = view[1 - along];
  /** @type {(by: Line, sign: number, kept?: Line) => boolean} */
  const restrict = (by, sign, kept) => {
    const [start, end] = view[along].map((place) => sign * valueAt(by, pointAt(place)));
    const place = crossing(line, by)?.[along];
    if (place === undefined) return start <= 0;
    const side = end > start ? 1 : 0;
    if (side ? place < ends[1].place : place > ends[0].place) ends[side] = { place, by: kept };
    return true;
  };
  const meets =
    restrict(level(1 - along, low), -1) &&
    restrict(level(1 - along, high), 1) &&
    lines.every(
      (other) =>
        other === line ||
        other.relation === "!=" ||
        (restrict(other, 1, other) && (isBound(other) || restrict(other, -1, other))),
    );
  if (!meets || ends[0].place > ends[1].place) return undefined;
  return ends.map(({ place, by }) => ({ point: pointAt(place), by }));
}

/**
 * A view of every corner of the cases, and whether it had to leave some out.
 * @param {Line[][]} cases
 * @param {boolean[]} integer
 */
export function viewOf(cases, integer) {
  /** @type {[number[], number[]]} */
  const marks = [[], []];
  let period = 0;
  for (const all of cases) {
    const lines = all.filter((line) => !line.row?.modulus);
    for (const line of all) period = Math.max(period, Number(line.row?.modulus ?? 0));
    for (const line of lines) {
      let points = lines.flatMap((other) => [crossing(line, other)].filter((p) => p !== undefined));
      if (points.length === 0) {
        points = [0, 1]
          .map((side) => crossing(line, level(side, 0)))
          .filter((p) => p !== undefined);
      }
      for (const point of points) point.forEach((value, side) => marks[side].push(value));
    }
  }
  let partial = false;
  /** @type {(side: number) => Point} */
  const range = (side) => {
    const values = marks[side].length > 0 ? marks[side] : [0];
    let low = values.reduce((a, b) => Math.min(a, b));
    let high = values.reduce((a, b) => Math.max(a, b));
    if (!integer[side] && low === high) {
      const margin = 2 * (Math.abs(low) || 1);
      return [low - margin, high + margin];
    }
    if (Math.max(low, -high) <= 3 * (high - low || 2)) {
      [low, high] = [Math.min(low, 0), Math.max(high, 0)];
    }
    if (!integer[side]) {
      const margin = 0.4 * (high - low);
      return [low - margin, high + margin];
    }
    const margin = Math.min(Math.max(3, period + 1), LATTICE_SPAN / 3) + 0.5;
    if (high - low + 2 * margin <= LATTICE_SPAN) {
      return [Math.floor(low) - margin, Math.ceil(high) + margin];
    }
    partial = true;
    const centre = Math.round(values[0]);
    return [centre - LATTICE_SPAN / 3 - 0.5, centre + LATTICE_SPAN / 3 + 0.5];
  };
  /** @type {View} */
  const view = [range(0), range(1)];
  return { view, partial };
}

/**
 * The multiples of `stride` in a range.
 * @param {Point} range
 * @param {number} stride
 */
export function multiples([low, high], stride) {
  const first = Math.ceil(low / stride);
  const length = Math.floor(high / stride) - first + 1;
  return Array.from({ length }, (_, at) => (first + at) * stride);
}

/**
 * At most about six round values in a range.
 * @param {Point} range
 * @param {boolean} integer
 */
export function ticks(range, integer) {
  const least = Math.max((range[1] - range[0]) / 6, integer ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(least));
  return multiples(range, power * ([1, 2, 5].find((digit) => digit * power >= least) ?? 10));
}

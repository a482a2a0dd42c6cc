// What html.rs puts into the page.

interface Data {
  result: "SAT" | "UNSAT" | "UNKNOWN";
  conclusion: string;
  definitions: { name: string; formula: string }[];
  nodes: TableauNode[];
  /** By node: its rule, and then why that applies. */
  accounts: string[][];
  plots: Plots;
  /** Each name, and how it is plotted. */
  variables: [string, "truth" | "number" | "name"][];
  model: Model | null;
}

interface TableauNode {
  id: number;
  parent: number | null;
  children: number[];
  instant: number;
  label: string[];
  poised: boolean;
  rule: string | null;
  history?: { before: string; after: string; cases: Working[] };
  prune?: { ancestor: number };
}

interface Working {
  before: string;
  steps: { text: string }[];
  after: string;
}

interface Plots {
  axes: { name: string; integer: boolean }[];
  nodes: Record<number, number>;
  histories: { reads: number[]; regions: Record<string, Row[][] | undefined> }[];
}

interface Row {
  terms: [number, string][];
  constant: string;
  relation: "=" | "!=" | "<=" | "<";
  modulus?: string;
}

interface Model {
  states: Record<string, string>[];
  functions: Record<string, { entries: { instant?: number; args: string[]; value: string }[] }>;
}

/** A value for the horizontal axis, and one for the vertical. */
type Point = [number, number];
/** The least and the greatest value on each axis. */
type View = [Point, Point];

/** `normal · point + offset`, related to zero. The numbers are rounded; `row` is exact. */
interface Line {
  normal: Point;
  offset: number;
  relation: Row["relation"];
  row?: Row;
}

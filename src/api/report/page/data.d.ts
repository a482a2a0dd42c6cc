// What html.rs puts into the page.

interface Analysis {
  result: "CLEAN" | "FINDINGS" | "UNKNOWN";
  components: Component[];
}

interface Component {
  name: string;
  summary: string;
  /** A net, as SVG in which the user's text is escaped. */
  drawing: string | null;
  requirements: Requirement[];
  findings: Finding[];
  undecided: { subject: string | null; wording: string }[];
  notes: string[];
  example: TracePlot | null;
}

interface Requirement {
  label: string;
  text: string;
  sentence: string | null;
}

interface Finding {
  kind: string;
  headline: string;
  /** The labels of the requirements that it is about, and of those that bring it about. */
  subjects: string[];
  because: string[];
  heading: string;
  details: string[];
  plot: TracePlot | null;
}

interface TracePlot {
  caption: string;
  variables: Data["variables"];
  model: Model;
}

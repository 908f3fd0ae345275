// What the workbench sends. Each type is built by the module of its name in ../../views.

export type Tab = "problem" | "line" | "variants" | "comparison" | "print";

/** A corrected file has the number of its generation, or 0 for today. */
export type FileRole = "any" | "plan" | "survey" | "next" | `corrected-${number}`;

export interface View {
  tab: Tab;
  /** 0 is today. */
  generation: number;
  against: string;
  shown: string;
  page: string;
}

export interface Answer {
  state: State;
  faults: Fault[];
}

export interface State {
  revision: number;
  examples: { name: string; summary: string }[];
  drafts: { id: string; name: string; saved_at: number }[];
  file_import: FileImport | null;
  project: Project | null;
  search: Search | null;
  error: string;
}

export interface Fault {
  place: string;
  message: string;
}

export interface Fact {
  label: string;
  value: string;
}

export interface Choice {
  id: string;
  label: string;
}

export interface Difference {
  text: string;
  tone: "better" | "worse" | "same" | "neutral";
}

export interface Row extends Fact {
  difference: Difference | null;
}

export interface Search {
  activity: string;
  done: number;
  facts: Fact[];
}

export interface FileImport {
  name: string;
  purpose: "open" | "next" | "corrected";
  ready: boolean;
  changes: string[];
  /** As for a project. */
  earlier_draft: string;
  faults: Fault[];
  warnings: string[];
  notes: string[];
  settings: ImportSettings;
  asks_for_takt: boolean;
  asks_for_survey: boolean;
  table: Table | null;
}

export interface ImportSettings {
  goal: "generations" | "balance";
  volume: string;
  shifts: number;
  efficiency: string;
  wage: string;
  takt: string;
  stations: number | null;
  parallel: number | null;
  crew: number | null;
  two_sided: boolean;
  unit: string;
  in_order: boolean;
  only: Record<string, string>;
  sheet: string;
  encoding: string;
  roles: Record<string, string>;
}

export interface Table {
  columns: { number: number; heading: string; role: string }[];
  rows: string[][];
  facts: Fact[];
  roles: Choice[];
  units: Choice[];
  unit_is_assumed: boolean;
  encoding_guessed: boolean;
  sheets: string[];
  sheet: string;
}

export interface Project {
  id: string;
  name: string;
  title: string;
  view: View;
  /** The one that is drawn. Until there is a plan, it is today. */
  generation: number;
  scenarios: string[];
  scenario: string;
  next_scenario: string;
  undo: string;
  redo: string;
  restored: boolean;
  /** The id of a draft that was made from a file of this name, while this one is unedited. */
  earlier_draft: string;
  time_limit: number;
  has_plan: boolean;
  has_today: boolean;
  has_generations: boolean;
  has_variants: boolean;
  has_survey: boolean;
  has_later_generations: boolean;
  generations: Generation[];
  figures: Figures;
  /** What the table for the ERP would hold, if there is one. */
  table: string;
  tables: { generation: number; name: string }[];
  faults: (Link & { message: string })[];
  fault_count: number;
  /** Whether it can be solved. */
  is_complete: boolean;
  gaps: { label: string; owners: string }[];
  overview?: Overview;
  today?: Today;
  print?: { title: string };
  line?: Line;
  variants?: Variants;
  problem?: Problem;
  comparison?: Comparison;
}

export interface Generation {
  number: number;
  name: string;
  depth: number;
  chance: string;
  caption: string;
  utilizations: number[];
  /** The places, from 1, of the stations that the evaluator finds overloaded. */
  overloaded: number[];
  broken: number;
  pinned: boolean;
}

export interface Overview {
  facts: Fact[];
}

export interface Figures {
  label: string;
  value: string;
  objective: number | null;
  status: string;
  tone: "proven" | "valid" | "failed" | "none";
  detail: string;
  costed: boolean;
  difference: Difference | null;
  best: Fact | null;
  failed_search: { verdict: string; conflicts: string[] } | null;
  violations: Violation[];
  more_violations: number;
  decision: Fact[];
  /** The sentences that argue for the decision. */
  case: string[];
  tables: { title: string; against: string; rows: Row[]; stacked: boolean }[];
  pins: Fact[];
  pins_cost: string;
  unpinned_edits: number;
  outlook: string[];
  notes: string[];
}

export interface Violation {
  message: string;
  generation: number;
  station: number;
  task: string;
}

export interface Chart {
  title: string;
  takt: number;
  takt_label: string;
  takt_text: string;
  has_positions: boolean;
  stations: Station[];
  checks: { label: string; cells: string[] }[];
}

export interface Today extends Chart {
  facts: Fact[];
  hours: string;
  findings: string[];
  more_findings: number;
}

export interface Line extends Chart {
  facts: Fact[];
  hours: {
    summary: string;
    shift_plan: string;
    shift_plans: Choice[];
    overtime: string;
    overtimes: Choice[];
  } | null;
  changeover: { summary: string; items: Fact[]; more: number } | null;
  keepable: Choice[];
}

export interface Station {
  /** Its place in the line, from 1. People know it by its label. */
  number: number;
  label: string;
  centers: number;
  staffed: number;
  load: number;
  safety: number;
  utilization: number | null;
  model_loads: number[];
  /** The load of the heaviest mix of options, or 0. */
  peak: number;
  lanes: Lane[];
  /** Such as "2 s over takt", or empty. */
  overload: string;
  opened: boolean;
  broken: boolean;
  pinned: boolean;
  facts: (Fact & { broken: boolean })[];
  resources: (Choice & { idle: boolean; changed: boolean })[];
  tasks: Task[];
}

/** One position of a station. */
export interface Lane {
  id: string;
  name: string;
  automatic: boolean;
  busy: number;
  steps: Step[];
}

export interface Step {
  task: string;
  start: number;
  end: number;
  wait: number;
  waits_for: string;
  shared: boolean;
}

export interface Task {
  id: string;
  name: string;
  seconds: number;
  mark: "kept" | "moved" | "new" | "broken";
  note: string;
  automatic: boolean;
  value_added: boolean | null;
  pinned: boolean;
  /** The name of its process, unless that goes without saying. */
  process_name: string;
  process: string;
  processes: Choice[];
  /** The name of the option that a unit must have for it. */
  option: string;
  /** Ids of those at which it can be done. */
  positions: string[];
  window: StationWindow;
}

/** The stations that precedence allows, and the names of the tasks that set each end. */
export interface StationWindow {
  earliest: number;
  latest: number;
  predecessor: string;
  successor: string;
}

export interface Variants {
  title: string;
  facts: Fact[];
  rule: string;
  sets_rates: boolean;
  modules: { name: string; instances: Choice[] }[];
  offered: {
    instances: string[];
    share: number;
    launched: boolean;
    unsold: boolean;
    figures: Row[];
  }[];
  shares: (Fact & { share: number; kind: "own" | "rival" | "none" })[];
  supply: { label: string; demand: string; supply: string; short: boolean }[];
}

export interface Problem {
  pages: { title: string; faults: number; gaps: number }[];
  page: string;
  /** By the label of their kind. */
  first_gaps: Record<string, Link>;
  grids: Grid[];
  /** On the page of the precedence diagram: why there is none, or empty. */
  diagram_fault: string | null;
  generations: {
    takes_routings: boolean;
    has_own_tree: boolean;
    /** In percent. */
    spread: number | null;
    notes: string[];
  } | null;
}

export interface Grid {
  name: string;
  about: string;
  /** False for settings, which are a single row. */
  is_list: boolean;
  /** What one of its rows is. */
  noun: string;
  /** Whether its rows are drawn side by side. */
  across: boolean;
  takes_rows: boolean;
  columns: GridColumn[];
  rows: string[][];
  marks: Mark[];
}

export interface GridColumn {
  key: string;
  label: string;
  help: string;
  /** The help, and what an empty cell means. */
  explanation: string;
  holds_ids: boolean;
  empty: string;
  is_number: boolean;
  choices: string[];
}

/** Without a column it is about a whole row, and without a row about the whole grid. */
export interface Mark {
  row: number | null;
  column: string;
  kind: "fault" | "gap";
  message: string;
}

export interface Link {
  page: string;
  cell: { grid: string; row: number | null; column: string } | null;
}

export interface Comparison {
  scenarios: { name: string; value: string; status: string; tone: string; facts: Fact[] }[];
  choices: Choice[];
  against: string;
  shown: string;
  caveat: string;
  sides: { title: string; value: string; status: string; tone: string; chart: Chart }[];
  difference: Difference | null;
  tables: { title: string; rows: (Row & { other: string })[] }[];
}

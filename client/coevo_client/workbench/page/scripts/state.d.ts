// What the workbench sends. Each type is built by the module of its name in ../../views.

export type Tab = "line" | "variants" | "assumptions" | "comparison";

export interface View {
  tab: Tab;
  generation: number;
  against: string;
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
  ready: boolean;
  faults: Fault[];
  warnings: string[];
  notes: string[];
  settings: ImportSettings;
  asks_for_takt: boolean;
  asks_for_survey: boolean;
  table: Table | null;
}

export interface ImportSettings {
  takt: string;
  stations: number | null;
  parallel: number | null;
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
  undo: string;
  redo: string;
  restored: boolean;
  /** The id of a draft that was made from a file of this name, while this one is unedited. */
  earlier_draft: string;
  time_limit: number;
  has_plan: boolean;
  has_variants: boolean;
  has_survey: boolean;
  has_later_generations: boolean;
  generations: Generation[];
  figures: Figures;
  overview?: Overview;
  line?: Line;
  variants?: Variants;
  assumptions?: Assumptions;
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
  headings: string[];
  rows: string[][];
  more: number;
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
  takt_text: string;
  stations: Station[];
  checks: { label: string; cells: string[] }[];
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
  opened: boolean;
  broken: boolean;
  pinned: boolean;
  facts: (Fact & { broken: boolean })[];
  resources: (Choice & { idle: boolean; changed: boolean })[];
  tasks: Task[];
}

export interface Task {
  id: string;
  name: string;
  seconds: number;
  mark: "kept" | "moved" | "new" | "broken";
  note: string;
  automatic: boolean;
  pinned: boolean;
  /** The name of its process, unless that goes without saying. */
  process_name: string;
  process: string;
  processes: Choice[];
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

export interface Assumption {
  path: string;
  label: string;
  value: number | null;
  empty: string;
  whole: boolean;
}

export interface Assumptions {
  headings: string[];
  /** An assumption is null where that generation lacks it. */
  generations: { name: string; assumptions: (Assumption | null)[] }[];
  throughout: Assumption[];
}

export interface Comparison {
  choices: Choice[];
  against: string;
  sides: { title: string; value: string; status: string; tone: string; chart: Chart }[];
  difference: Difference | null;
  tables: { title: string; rows: (Row & { other: string })[] }[];
}

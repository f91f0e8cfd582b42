// What Python packs for the browser. `Packed` is an array as text; see packing.py.

type Packed = string;
type Numbers =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Int32Array | Float32Array | Float64Array;

interface Scheme {
  palettes: Record<string, string[]>;
  scales: Record<string, string[]>;
  grey: string;
  torn: string;
  alert: string;
}

interface PackedShading {
  shades?: Packed;
  legend?: [number, string][];
  ends?: [string, string] | null;
}

interface PackedColumn extends PackedShading {
  key: string;
  name: string;
  values?: Packed;
  codes?: Packed;
  isCut?: boolean;
  texts?: string[];
}

/** Text has `codes` into `texts`. Numbers have `values`, and may have those too, as typed. */
interface Column {
  key?: string;
  name: string;
  values?: Numbers;
  codes?: Numbers;
  texts?: string[];
  shades?: Numbers;
  legend?: [number, string][];
  ends?: [string, string] | null;
}

interface Images {
  source: string;
  width: number;
  height: number;
  columns: number;
}

interface PackedTable {
  count: number;
  leftOut: number;
  numbers: Packed | null;
  names: string[] | null;
  columns: PackedColumn[];
  usual: string;
  groups: string | null;
  images: Images | null;
  scheme: Scheme;
}

interface PackedPanel {
  title: string;
  subtitle?: string;
  message?: string;
  points?: Packed;
  placed?: Packed;
  distortion?: PackedShading & { rows: Packed; values: Packed };
  run?: string;
  color?: string;
  arrow?: number[] | null;
  iterations?: number[];
}

/** See view.py. `stamp` counts the browser's changes, so that it can tell a late echo. */
interface View {
  color: string;
  hover: string;
  palette: string;
  scale: string;
  colors: string[][];
  hidden: string[];
  search: string;
  selection: Packed;
  first: Packed;
  names: string;
  faults: boolean;
  thumbnails: boolean;
  size: number;
  enlarged: string;
  animate: string;
  stamp?: number;
}

interface Parts {
  table?: PackedTable;
  panels?: PackedPanel[];
  view?: View;
  sweep?: boolean;
  motion?: {
    films: Record<string, Packed[]>;
    solid: { title: string; points: Packed } | null;
  } | null;
  newRows?: { names: string[] | null; far: Packed; shades: Record<string, Packed> } | null;
  faults?: {
    panels: Record<string, { torn: Packed; false: Packed; note: string }>;
    rows: number;
    k: number;
    far: number;
  } | null;
  spokes?: {
    row: number;
    panels: Record<string, Record<"kept" | "missing" | "false", number[]>>;
  } | null;
  found?: { query: string; rows: Packed; unknown: number; note: string } | null;
  live?: Record<string, { points: Packed; iteration: number }>;
}

/** A point (x, y) lies at the pixel (left + unit x, top − unit y). */
interface Placement {
  left: number;
  top: number;
  unit: number;
}

interface Camera {
  azimuth: number;
  elevation: number;
  zoom: number;
}

interface Step {
  iteration: number;
  variance: number;
  objective: number;
  bound: number | null;
  edge_error: number;
  shares: number[];
}

/** See animation.py. */
interface SceneContent {
  frames: Packed[];
  steps: Step[];
  edges: Packed;
  edgeShades: Packed | null;
  marked: { pairs: Packed; color: string; dashed: boolean }[];
  images: Images | null;
  shades: Packed;
  colors: string[];
  legend: { label: string; colors: string[] }[];
  names: string[];
  title: string;
  note: string;
  palette: Record<string, string>;
  solve?: string;
  series?: string;
  pause?: number | null;
}

/** What Streamlit gives a component. A page without a server gives the first two. */
interface Mounting<Data> {
  data: Data;
  parentElement: ParentNode;
  setStateValue?: (name: string, value: unknown) => void;
  setTriggerValue?: (name: string, value: unknown) => void;
}

interface Window {
  /** What outlives a component, since each has a copy of the modules. */
  mvu?: Record<string, any>;
  Plotly?: any;
}

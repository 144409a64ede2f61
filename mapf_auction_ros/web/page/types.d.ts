// What the server sends, as openapi.yaml describes it, and a few shapes of the page's own.

type Level = "ok" | "warning" | "error";
type XY = [number, number];
type Pen = CanvasRenderingContext2D;
type Health = "connecting" | "live" | "no-planner" | "offline" | "lagging" | "locked";

interface Pose {
  x: number;
  y: number;
  yaw: number | null;
}
interface Robot {
  name: string;
  state: string;
  detail: string;
  level: Level;
  waiting_for: string | null;
  cause: string | null;
  pose: Pose | null;
  radius: number;
  goal: Pose | null;
  place: string | null;
  job: string | null;
  arrives_in: number | null;
  distance_remaining: number | null;
  battery: number | null;
  goals_reached: number;
  service: "in" | "kept" | "after_job" | "out";
  abilities: string[];
}
interface Task {
  place: string | null;
  pose: Pose;
  detail: string;
}
interface Cause {
  cause: string;
  name: string | null;
  seconds: number;
}
interface Summary {
  live: boolean;
  age: number | null;
  timeout: number;
  read_only: boolean;
  typed: boolean;
  time: number;
  paused: boolean | null;
  level: Level | "unknown";
  trouble: string;
  problems: string[];
  queued_tasks: number | null;
  tasks: Task[];
  simulated_work: boolean | null;
  open_jobs: number | null;
  open_gates: string[];
  requested_gates: string[];
  closed_places: { name: string; until: number | null }[];
}
interface Area {
  name: string;
  closed: boolean;
  outline: XY[];
  age: number;
  detail: string;
}
interface Target {
  place: string | null;
  pose: Pose | null;
}
interface Goal extends Target {
  id: string | null;
  state: string;
  robot: string | null;
  reason: string;
}
interface JobStop extends Target {
  chosen: string | null;
  action: string | null;
  left: number | null;
}
interface Job {
  id: string;
  state: string;
  detail: string;
  robot: string | null;
  priority: number;
  stops: JobStop[];
  stop: number;
  loaded: boolean;
  age: number;
  on_hold: boolean;
  failure: number | null;
  start: number | null;
  due: number | null;
  ended: number | null;
  expected_end: number | null;
}
interface TimedPath {
  start: number;
  poses: [number, number, number, number][];
}
interface Picture {
  revision: string;
  origin: Pose;
  resolution: number;
  width: number;
  height: number;
}
interface Zone {
  name: string;
  kind: string;
  outline: XY[];
  speed: number | null;
  heading: number | null;
  robots: number | null;
}
interface Place {
  name: string;
  kind: string;
  pose: Pose;
  approach: number;
  robots: string[];
  group: string | null;
  dock: string | null;
}
interface Auction {
  time: number;
  bids: { robot: string; seconds: number }[];
}
interface Statistics {
  seconds: number;
  goals: number;
  goals_an_hour: number | null;
  waiting_seconds: number;
  jobs: number;
  jobs_an_hour: number | null;
  causes: Cause[];
  waiting_share: number | null;
  minutes: { goals: number; jobs: number; waiting_seconds: number }[];
}
interface Sections {
  fleet: Summary | null;
  areas: Area[];
  jobs: Job[];
  goals: Goal[];
  auctions: Auction[];
  map: Record<string, Picture>;
  site: { zones: Zone[]; places: Place[] };
  statistics: Statistics | null;
  heat: { cell: number; cells: [number, number, number][] };
}
interface Changes extends Partial<Sections> {
  whole: boolean;
  sent: number;
  robots?: Record<string, Robot | null>;
  paths?: Record<string, TimedPath | null>;
  clearances?: Record<string, XY[] | null>;
}

interface User {
  name: string;
  role: "viewer" | "operator" | "editor";
}
interface PastEvent {
  time: number;
  kind: string;
  what: string;
  text: string | null;
  robot: string | null;
  job: string | null;
  place: string | null;
  other: string | null;
  seconds: number | null;
  by: string | null;
  fields: Record<string, unknown> | null;
}
interface PastJob {
  number: number;
  id: string;
  state: string;
  robot: string | null;
  stops: { place: string | null; chosen: string | null; point: XY | null }[];
  taken: number;
  ended: number | null;
  due: number | null;
  late: number | null;
  spent: Record<string, number>;
}
interface JobStory extends PastJob {
  events: PastEvent[];
  waits: { cause: string; place: string | null; other: string | null; seconds: number }[];
}
interface PeriodFigures extends Omit<Statistics, "minutes"> {
  start: number;
  step: number;
  bars: Statistics["minutes"];
  jobs_cancelled: number;
  jobs_with_due: number;
  jobs_late: number;
  mean_lateness: number | null;
  worst_lateness: number | null;
  mean_queued: number | null;
  mean_under_way: number | null;
  robots: { name: string; seconds: Record<string, number> }[];
  places: { name: string; kind: string; share: number }[];
}
interface Reel {
  times: number[];
  robots: Record<string, { poses: [number, number, number][]; states: { frame: number }[] }>;
  fleet: { frame: number }[];
  site: Sections["site"];
}
interface SiteFile {
  file: string;
  revision: string;
  versions: { name: string; saved: number }[];
  site: Sections["site"] | null;
  fault: string | null;
}
interface SiteVerdict {
  unreachable: { name: string; why: string }[];
  faults: string[];
  jobs: { name: string; why: string }[];
}

/** A place or a zone in the editor. `was` is its name in the file. */
type Item = (Zone | Place) & { key: number; was: string | null };
/** What is shown in place of the server's latest. */
type StandIn = (latest: Sections) => Partial<Sections> & { robots?: Robot[] };
/** How a state is shown: never by its colour alone. */
interface Look {
  name: string;
  colour: string;
  icon: string;
}
/** A robot where it is drawn, in metres. */
interface Figure {
  robot: Robot;
  x: number;
  y: number;
  yaw: number;
  look: Look;
}
/** What a pointer or the crosshair does on the map. Points are in pixels. */
interface Tool {
  /** A click, or Enter at the crosshair. */
  click(at: XY, isFinger?: boolean): void;
  /** Whether a drag from here is the tool's, and no pan. Without this, all but a swipe are. */
  grabs?(at: XY, isSwipe: boolean, isFinger: boolean): boolean;
  /** Returns whether it has used a key on the map. */
  key?(event: KeyboardEvent): boolean;
  /** Without these, a drag pans. */
  drag?(from: XY, to: XY): void;
  drop?(from: XY, to: XY): void;
  /** Forget a drag that has become a pinch. */
  abandon?(): void;
  turn?(angle: number): void;
  take?(): void;
  draw?(pen: Pen, cursor: XY | null): void;
}

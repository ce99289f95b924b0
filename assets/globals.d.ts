// What the scripts offer one another, for `tsc` to check them by. No browser loads this file.

type Link = Record<string, string>;
// Described by the server: see components/shell/frame.py and components/controls/widgets.py.
type Described = any;
type Component = React.FunctionComponent<Described>;
type Job = { running?: boolean; progress?: number; cancelled?: boolean; failure?: string; result?: Described };

interface SessionState {
  route: string;
  link: Link;
  frame: Described;
  result: Described;
  entered: Link;
  errors: Link;
  notices: string[];
  jobs?: Record<string, Job>;
  problem?: Described;
  dialog?: Described;
  theme?: string;
  playing?: string;
  offline?: boolean;
  slow?: boolean;
  stale?: boolean;
}

interface Copulascope
  extends Partial<
    Record<
      | "Controls" | "Dialog" | "Entry" | "FamilyRow" | "Finder"
      | "IconButton" | "Link" | "Markdown" | "Menu" | "Message" | "Plot"
      | "Progress" | "Results" | "Segments" | "Slider" | "Table" | "Upload" | "UploadList" | "Workbench",
      Component
    >
  > {
  address?: {
    setPrefix(prefix: string): void;
    resource(path: string): string;
    read(): { route: string; link: Link; theme?: string; camera: number[] | null };
    of(route: string, link?: Link): string;
    write(route: string, link: Link, newEntry: boolean): void;
    flush(): void;
    forget(): void;
    setCamera(numbers: number[] | null): void;
    camera(): object;
  };
  session?: {
    state: SessionState;
    subscribe(listener: () => void): () => void;
    update(changes: Partial<SessionState>): void;
    start(): void;
    go(route: string, link?: Link, notices?: string[]): void;
    edit(edits: Record<string, string | number>, continuing?: boolean): Promise<void>;
    held(): boolean;
    hold(holding: boolean): void;
    refresh(): Promise<void>;
    reach(reached: boolean): void;
    message(): object;
    adopt(reply: Described, edits?: Map<string, string>): void;
    show(reply: Described): Promise<void>;
    settle(): void;
  };
  background?: {
    busy(): boolean;
    cancel(name: string | number): void;
    abandon(): void;
    fetchResult(): Promise<void>;
    fillIn(): void;
    later(index: number, delay: number): Promise<void>;
    export(message: object): Promise<Described>;
  };
  exports?: {
    csv(only?: string): Promise<void>;
    pictures(format: string, within?: ParentNode): Promise<void>;
    report(): Promise<void>;
    useIn(route: string): Promise<void>;
    copy(text: string): Promise<boolean> | boolean;
    saveFile(parts: BlobPart[], type: string, title: string, ending: string): void;
  };
  project?: { save(): Promise<void>; choose(): void };
  player?: { stop(): void; play(widget: Described, value: number): Promise<void> };
  theme?: { initial(asked?: string): string; toggle(): void };
  ask?(channel: string, message: object): Promise<Described>;
  runTask?(message: object, watch: { cancelled: boolean }, onProgress: (done: number) => void): Promise<Described>;
  fetch?(path: string, method?: string, body?: Blob | object): Promise<Response>;
  sleep?(milliseconds: number): Promise<void>;
  icon?(name: string): React.ReactElement;
  sharpen?(): void;
  painted?(): Promise<void>;
  picture?(node: Described, format: string): Promise<string>;
  asMesh?(trace: Described, rough: boolean): Described;
  redraw?(node: Described, data: Described[], layout: Described, config: object): Promise<unknown>;
}

interface Window {
  copulascope: Copulascope;
  dash_core_components: any;
}

declare const ReactDOM: { flushSync(update: () => void): void };
declare const Plotly: {
  version: string;
  react(node: Element, data: object[], layout: object, config: object): Promise<unknown>;
  purge(node: Element): void;
  toImage(figure: object, options: object): Promise<string>;
};

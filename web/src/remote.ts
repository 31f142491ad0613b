/** The way to a simulation of `smpw serve`. It stands in for a worker: `docs/protocol.md` describes both. */

import { Connection, type Failure, type Incoming, type Message, tell, type Thread } from "./connection.ts";
import { SmpError } from "./error.ts";
import type { ToWorker } from "./protocol.ts";
import { Refusal, Service } from "./service.ts";
import { type Opened, Simulation } from "./simulation.ts";
import type { ConnectOptions, Reachability, Status } from "./types.ts";

/** What `GET …/messages` answers. */
interface News {
  position: number;
  lost: number;
  subscribed: boolean;
  closed: boolean;
  status: Status;
  messages: (Message & { outcome?: Pick<Message, "value" | "error">; changed?: true; jumped?: true })[];
}

type Request = Exclude<ToWorker, string>;

/** The verbs that change nothing, so that no message can follow from them. */
const QUESTIONS = new Set(["describe", "status", "explore", "subscribe", "unsubscribe", "record"]);
const SAMPLING = new Set(["subscribe", "unsubscribe", "record"]);
/** Milliseconds between two polls, and before another attempt to reach the service. */
const BREATH = 25;
const RETRY = 500;

const sleep = (milliseconds: number): Promise<void> => new Promise((resume) => setTimeout(resume, milliseconds));

class Remote implements Thread {
  private readonly client = 1 + Math.floor(Math.random() * 2 ** 52);
  private readonly ending = new AbortController();
  private listener: (incoming: Incoming) => void = () => {};
  /** Requests take turns, since a browser may send those that it has at once in any order. */
  private turn = Promise.resolve();
  /** The number of the latest message that has been seen. */
  private position: number | undefined;
  private latestStatus = "";
  private reachability: Reachability = "connected";
  /** The requests whose replies come as messages, once their runs have ended. */
  private runs: number[] = [];
  /** The requests that have made its subscriptions and its recording, in case the service forgets those. */
  private readonly sampling = new Map<number | "recording", string>();
  /** Counts the changes of those, as they start and as they end. */
  private samplingChanges = 0;

  constructor(
    private readonly service: Service,
    private readonly id: string,
    private readonly options: ConnectOptions,
  ) {}

  listen(listener: (incoming: Incoming) => void): void {
    this.listener = listener;
  }

  post(request: ToWorker): void {
    if (typeof request !== "string") this.turn = this.turn.then(() => this.send(request));
  }

  setBusy(): void {}

  terminate(): void {
    if (this.ending.signal.aborted) return;
    this.ending.abort();
    if (this.sampling.size === 0 || this.reachability === "gone") return;
    // It is sent even if the page is closing.
    this.service.request("POST", this.route("session"), '{"leave":{}}', { keepalive: true }).catch(() => undefined);
  }

  /** Fetches the log so far, and from then on all messages as they come. */
  async start(): Promise<void> {
    await this.poll(false);
    void this.follow();
  }

  private route(name: string, query = ""): string {
    return `simulations/${encodeURIComponent(this.id)}/${name}?client=${this.client}${query}`;
  }

  private ask(json: string): Promise<{ value: unknown } | Uint8Array<ArrayBuffer>> {
    const route = this.route("session", "&dialect=javascript&wait=false");
    return this.service.request("POST", route, json, { signal: this.ending.signal });
  }

  private async send({ number, json, files }: Request): Promise<void> {
    const verb = /\w+/.exec(json)?.[0] ?? "";
    const runs = verb === "run" || verb === "step";
    // Its end may be heard of before its start is.
    if (runs) this.runs.push(number);
    if (SAMPLING.has(verb)) this.samplingChanges++;
    let reply: Incoming;
    try {
      if (verb === "restore") await this.service.request("PUT", this.route("breakpoint"), files[0] as BodyInit);
      const answer = await this.ask(verb === "restore" ? '{"status":{}}' : json);
      if (runs) return;
      if (SAMPLING.has(verb)) this.noteSampling(verb, json);
      const isBytes = answer instanceof Uint8Array;
      reply = isBytes ? { message: { reply: number }, bytes: answer } : { message: { reply: number, ...answer } };
    } catch (error) {
      this.runs = this.runs.filter((run) => run !== number);
      reply = { message: { reply: number, error: failureOf(error) } };
    }
    // As from a worker, what a request has caused is heard of before its reply.
    if (!QUESTIONS.has(verb)) await this.poll(false).catch(() => undefined);
    this.listener(reply);
  }

  private noteSampling(verb: string, json: string): void {
    const key = (JSON.parse(json) as Record<string, { id?: number }>)[verb]?.id ?? "recording";
    if (verb === "unsubscribe") this.sampling.delete(key);
    else this.sampling.set(key, json);
    this.samplingChanges++;
  }

  private async follow(): Promise<void> {
    while (!this.ending.signal.aborted) {
      try {
        await this.poll(true);
        await sleep(BREATH);
      } catch (error) {
        if (this.ending.signal.aborted) return;
        const isGone = error instanceof Refusal && (error.status === 401 || error.status === 404);
        if (isGone) return this.end("the service no longer has this simulation");
        this.reach("lost");
        await sleep(RETRY);
      }
    }
  }

  private async poll(wait: boolean): Promise<void> {
    const { position: after, samplingChanges } = this;
    const route = this.route("messages", `&wait=${wait}${after === undefined ? "" : `&after=${after}`}`);
    // A connection can die without a word, and the service answers within a second unless there is much to send.
    const signal = AbortSignal.any([this.ending.signal, AbortSignal.timeout(30_000)]);
    const news = await this.service.request<News>("GET", route, undefined, { signal });
    this.reach("connected");
    // Another poll has overtaken this one, and handed on some of its messages.
    if (this.position !== after) return wait ? undefined : this.poll(false);
    this.position = news.position;
    this.take(news);
    if (news.closed) return this.end("the simulation has been deleted, or the service stopped");
    if (!news.subscribed && samplingChanges === this.samplingChanges) {
      for (const json of this.sampling.values()) await this.ask(json).catch(() => undefined);
    }
  }

  private take({ lost, messages, status }: News): void {
    if (lost > 0) {
      const message = `${lost} messages came faster than they were fetched, so the log and the samples have a gap`;
      this.listener({ message: { log: [{ time: status.time, sender: "smpw", kind: "Warning", message }] } });
    }
    for (const { outcome, changed, jumped, status, ...message } of messages) {
      if (status) this.showStatus(status);
      this.listener({ message: outcome ? { ...outcome, reply: this.runs.shift() } : message });
      if (changed || jumped) tell(this.options.onChange, jumped ? "jump" : "values");
    }
    this.showStatus(status);
    if (lost > 0 && status.state !== "Executing" && !status.waiting) {
      for (const reply of this.runs.splice(0)) this.listener({ message: { reply, value: status } });
    }
  }

  private showStatus(status: Status): void {
    const text = JSON.stringify(status);
    if (text !== this.latestStatus) this.listener({ message: { status } });
    this.latestStatus = text;
  }

  private reach(reachability: Reachability): void {
    if (reachability !== this.reachability) tell(this.options.onReachability, reachability);
    this.reachability = reachability;
  }

  private end(cause: string): void {
    this.reach("gone");
    this.listener({ closed: cause });
  }
}

function failureOf(error: unknown): Failure {
  return error instanceof Refusal ? error.failure : { kind: "input", message: `error: ${String(error)}` };
}

/** Attaches to the simulation with this id. */
export async function attach(service: Service, id: string, options: ConnectOptions): Promise<Simulation> {
  const remote = new Remote(service, id, options);
  const connection = new Connection(remote, options);
  try {
    await remote.start();
    return new Simulation(connection, await connection.ask<Opened>("describe"));
  } catch (error) {
    connection.close();
    throw error;
  }
}

/**
 * Attaches to a simulation of `smpw serve`, which then has the calls of one that `load` gives. `close` detaches.
 *
 * @param url The service's `SMPW_URL` or `SMPW_APP`. A page can reach only the service that it came from.
 * @param token Its `SMPW_TOKEN`, unless the address holds that.
 */
export async function connect(url: string | URL, token?: string, options: ConnectOptions = {}): Promise<Simulation> {
  if (!URL.canParse(url)) throw new SmpError("error: `connect` needs the address that `smpw serve` prints", "input");
  const address = new URL(url);
  const root = new URL(address.pathname.replace(/(\/app)?\/*$/, "/"), address.origin);
  const service = new Service(root, token ?? new URLSearchParams(address.hash.slice(1)).get("token") ?? undefined);
  try {
    const id = options.simulation ?? address.searchParams.get("simulation") ?? (await onlySimulation(service));
    return await attach(service, id, options);
  } catch (error) {
    throw error instanceof Refusal ? new SmpError(error.message, error.failure.kind) : error;
  }
}

async function onlySimulation(service: Service): Promise<string> {
  const all = await service.simulations();
  if (all[0] && all.length === 1) return all[0].id;
  throw new SmpError(`error: the service has ${all.length} simulations; name one with \`simulation\``, "input");
}

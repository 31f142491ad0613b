/**
 * WASI 0.2 with nothing of the host in it: no environment, input, files or network. What follows the simulation
 * comes from `crates/sandbox/src/browser/wasi.rs`.
 */

/** Asks the simulator. It throws if that ends the guest. */
export type Service = (name: string, number?: bigint, bytes?: Uint8Array) => unknown;

/** The functions and the resources of an interface, as jco takes them. */
export type Interface = Record<string, unknown>;

const MAX_WRITE = 64n << 10n;
// The key by which jco tells of a handle that the guest has dropped.
const dispose: symbol = Symbol.dispose ?? Symbol.for("dispose");

/** Gives each interface by its name without a version. What it lacks ends the guest only when it is called. */
export function wasi(serve: Service, mostHandles: number): (name: string) => Interface {
  let handles = 0;

  class Handle {
    constructor() {
      if (++handles > mostHandles) serve("too-many-handles");
    }
    [dispose](): void {
      handles--;
    }
  }

  /** Simulation time stands still during a call, so a wait would never end. It ends at once instead. */
  class Pollable extends Handle {
    ready(): boolean {
      return true;
    }
    block(): void {}
  }

  const refusal = (val: unknown) => (): unknown => ({ tag: "err", val });
  const closed = refusal({ tag: "closed" });
  const denied = refusal("access-denied");
  const subscribe = (): Pollable => new Pollable();

  class InputStream extends Handle {
    read = closed;
    blockingRead = closed;
    skip = closed;
    blockingSkip = closed;
    subscribe = subscribe;
  }

  class OutputStream extends Handle {
    constructor(private readonly name: string) {
      super();
    }
    checkWrite = (): bigint => MAX_WRITE;
    write = (bytes: Uint8Array): void => void serve(this.name, 0n, bytes);
    blockingWriteAndFlush = this.write;
    writeZeroes = (size: bigint): void => this.write(new Uint8Array(Number(size < MAX_WRITE ? size : MAX_WRITE)));
    blockingWriteZeroesAndFlush = this.writeZeroes;
    flush(): void {}
    blockingFlush(): void {}
    splice = closed;
    blockingSplice = closed;
    subscribe = subscribe;
  }

  class Network extends Handle {}

  const nothing = (): undefined => undefined;
  const randomBytes = (size: bigint): unknown => serve("random-bytes", size);
  const randomNumber = (): unknown => serve("random-number");
  const offered: Record<string, Interface> = {
    "cli/environment": { getEnvironment: () => [], getArguments: () => [], initialCwd: nothing },
    "cli/exit": {
      exit: (status: { tag: string }) => serve("exit", status.tag === "ok" ? 0n : 1n),
      exitWithCode: (code: number) => serve("exit", BigInt(code)),
    },
    "cli/stdin": { getStdin: () => new InputStream() },
    "cli/stdout": { getStdout: () => new OutputStream("stdout") },
    "cli/stderr": { getStderr: () => new OutputStream("stderr") },
    "cli/terminal-stdin": { getTerminalStdin: nothing },
    "cli/terminal-stdout": { getTerminalStdout: nothing },
    "cli/terminal-stderr": { getTerminalStderr: nothing },
    "clocks/monotonic-clock": {
      now: () => serve("monotonic-clock"),
      resolution: () => 1n,
      subscribeInstant: subscribe,
      subscribeDuration: subscribe,
    },
    "clocks/wall-clock": {
      now: () => {
        const [seconds, nanoseconds] = serve("wall-clock") as [bigint, number];
        return { seconds, nanoseconds };
      },
      resolution: () => ({ seconds: 0n, nanoseconds: 1 }),
    },
    "filesystem/preopens": { getDirectories: () => [] },
    "io/poll": { Pollable, poll: (all: Pollable[]) => Uint32Array.from(all.keys()) },
    "io/streams": { InputStream, OutputStream },
    "random/random": { getRandomBytes: randomBytes, getRandomU64: randomNumber },
    "random/insecure": { getInsecureRandomBytes: randomBytes, getInsecureRandomU64: randomNumber },
    "random/insecure-seed": { insecureSeed: () => serve("hash-seed") },
    "sockets/instance-network": { instanceNetwork: () => new Network() },
    "sockets/ip-name-lookup": { resolveAddresses: refusal("permanent-resolver-failure") },
    "sockets/network": { Network },
    "sockets/tcp-create-socket": { createTcpSocket: denied },
    "sockets/udp-create-socket": { createUdpSocket: denied },
  };

  // It also stands for the class of a resource that no function here makes.
  function absent(): void {
    serve("absent");
  }
  // A guest chooses the names of the static methods that it imports, so it must not inherit those of a function.
  for (const resource of [Handle, absent]) Object.setPrototypeOf(resource, null);
  const own = <T>(object: Record<string, T>, key: string): T | undefined =>
    Object.hasOwn(object, key) ? object[key] : undefined;
  return (name) =>
    new Proxy(own(offered, name.replace("wasi:", "")) ?? {}, {
      get: (known, key) => own(known, String(key)) ?? absent,
    });
}

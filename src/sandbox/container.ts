import type { ChildProcessWithoutNullStreams } from "node:child_process";
import {
  type Cap,
  type Files,
  type Job,
  KILLED,
  type Language,
  type Limits,
  MIB,
  type Outcome,
  stopped,
} from "./job.ts";

/** Far above what the folder keeps, since programs make scratch files. Each costs the kernel memory. */
export const MAX_SCRATCH_FILES = 10_000;

const WATCH_MS = 100;

/** A file's header and padding in a tar archive, with room for a long name. */
const TAR_OVERHEAD = 2048;

/**
 * Process 1 of the container. Files arrive as a tar on standard input and leave as one on standard output, so no
 * host folder is ever writable. It then only waits for that input to close, as it does when the bot dies. Nothing
 * inside can kill process 1, and its end takes every other process along. `cat` is there because Node's pipes are
 * sockets, which a program could not open as /dev/stdout. `sweep` ends what the program left running, which would
 * hold that output open.
 */
const SUPERVISOR = `
size=$1; shift
head -c "$size" | tar -xmf - -C / || exit 125
cd /work
trap 'exit 0' USR1
printf '>'
session() { read -r stat <"$1/stat" && set -- \${stat##*) } && found=$4; }
sweep() {
  session /proc/1; ours=$found
  for each in /proc/[0-9]*; do session "$each" && [ "$found" != "$ours" ] && kill -9 "\${each#/proc/}"; done
}
(
  { setsid "$@" </tmp/.stdin & wait $!; echo $? >/tmp/.exit; { kill -9 -$!; sweep; } 2>/dev/null; } 2>&1 | cat >&2
  kill -9 -1 2>/dev/null
  tar -cf - -C / tmp/.exit work 2>/dev/null
  while kill -USR1 1; do sleep 1; done
) &
read -r _`;

/** Libraries would otherwise start a thread for each of the host's cores, and meet the cap on processes. */
export const ENVIRONMENT: Record<string, string> = {
  HOME: "/tmp",
  LANG: "C.UTF-8",
  PYTHONUNBUFFERED: "1",
  PYTHONDONTWRITEBYTECODE: "1",
  PYTHONPATH: "/work",
  MPLBACKEND: "Agg",
  OMP_NUM_THREADS: "1",
  OPENBLAS_NUM_THREADS: "1",
};

const INTERPRETERS: Record<Language, string[]> = {
  python: ["python3"],
  javascript: ["node"],
  // Models write for bash, which a small image may lack.
  shell: ["sh", "-c", 'exec "$(command -v bash || echo sh)" "$0"'],
};

export interface Container {
  process: ChildProcessWithoutNullStreams;
  kill(): void;
  /** A cap that is exceeded just now, among those that the container does not enforce itself. */
  exceeded?(): Promise<Cap | undefined>;
}

interface Ending {
  archive: Buffer;
  output: string;
  cap: Cap | undefined;
}

function supervise(container: Container, limits: Limits, signal: AbortSignal): Promise<Ending> {
  const { process: child } = container;
  let cap: Cap | undefined;
  const stop = (reason: Cap): void => {
    if (cap) return;
    cap = reason;
    container.kill();
  };
  const collect = (stream: NodeJS.ReadableStream, most: number, reason: Cap): (() => Buffer) => {
    const chunks: Buffer[] = [];
    let size = 0;
    stream.on("data", (chunk: Buffer) => {
      if (size < most) chunks.push(chunk);
      size += chunk.length;
      if (size > most) stop(reason);
    });
    return () => Buffer.concat(chunks).subarray(0, most);
  };
  const output = collect(child.stderr, limits.output, "output");
  const archive = collect(child.stdout, limits.disk + MAX_SCRATCH_FILES * TAR_OVERHEAD + MIB, "disk");
  const deadline = setTimeout(() => stop("time"), limits.seconds * 1000);
  let watch: NodeJS.Timeout | undefined;
  // The supervisor's first byte says that the container is set up.
  child.stdout.once("data", () => {
    watch = setInterval(() => void container.exceeded?.().then((found) => found && stop(found)), WATCH_MS);
  });
  signal.addEventListener("abort", container.kill);
  return new Promise<Ending>((resolve, reject) => {
    child.on("error", reject);
    child.on("close", () => resolve({ archive: archive(), output: output().toString(), cap }));
  }).finally(() => {
    clearTimeout(deadline);
    clearInterval(watch);
    signal.removeEventListener("abort", container.kill);
  });
}

/** Runs a job in a bubblewrap or Docker container. `start` starts one that runs the command it is given. */
export async function runContained(
  start: (command: string[]) => Container,
  job: Job,
  limits: Limits,
  signal: AbortSignal,
): Promise<Outcome> {
  const { packFiles, unpackFiles } = await import("./archive.ts");
  const sent: Files = new Map([...job.files].map(([name, bytes]) => [`work/${name}`, bytes]));
  const input = await packFiles(sent.set("tmp/.stdin", Buffer.from(job.stdin)));
  signal.throwIfAborted();
  const program = [...INTERPRETERS[job.language], `./${job.entry}`];
  const container = start(["sh", "-c", SUPERVISOR, "sandbox", `${input.length}`, ...program]);
  // A container that fails to start closes its input, and says why in its output.
  container.process.stdin.on("error", () => {}).write(input);
  const { archive, output, cap } = await supervise(container, limits, signal);
  signal.throwIfAborted();
  if (cap) return stopped(cap, output);
  if (archive.length === 0) throw new Error(`The sandbox did not start: ${output.trim().slice(0, 300)}`);

  const returned = await unpackFiles(archive.subarray(1), MAX_SCRATCH_FILES).catch((): Files => new Map());
  if (!returned) return stopped("files", output);
  const exitCode = Number.parseInt(Buffer.from(returned.get("tmp/.exit") ?? []).toString(), 10);
  const inFolder = [...returned].filter(([name]) => name.startsWith("work/"));
  const files: Files = new Map(inFolder.map(([name, bytes]) => [name.slice("work/".length), bytes]));
  return { exitCode: Number.isNaN(exitCode) ? KILLED : exitCode, output, files };
}

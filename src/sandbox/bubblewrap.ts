import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { readdir, readFile, statfs } from "node:fs/promises";
import type { Duplex } from "node:stream";
import { text } from "node:stream/consumers";
import type { Settings } from "../settings.ts";
import { type Container, ENVIRONMENT, MAX_SCRATCH_FILES, runContained } from "./container.ts";
import type { Cap, Limits, Runner } from "./job.ts";
import { findMounts, type Mounts } from "./mounts.ts";
import { seccompFilter } from "./seccomp.ts";

const NOBODY = 65_534;
const [SECCOMP_FD, INFO_FD] = [3, 4];
const WRITABLE = ["/work", "/tmp", "/dev/shm"];

function isolation(mounts: Mounts, network: boolean, limits: Limits): string[] {
  return [
    ...["--unshare-all", "--unshare-user", "--disable-userns", ...(network ? ["--share-net"] : [])],
    ...["--die-with-parent", "--new-session", "--as-pid-1", "--cap-drop", "ALL", "--hostname", "sandbox"],
    ...["--seccomp", `${SECCOMP_FD}`, "--info-fd", `${INFO_FD}`, "--proc", "/proc", "--dev", "/dev"],
    ...WRITABLE.flatMap((path) => ["--size", `${limits.disk}`, "--tmpfs", path]),
    ...mounts.options,
    ...["--remount-ro", "/dev", "--remount-ro", "/", "--chdir", "/", "--clearenv"],
    ...Object.entries({ ...ENVIRONMENT, PATH: mounts.path }).flatMap((variable) => ["--setenv", ...variable]),
    // Set inside the user namespace, the cap on processes counts this container's alone.
    ...["prlimit", `--nproc=${limits.processes}`, `--data=${limits.memory}`, `--fsize=${limits.disk}`],
    ...["--nofile=256", "--core=0", "--msgqueue=0", "nice"],
  ];
}

/** Lets `nobody` reach a Python or Node below /root, in a view of the host that holds nothing else. */
function throughPrivateFolders(mounts: Mounts): string[] {
  return [
    ...["--die-with-parent", "--dir", "/tmp", ...mounts.options, "--bind", "/proc", "/proc", "--dev", "/dev"],
    ...["--cap-add", "CAP_SETUID", "--cap-add", "CAP_SETGID"],
    ...["setpriv", `--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups", "--inh-caps=-all", "bwrap"],
  ];
}

/** The kernel caps each process's memory and each folder's bytes. The sums are read from outside. */
async function exceeded(pid: string, limits: Limits): Promise<Cap | undefined> {
  const root = `/proc/${pid}/root`;
  const pids = (await readdir(`${root}/proc`)).filter((name) => /^\d+$/.test(name));
  const statuses = await Promise.all(
    pids.map((each) => readFile(`${root}/proc/${each}/status`, "utf8").catch(() => "")),
  );
  const sizes = statuses.join("").matchAll(/^(?:RssAnon|RssShmem|VmSwap|VmPTE):\s+(\d+) kB/gm);
  if ([...sizes].reduce((sum, [, size]) => sum + Number(size) * 1024, 0) > limits.memory) return "memory";
  const disks = await Promise.all(WRITABLE.map((path) => statfs(root + path)));
  return disks.some(({ files, ffree }) => files - ffree > MAX_SCRATCH_FILES) ? "files" : undefined;
}

export async function bubblewrapRunner(settings: Settings, limits: Limits): Promise<Runner> {
  if (process.platform !== "linux") throw new Error("it runs on Linux only");
  const filter = seccompFilter();
  const mounts = await findMounts(settings);
  // The kernel exempts root from the cap on processes, so root's containers run as `nobody`.
  const isRoot = process.getuid?.() === 0;
  const outer = isRoot && mounts.isPrivate ? throughPrivateFolders(mounts) : [];
  const user = isRoot && !mounts.isPrivate ? { uid: NOBODY, gid: NOBODY } : {};
  const options = [...outer, ...isolation(mounts, settings.CONVEYER_SANDBOX_NETWORK, limits)];

  const start = (command: string[]): Container => {
    const child = spawn("bwrap", [...options, ...command], {
      ...user,
      cwd: "/",
      env: { PATH: "/usr/local/bin:/usr/bin:/bin" },
      stdio: ["pipe", "pipe", "pipe", "pipe", "pipe"],
    }) as ChildProcessWithoutNullStreams;
    (child.stdio[SECCOMP_FD] as Duplex).on("error", () => {}).end(filter);
    const pid = text(child.stdio[INFO_FD] as Duplex).then(
      (info) => /"child-pid": (\d+)/.exec(info)?.[1],
      () => undefined,
    );
    return {
      process: child,
      kill: () => {
        child.kill("SIGKILL");
        child.stdin.destroy();
      },
      // Reading fails once the container has ended.
      exceeded: () => pid.then((first) => (first ? exceeded(first, limits) : undefined)).catch(() => undefined),
    };
  };
  return (job, signal) => runContained(start, job, limits, signal);
}

import { execFile } from "node:child_process";
import { existsSync, lstatSync, readlinkSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { z } from "zod";
import { UserError } from "../errors.ts";
import type { Settings } from "../settings.ts";

/** Installed programs only. The whole of /usr would take in /usr/src/app, where a bot and its .env often live. */
const SYSTEM = [
  ...["bin", "sbin", "lib", "lib64"].flatMap((name) => [`/${name}`, `/usr/${name}`]),
  ...["/usr/libexec", "/usr/share", "/usr/include", "/usr/local/bin", "/usr/local/lib", "/usr/local/lib64"],
  ...["/etc/alternatives", "/etc/ld.so.cache", "/etc/fonts", "/etc/matplotlibrc"],
];
const NETWORK = ["/etc/resolv.conf", "/etc/ssl/certs", "/etc/pki/tls/certs", "/etc/pki/ca-trust"];
const SYSTEM_PATH = ["/usr/local/bin", "/usr/bin", "/bin"];

/** Not the whole folder, which may also be somebody's project. */
const PYTHON_PARTS = ["bin", "lib", "lib64", "share", "pyvenv.cfg"];
const WHERE_PYTHON_IS = "import json, sys; print(json.dumps([sys.executable, sys.prefix, sys.base_prefix]))";

/** What a bubblewrap container sees of the host, all of it read-only. */
export interface Mounts {
  options: string[];
  path: string;
  /** Some of it lies below a folder that only its owner may enter, such as /root. */
  isPrivate: boolean;
}

async function locatePython(command: string): Promise<{ bin: string; paths: string[] }> {
  const { stdout } = await promisify(execFile)(command, ["-I", "-c", WHERE_PYTHON_IS], { timeout: 20_000 });
  const [executable, ...prefixes] = z.tuple([z.string(), z.string(), z.string()]).parse(JSON.parse(stdout));
  return { bin: dirname(executable), paths: prefixes.flatMap((top) => PYTHON_PARTS.map((part) => join(top, part))) };
}

async function findPython(chosen: string | undefined): Promise<{ bin: string; paths: string[] } | undefined> {
  if (!chosen) {
    const isInstalled = SYSTEM_PATH.some((folder) => existsSync(join(folder, "python3")));
    return isInstalled ? undefined : locatePython("python3").catch(() => undefined);
  }
  const inside = resolve(chosen, "bin", "python3");
  return locatePython(existsSync(inside) ? inside : chosen).catch(() => {
    throw new UserError(
      "CONVEYER_SANDBOX_PYTHON holds no Python that runs. Set it to a virtual environment's folder.",
      "setup",
    );
  });
}

function foldersAbove(path: string): string[] {
  const parent = dirname(path);
  return parent === "/" ? [] : [...foldersAbove(parent), parent];
}

function mount(path: string): string[] {
  // bubblewrap would make these folders for their owner alone.
  const folders = foldersAbove(path).flatMap((folder) => ["--dir", folder]);
  const isMergedIntoUsr = dirname(path) === "/" && lstatSync(path).isSymbolicLink();
  return [...folders, ...(isMergedIntoUsr ? ["--symlink", readlinkSync(path), path] : ["--ro-bind", path, path])];
}

export async function findMounts(settings: Settings): Promise<Mounts> {
  const python = await findPython(settings.CONVEYER_SANDBOX_PYTHON);
  const nodeBin = dirname(process.execPath);
  const wanted = [
    ...SYSTEM,
    ...(settings.CONVEYER_SANDBOX_NETWORK ? NETWORK : []),
    ...(python?.paths ?? []),
    ...(SYSTEM_PATH.includes(nodeBin) ? [] : [process.execPath]),
  ];
  const paths = [...new Set(wanted)].filter((path) => existsSync(path));
  return {
    options: paths.flatMap(mount),
    path: [...new Set([...(python ? [python.bin] : []), nodeBin, ...SYSTEM_PATH])].join(":"),
    isPrivate: paths.flatMap(foldersAbove).some((folder) => (statSync(folder).mode & 0o001) === 0),
  };
}

import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { DEFAULT_IMAGE } from "../../src/sandbox/docker.ts";
import { type Language, MIB } from "../../src/sandbox/job.ts";
import { serve } from "../tools/support.ts";
import { folderOf, noBubblewrap, sandboxOf, scratch, signal, textIn, works } from "./support.ts";

const SMALL = { memory: 256 * MIB, disk: 8 * MIB, output: MIB, processes: 32, files: 20 };

/** A file on the host that anybody may read, so that only the sandbox keeps a program from it. */
function hostFile(): string {
  const folder = scratch();
  chmodSync(folder, 0o755);
  writeFileSync(join(folder, "note.txt"), "only on the host");
  return join(folder, "note.txt");
}

for (const [kind, skip] of [
  ["bubblewrap", noBubblewrap],
  ["docker", !works("docker", "image", "inspect", DEFAULT_IMAGE)],
] as const) {
  describe.skipIf(skip)(kind, () => {
    const sandbox = sandboxOf(kind, SMALL);
    const run = (language: Language, code: string, folder = folderOf()) =>
      sandbox.run({ language, code }, folder, signal);

    it.each([
      ["python", "import sys\nprint('é', 6 * 7)\nsys.exit(3)"],
      ["shell", "echo é $((6 * 7)) >/dev/stderr; exit 3"],
      ["javascript", "console.log('é', 6 * 7); process.exit(3)"],
    ] as const)("gives the output and exit code of %s", async (language, code) => {
      expect(await run(language, code)).toEqual({ exitCode: 3, output: "é 42\n" });
    });

    it("works on the folder, and keeps results but not by-products", async () => {
      const folder = folderOf({
        "数据/in.csv": "1,2",
        "lib.py": "def add(text): return sum(map(int, text.split(',')))",
      });
      const code =
        "import lib\nopen('out.txt', 'w').write(str(lib.add(open('数据/in.csv').read())))\nopen('.cache', 'w')";
      expect(await run("python", code, folder)).toEqual({ exitCode: 0, output: "" });
      expect([folder.names(), await textIn(folder, "out.txt")]).toEqual([["数据/in.csv", "lib.py", "out.txt"], "3"]);
    });

    it("shows a program no variable, process or file of the host's", async () => {
      vi.stubEnv("OPENAI_API_KEY", "made-up-for-this-test");
      onTestFinished(() => void vi.unstubAllEnvs());
      const paths = [hostFile(), join(process.cwd(), "package.json")];
      const code = `env; cat /proc/*/environ /proc/*/cmdline; for path in ${paths.map((path) => `'${path}'`).join(" ")}; do test -e "$path" || echo absent; done`;
      const { output } = await run("shell", code);
      expect(output).toMatch(/HOME=\/tmp.*absent\nabsent\n$/s);
      expect(output).not.toMatch(/made-up-for-this-test|vitest/);
    });

    it("lets a program write nowhere on the host", async () => {
      const path = `${hostFile()}.new`;
      const { output } = await run(
        "shell",
        `mkdir -p "$(dirname '${path}')" && touch '${path}'; test -w /usr/lib || echo read-only`,
      );
      expect([output, existsSync(path)]).toEqual([expect.stringContaining("read-only"), false]);
    });

    it("has no network", async () => {
      let requests = 0;
      const address = await serve((_, response) => response.end(`${++requests}`));
      const { exitCode, output } = await run("python", `import urllib.request\nurllib.request.urlopen("${address}")`);
      expect([exitCode, output, requests]).toEqual([1, expect.stringContaining("URLError"), 0]);
    });

    it("never follows a link out of the folder", async () => {
      const [folder, path] = [folderOf({ "old.txt": "old" }), hostFile()];
      await run(
        "shell",
        `ln -s '${path}' new.txt; ln -sf '${path}' old.txt; ln -s "$(dirname '${path}')" outside; mkfifo pipe`,
        folder,
      );
      expect([folder.names(), await textIn(folder, "old.txt")]).toEqual([["old.txt"], "old"]);
    });

    it("stops an endless loop, and keeps what it printed", async () => {
      const code = "trap '' TERM; echo begun; touch half.txt; while :; do sleep 0.1; done";
      const folder = folderOf();
      const { exitCode, output } = await sandboxOf(kind, { seconds: 3 }).run(
        { language: "shell", code },
        folder,
        signal,
      );
      expect([exitCode, output, folder.names()]).toEqual([
        137,
        expect.stringMatching(/^begun\nStopped: it ran for more than 3 seconds/),
        [],
      ]);
    });

    it.each([
      ["one process", "hoard = [b'x' * 2**24 for _ in range(64)]\nprint('survived')"],
      [
        "several together",
        "import os, time\nfor _ in range(4):\n  if not os.fork(): hoard = b'x' * 100 * 2**20; time.sleep(20); os._exit(0)\nif not os.wait()[1]: print('survived')",
      ],
    ])("stops a memory hog of %s", async (_, code) => {
      const { output } = await run("python", code);
      expect(output).not.toContain("survived\n");
      if (kind === "bubblewrap") expect(output).toMatch(/MemoryError|Stopped: it used more than 256 MiB/);
    });

    it("caps a flood of processes, and leaves none behind", async () => {
      const code =
        "import subprocess\nfor n in range(200):\n  try: subprocess.Popen(['sleep', '987'], start_new_session=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)\n  except OSError: break\nprint(n)";
      const { exitCode, output } = await run("python", code);
      expect([exitCode, Number(output) > 5 && Number(output) < SMALL.processes]).toEqual([0, true]);
      await expect.poll(() => works("pgrep", "-fx", "sleep 987")).toBe(false);
    });

    it("ends with the program, though a process of its own session holds the output open", async () => {
      const code = "import subprocess\nsubprocess.Popen(['sleep', '986'], start_new_session=True)\nprint('done')";
      expect(await sandboxOf(kind, { seconds: 10 }).run({ language: "python", code }, folderOf(), signal)).toEqual({
        exitCode: 0,
        output: "done\n",
      });
    });

    it("stops endless output", async () => {
      const { output } = await run("shell", "yes");
      expect(output.slice(MIB - 1)).toMatch(/^\nStopped: it printed more than 1 MiB/);
    });

    it("caps the disk", async () => {
      const { output } = await run("shell", "for n in 1 2 3; do head -c 5M /dev/zero > /tmp/$n; done; rm /tmp/[123]");
      expect(output).toContain("No space left");
      const folder = folderOf();
      const sparse = await run("shell", "for n in 1 2 3 4 5 6 7 8; do truncate -s 7M $n.bin; done", folder);
      expect([sparse.output, folder.names()]).toEqual([
        expect.stringContaining("Stopped: it wrote more than 8 MiB"),
        [],
      ]);
    });

    it("keeps so many files and says what it left out", async () => {
      const folder = folderOf();
      const { output } = await run("shell", "for n in $(seq 30); do echo $n > $n.txt; done", folder);
      expect([folder.names().length, output]).toEqual([20, expect.stringMatching(/^Not kept: .* and 9 more/)]);
    });

    it("still runs where attachments outweigh its disk", async () => {
      const { output } = await run("shell", "ls", folderOf({ "film.mp4": new Uint8Array(9 * MIB), "a.csv": "1" }));
      expect(output).toMatch(/^a\.csv\nNot in the sandbox: "film\.mp4"/);
    });

    it("ends a program when its run is stopped", async () => {
      const stop = new AbortController();
      const isRunning = () => works("pgrep", "-fx", "sleep 985");
      const running = sandbox.run({ language: "shell", code: "sleep 985" }, folderOf(), stop.signal);
      await expect.poll(isRunning).toBe(true);
      stop.abort(new Error("Stopped."));
      await expect(running).rejects.toThrow("Stopped.");
      await expect.poll(isRunning).toBe(false);
    });
  });
}

describe.skipIf(noBubblewrap)("the operator's choices for bubblewrap", () => {
  it("can allow the network", async () => {
    const address = await serve((_, response) => response.end("reached"));
    const sandbox = sandboxOf("bubblewrap", {}, { CONVEYER_SANDBOX_NETWORK: "true" });
    const code = `import urllib.request\nprint(urllib.request.urlopen("${address}").read().decode())`;
    expect((await sandbox.run({ language: "python", code }, folderOf(), signal)).output).toBe("reached\n");
    expect((await sandbox.describe()).text).toContain("It can use the network.");
  });

  it("can supply a Python environment, whose packages agents are told of and whose neighbours stay hidden", async () => {
    const folder = scratch();
    execFileSync("python3", ["-m", "venv", "--without-pip", join(folder, "env")]);
    const install = `
import pathlib, site
packages = pathlib.Path(site.getsitepackages()[0])
(packages / "abacus.py").write_text("ANSWER = 42")
(packages / "abacus-1.dist-info").mkdir()
(packages / "abacus-1.dist-info/METADATA").write_text("Name: abacus")`;
    execFileSync(join(folder, "env/bin/python3"), ["-c", install]);
    writeFileSync(join(folder, "env/note.txt"), "not a part of Python");
    const sandbox = sandboxOf("bubblewrap", {}, { CONVEYER_SANDBOX_PYTHON: join(folder, "env") });
    expect((await sandbox.describe()).text).toContain("standard library and abacus.");
    const code = "import abacus, os, sys\nprint(abacus.ANSWER, 'note.txt' in os.listdir(sys.prefix))";
    expect((await sandbox.run({ language: "python", code }, folderOf(), signal)).output).toBe("42 False\n");
  });

  it("is told of a Python that is not there", async () => {
    const sandbox = sandboxOf("bubblewrap", {}, { CONVEYER_SANDBOX_PYTHON: scratch() });
    await expect(sandbox.describe()).rejects.toMatchObject({
      code: "setup",
      message: expect.stringContaining("CONVEYER_SANDBOX_PYTHON"),
    });
  });
});

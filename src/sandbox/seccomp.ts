/**
 * System calls that hold memory which no process is charged for (the first five), or that open up large parts of
 * the kernel for nothing a script needs. The numbers are the kernel's, for x86-64 and for ARM64.
 */
const REFUSED: Record<string, [x64: number, arm64: number]> = {
  memfd_create: [319, 279],
  memfd_secret: [447, 447],
  shmget: [29, 194],
  msgget: [68, 186],
  semget: [64, 190],
  io_uring_setup: [425, 425],
  bpf: [321, 280],
  userfaultfd: [323, 282],
  perf_event_open: [298, 241],
  ptrace: [101, 117],
  add_key: [248, 217],
  request_key: [249, 218],
  keyctl: [250, 219],
};

const ARCHITECTURES: Record<string, { audit: number; column: 0 | 1 }> = {
  x64: { audit: 0xc000003e, column: 0 },
  arm64: { audit: 0xc00000b7, column: 1 },
};

// From linux/filter.h and linux/seccomp.h.
const [LOAD, IF_EQUAL, IF_AT_LEAST, RETURN] = [0x20, 0x15, 0x35, 0x06];
const [NUMBER_FIELD, ARCHITECTURE_FIELD] = [0, 4];
const [ALLOW, NO_SUCH_CALL] = [0x7fff0000, 0x00050000 | 38];
const X32_CALLS = 0x40000000;

function instruction(code: number, value: number, skipIfTrue = 0, skipIfFalse = 0): Buffer {
  const bytes = Buffer.from([code, 0, skipIfTrue, skipIfFalse, 0, 0, 0, 0]);
  bytes.writeUInt32LE(value, 4);
  return bytes;
}

/** The compiled filter that bubblewrap's `--seccomp` reads. */
export function seccompFilter(): Buffer {
  const architecture = ARCHITECTURES[process.arch];
  if (!architecture) throw new Error(`it is supported on x64 and arm64, not on ${process.arch}`);
  const refuse = instruction(RETURN, NO_SUCH_CALL);
  return Buffer.concat([
    instruction(LOAD, ARCHITECTURE_FIELD),
    instruction(IF_EQUAL, architecture.audit, 1, 0),
    refuse,
    instruction(LOAD, NUMBER_FIELD),
    instruction(IF_AT_LEAST, X32_CALLS, 0, 1),
    refuse,
    ...Object.values(REFUSED).flatMap((numbers) => [instruction(IF_EQUAL, numbers[architecture.column], 0, 1), refuse]),
    instruction(RETURN, ALLOW),
  ]);
}

import { closeSync, openSync } from "node:fs";
import { join } from "node:path";
import Libsql from "libsql";
import { messageOf, UserError } from "../../errors.ts";
import { refuseNewer, STORE_FORMAT } from "../format.ts";

const SCHEMA = `
  CREATE TABLE documents (key TEXT PRIMARY KEY, value TEXT NOT NULL);
  CREATE TABLE counters (key TEXT PRIMARY KEY, value REAL NOT NULL) WITHOUT ROWID;
  CREATE TABLE events (run TEXT NOT NULL, number INTEGER NOT NULL, event TEXT NOT NULL, PRIMARY KEY (run, number));
  CREATE TABLE files (run TEXT NOT NULL, hash TEXT NOT NULL, bytes BLOB NOT NULL, PRIMARY KEY (run, hash));
  CREATE TABLE runs (
    id TEXT PRIMARY KEY, space TEXT NOT NULL, channel TEXT NOT NULL, phase TEXT NOT NULL, time INTEGER NOT NULL,
    length INTEGER NOT NULL, settled INTEGER NOT NULL, summary TEXT NOT NULL
  ) WITHOUT ROWID;
  CREATE INDEX runs_by_time ON runs (time);
  CREATE INDEX runs_by_space ON runs (space, time);
  CREATE INDEX runs_by_channel ON runs (channel, time);
  CREATE INDEX runs_by_phase ON runs (phase, time);
  CREATE INDEX runs_by_space_phase ON runs (space, phase, time);
  CREATE INDEX runs_unsettled ON runs (time) WHERE settled = 0;
  PRAGMA user_version = ${STORE_FORMAT};
`;

/** In WAL mode, NORMAL hands every commit to the system at once, so only a power cut can lose the newest ones. */
const TUNING = "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 8388608";
/** What is erased must not stay readable in the file's free pages. */
const OVERWRITING = "PRAGMA secure_delete = ON";

type Parameter = string | number | Buffer;
type Statement = Libsql.Statement<[Parameter[]]>;

/** The one connection to a data folder. It keeps libsql's habits away from the tables' code. */
export class Database {
  readonly #lock: Libsql.Database;
  readonly #connection: Libsql.Database;
  /** A statement holds native memory that the garbage collector does not see, so each is prepared once. */
  readonly #statements = new Map<string, Statement>();

  constructor(folder: string) {
    this.#lock = lock(folder);
    try {
      this.#connection = connect(join(folder, "conveyer.db"));
    } catch (error) {
      this.#lock.close();
      throw explained(error);
    }
  }

  run(sql: string, ...parameters: Parameter[]): number {
    return this.#use(sql, (statement) => statement.run(parameters).changes);
  }

  /** The column named `value` of the first row. */
  value<T>(sql: string, ...parameters: Parameter[]): T | undefined {
    return this.#use(sql, (statement) => (statement.get(parameters) as { value: T } | undefined)?.value);
  }

  /**
   * The column named `value` of every row, parsed as JSON. They come as one text, because libsql's `all` takes a
   * kilobyte of native memory a call, which it frees only after a collection and a turn of the event loop.
   */
  values<T>(sql: string, ...parameters: Parameter[]): T[] {
    const joined = this.value<string | null>(`SELECT group_concat(value) AS value FROM (${sql})`, ...parameters);
    return JSON.parse(`[${joined ?? ""}]`);
  }

  /** libsql's own `transaction` hides a full disk behind the failure of its needless ROLLBACK. */
  transaction<T>(work: () => T): T {
    this.run("BEGIN IMMEDIATE");
    try {
      const result = work();
      this.run("COMMIT");
      return result;
    } catch (error) {
      if (this.#connection.inTransaction) this.run("ROLLBACK");
      throw error;
    }
  }

  close(): void {
    if (!this.#connection.open) return;
    try {
      // libsql really closes only when the statements are collected, so the log is moved into the main file here.
      this.#connection.exec("PRAGMA wal_checkpoint(TRUNCATE)");
    } catch {
      // On a full disk the log stays, and the next start reads it.
    }
    this.#statements.clear();
    this.#connection.close();
    this.#lock.close();
  }

  #use<T>(sql: string, work: (statement: Statement) => T): T {
    if (!this.#connection.open) throw new Error("The store is closed.");
    try {
      const statement = this.#statements.get(sql) ?? this.#connection.prepare<[Parameter[]]>(sql);
      this.#statements.set(sql, statement);
      return work(statement);
    } catch (error) {
      // libsql does not reset a statement that failed: it would run again with the old parameters.
      this.#statements.delete(sql);
      throw explained(error);
    }
  }
}

/** An open transaction on an empty database is a file lock on every system, and ends with its process. */
function lock(folder: string): Libsql.Database {
  let connection: Libsql.Database | undefined;
  try {
    connection = new Libsql(join(folder, "conveyer.lock"));
    connection.exec("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
    return connection;
  } catch (error) {
    connection?.close();
    throw new UserError(
      codeOf(error) === "SQLITE_BUSY"
        ? `Another Conveyer process is using ${folder}. Stop it first, or set CONVEYER_DATA to another folder. ` +
            "Processes can share their data only through REDIS_URL."
        : `Cannot write to ${folder} (${messageOf(error)}). ` +
            "Check its permissions and free space, or set CONVEYER_DATA to another folder.",
      "setup",
    );
  }
}

function connect(file: string): Libsql.Database {
  // SQLite would make it readable by everyone, which matters in a folder that the operator made.
  closeSync(openSync(file, "a", 0o600));
  const connection = new Libsql(file);
  try {
    const { user_version: format } = connection.prepare("PRAGMA user_version").get() as { user_version: number };
    refuseNewer("The data in CONVEYER_DATA", format, STORE_FORMAT);
    connection.exec(`${TUNING}; ${OVERWRITING}`);
    if (format === 0) connection.exec(`BEGIN; ${SCHEMA} COMMIT`);
    return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
}

const FAULTS: [code: RegExp, message: string][] = [
  [/^(SQLITE_FULL|ENOSPC)/, "The disk that holds CONVEYER_DATA is full, so nothing can be saved. Free some space."],
  [/^SQLITE_IOERR/, "The disk that holds CONVEYER_DATA is full or failing. Check its free space and any quota."],
  [
    /^SQLITE_(CORRUPT|NOTADB)/,
    "conveyer.db in CONVEYER_DATA is damaged. Move the conveyer.db files away and run `conveyer restore FILE`.",
  ],
  [
    /^(SQLITE_(READONLY|CANTOPEN|PERM)|EACCES|EPERM|EROFS|EISDIR)/,
    "Cannot write to conveyer.db in CONVEYER_DATA. Check the owner and permissions of the folder and its files.",
  ],
  [/^SQLITE_BUSY/, "Another program has locked conveyer.db in CONVEYER_DATA. Close that program."],
];

function explained(error: unknown): unknown {
  const fault = FAULTS.find(([code]) => code.test(codeOf(error)));
  return fault ? new UserError(fault[1], "outage") : error;
}

function codeOf(error: unknown): string {
  return error instanceof Error && "code" in error ? String(error.code) : "";
}

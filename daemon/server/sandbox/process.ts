import { type ChildEnd, reapChild, spawnChild } from "../../host/children.ts";
import { createRuleset, type PathRule } from "../../host/confinement/landlock.ts";
import {
  ABSOLUTE,
  closeFile,
  createMemoryFile,
  makeDirectoryAt,
  Open,
  openAt,
  readDirectory,
  readFileAt,
} from "../../host/files.ts";
import { describeErrno, Signal } from "../../host/libc.ts";
import { POLLIN, pollOne } from "../../host/polling.ts";
import { openRaw } from "../../host/raw_files.ts";
import { sendSignal } from "../../host/signals.ts";
import { closeDescriptor, limitSendTime, socketPair } from "../../host/sockets.ts";
import {
  makeTemporaryDirectory,
  removeTree,
  type TemporaryDirectory,
  TMP_SUBDIRECTORY,
} from "../../host/temporary_directory.ts";
import { decodeHost } from "../../host/text.ts";
import { failure } from "../../request/outcome.ts";
import { Channel, unpackStrings } from "../protocol.ts";
import { OWN_RULES } from "./rules.ts";

/** A process that reads nothing for so long must not hold up its warden. */
const SEND_SECONDS = 30;
const LAST_WORDS_BYTES = 2048;
const PRIVATE = 0o700;

/** Where the processes' directories for TMP are made, and who must hear of each in order to clean up. */
export interface TemporarySetup {
  readonly parent: string;
  onMade(path: string): void;
}

function namesIn(path: string): string[] | undefined {
  const fd = openAt(ABSOLUTE, path, Open.DIRECTORY | Open.NO_FOLLOW);
  const names = fd < 0 ? fd : readDirectory(fd);
  closeDescriptor(fd);
  return typeof names === "number" ? undefined : names;
}

function cannotStart(errno: number): Error {
  return failure(`cannot start the sandbox's process: ${describeErrno(errno)}`);
}

/** The words with which Deno was told to run this process, up to its entry. */
function ownDenoArguments(): string[] {
  const words = unpackStrings(Deno.readFileSync("/proc/self/cmdline")).slice(1);
  return words.slice(0, words.findIndex((word, index) => index > 0 && !word.startsWith("-")));
}

/** Deno keeps its caches open, and the daemon runs the code in them. So a confined process has none. */
function environmentOf(isConfined: boolean): string[] {
  const own = ["HOME", "PATH", "DENO_DIR"].map((name) => `${name}=${Deno.env.get(name) ?? ""}`);
  return [...isConfined ? ["DENO_DIR=/dev/null/none"] : own, "NO_COLOR=1", "DENO_NO_UPDATE_CHECK=1"];
}

/** The daemon's end of a process that runs sandboxed requests, one at a time. sandbox_main.ts is the other. */
export class SandboxProcess {
  /** The request, and all that passes between it and its client. */
  readonly channel: Channel;
  /** The process's questions to its warden. */
  readonly questions: Channel;
  temporary?: TemporaryDirectory;
  readonly #pid: number;
  /** Its standard output and error: a file in memory. */
  readonly #output: number;
  #end?: ChildEnd;

  /** It dies with the thread that starts it. */
  constructor(readonly isConfined: boolean) {
    const opened: number[] = [];
    const checked = (fd: number) => {
      if (fd >= 0) return opened.push(fd) && fd;
      opened.forEach(closeDescriptor);
      throw cannotStart(fd);
    };
    const nothing = checked(openRaw("/dev/null", Open.READ));
    const output = this.#output = checked(createMemoryFile("dosd-sandbox-output"));
    const [near, far] = socketPair().map(checked), [nearQuestions, farQuestions] = socketPair().map(checked);
    this.#pid = spawnChild({
      file: Deno.execPath(),
      argv: [
        "dosd-sandbox",
        ...ownDenoArguments(),
        ...isConfined ? ["--no-code-cache"] : [],
        import.meta.resolve("./sandbox_main.ts"),
      ],
      environment: environmentOf(isConfined),
      cwd: "/",
      fds: [nothing, output, output, far, farQuestions],
      closesOthers: true,
      newSession: true,
    });
    if (this.#pid < 0) checked(this.#pid);
    [nothing, far, farQuestions].forEach(closeDescriptor);
    for (const socket of [near, nearQuestions]) limitSendTime(socket, SEND_SECONDS);
    this.channel = new Channel(near);
    this.questions = new Channel(nearQuestions);
  }

  /** Between requests it has nothing to say, so a readable socket means that it has died or misbehaves. */
  get isUsable(): boolean {
    return !this.#end && !this.channel.hasBuffered && !pollOne(this.channel.socket, POLLIN, 0);
  }

  /** Gives it a directory for TMP and, if it is to be confined, its rules. */
  prepare(rules: readonly PathRule[], { parent, onMade }: TemporarySetup): void {
    const temporary = makeTemporaryDirectory(parent, onMade);
    if (typeof temporary !== "number") this.temporary = temporary;
    if (!this.isConfined) return;
    const own = this.temporary ? [{ path: this.temporary.path, writable: true }] : [];
    const ruleset = createRuleset([...rules, ...own, ...OWN_RULES]);
    if (ruleset < 0) throw cannotStart(ruleset);
    this.channel.send({ type: "confine" }, undefined, [ruleset]);
    closeFile(ruleset);
  }

  /** Removes what a request has left in TMP. False if that cannot be done. */
  clearTemporary(): boolean {
    if (!this.temporary) return true;
    const { path } = this.temporary, files = `${path}/${TMP_SUBDIRECTORY}`;
    if (namesIn(path)?.join("/") !== TMP_SUBDIRECTORY) return false;
    if (namesIn(files)?.length === 0) return true;
    removeTree(ABSOLUTE, files);
    return makeDirectoryAt(ABSOLUTE, files, PRIVATE) === 0;
  }

  /** Ends it, and says how it ended if it had died already. */
  kill(): string {
    if (this.#end) return "";
    sendSignal(this.#pid, Signal.KILL);
    const { status, signal } = this.#end = reapChild(this.#pid);
    const bytes = new Uint8Array(LAST_WORDS_BYTES);
    const said = decodeHost(bytes.subarray(0, Math.max(0, readFileAt(this.#output, bytes, 0))));
    this.channel.close();
    this.questions.close();
    closeFile(this.#output);
    this.temporary?.remove();
    const firstLine = /[A-Za-z].*/.exec(said)?.[0];
    return (signal ? `was killed by signal ${signal}` : `ended with status ${status}`) +
      (firstLine ? `: ${firstLine}` : "");
  }
}

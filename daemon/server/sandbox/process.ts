import { reapChild, spawnChild } from "../../host/children.ts";
import { createRuleset, type PathRule } from "../../host/confinement/landlock.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import {
  ABSOLUTE,
  createMemoryFile,
  makeDirectoryAt,
  Open,
  openAt,
  readDirectory,
  readFileAt,
} from "../../host/files.ts";
import { createLifeline, tieToLifeline } from "../../host/lifeline.ts";
import { describeErrno, Signal } from "../../host/libc.ts";
import { POLLIN, pollOne } from "../../host/polling.ts";
import { openRaw } from "../../host/raw_files.ts";
import { sendSignal } from "../../host/signals.ts";
import { limitSendTime, socketPair } from "../../host/sockets.ts";
import { makeTemporaryDirectory, removeTree, TMP_SUBDIRECTORY } from "../../host/temporary_directory.ts";
import { decodeHost } from "../../host/text.ts";
import { failure } from "../../request/outcome.ts";
import { Channel, unpackStrings } from "../protocol.ts";
import { OWN_RULES } from "./rules.ts";

/** A process that reads nothing for so long must not hold up its warden. */
const SEND_SECONDS = 30;
const LAST_WORDS_BYTES = 2048, USUAL_MESSAGE_BYTES = 256;
const PRIVATE = 0o700;

/** A process as plain data, by which it passes from one thread to another. */
export interface ProcessHandle {
  readonly pid: number;
  readonly isConfined: boolean;
  readonly socket: number;
  readonly questions: number;
  /** Its standard output and error: a file in memory. */
  readonly output: number;
  readonly lifeline: readonly number[];
  temporary?: { path: string; lock: number };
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

function spawn(isConfined: boolean): ProcessHandle {
  const nothing = openRaw("/dev/null", Open.READ), output = createMemoryFile("dosd-sandbox-output");
  const [socket, farSocket] = socketPair(),
    [questions, farQuestions] = socketPair(),
    lifeline = createLifeline();
  const kept = [socket, questions, output, ...lifeline];
  const pid = [nothing, ...kept].find((fd) => fd < 0) ?? spawnChild({
    file: Deno.execPath(),
    argv: [
      "dosd-sandbox",
      ...ownDenoArguments(),
      ...isConfined ? ["--no-code-cache"] : [],
      import.meta.resolve("./sandbox_main.ts"),
    ],
    environment: environmentOf(isConfined),
    cwd: "/",
    fds: [nothing, output, output, farSocket, farQuestions],
    closesOthers: true,
    newSession: true,
  });
  [nothing, farSocket, farQuestions, ...pid < 0 ? kept : []].forEach(closeDescriptor);
  if (pid < 0) throw cannotStart(pid);
  tieToLifeline(lifeline, pid);
  for (const fd of [socket, questions]) limitSendTime(fd, SEND_SECONDS);
  return { pid, isConfined, socket, questions, output, lifeline };
}

/** The daemon's end of a process that runs sandboxed requests, one at a time. sandbox_main.ts is the other. */
export class SandboxProcess {
  /** The request, and all that passes between it and its client. */
  readonly channel: Channel;
  /** The process's questions to its warden. */
  readonly questions: Channel;
  #isKilled = false;

  constructor(readonly handle: ProcessHandle) {
    this.channel = new Channel(handle.socket, new Uint8Array(USUAL_MESSAGE_BYTES));
    this.questions = new Channel(handle.questions, new Uint8Array(USUAL_MESSAGE_BYTES));
  }

  /** It boots meanwhile, and dies with this process at the latest. */
  static start(isConfined: boolean): SandboxProcess {
    return new SandboxProcess(spawn(isConfined));
  }

  get isConfined(): boolean {
    return this.handle.isConfined;
  }

  /** Between requests it has nothing to say, so a readable socket means that it has died or misbehaves. */
  get isUsable(): boolean {
    return !pollOne(this.channel.socket, POLLIN, 0);
  }

  /** Gives it a directory for TMP and, if it is to be confined, its rules. */
  prepare(rules: readonly PathRule[], temporaryParent: string, onName?: (path: string) => void): void {
    const temporary = makeTemporaryDirectory(temporaryParent, onName);
    if (typeof temporary !== "number") this.handle.temporary = { path: temporary.path, lock: temporary.lock };
    if (!this.isConfined) return;
    const own = typeof temporary === "number" ? [] : [{ path: temporary.path, writable: true }];
    const ruleset = createRuleset([...rules, ...own, ...OWN_RULES]);
    if (ruleset < 0) throw cannotStart(ruleset);
    this.channel.send({ type: "confine" }, undefined, [ruleset]);
    closeDescriptor(ruleset);
  }

  /** Removes what a request has left, in TMP above all. False if the process is not fit for another. */
  tidy(): boolean {
    const channels = [this.channel, this.questions], { temporary } = this.handle;
    if (channels.some((channel) => channel.hasBuffered)) return false;
    for (const channel of channels) channel.dropDescriptors();
    if (!temporary) return true;
    const { path } = temporary, files = `${path}/${TMP_SUBDIRECTORY}`;
    if (namesIn(path)?.join("/") !== TMP_SUBDIRECTORY) return false;
    if (namesIn(files)?.length === 0) return true;
    removeTree(ABSOLUTE, files);
    return makeDirectoryAt(ABSOLUTE, files, PRIVATE) === 0;
  }

  /** Ends it, and says how it ended if it had died already. */
  kill(): string {
    if (this.#isKilled) return "";
    this.#isKilled = true;
    const { pid, output, lifeline, temporary } = this.handle;
    sendSignal(pid, Signal.KILL);
    const { status, signal } = reapChild(pid);
    const bytes = new Uint8Array(LAST_WORDS_BYTES);
    const said = decodeHost(bytes.subarray(0, Math.max(0, readFileAt(output, bytes, 0))));
    this.channel.close();
    this.questions.close();
    if (temporary) removeTree(ABSOLUTE, temporary.path);
    [output, ...lifeline, temporary?.lock ?? -1].forEach(closeDescriptor);
    const firstLine = /[A-Za-z].*/.exec(said)?.[0];
    return (signal ? `was killed by signal ${signal}` : `ended with status ${status}`) +
      (firstLine ? `: ${firstLine}` : "");
  }
}

/** Opens the sockets and pseudo-terminals that the options name. For a sandbox, its warden does this. */
import { closeDescriptor } from "../../host/descriptors.ts";
import { describeErrno } from "../../host/libc.ts";
import { nap, POLLIN, pollOne, POLLOUT } from "../../host/polling.ts";
import { makeTransparent, openPseudoTerminal } from "../../host/serial_lines.ts";
import { connectTcp, listenTcp } from "../../host/tcp.ts";
import { pendingInput } from "../../host/terminal.ts";
import type { Endpoint, Options, SerialTarget } from "../../request/options.ts";

export const CONNECT_MS = 15_000;
/** At the end, a peer that takes nothing for so long is not waited for. */
export const LINGER_MS = 2000;
export const RETRY_MS = 2;

export interface Endpoints {
  /** One for each port whose target `needsEndpoint`, in the order of `options.serialPorts`. */
  readonly fds: number[];
  /** Closes them, and removes their links. */
  release(): void;
}

export function needsEndpoint(target: SerialTarget): boolean {
  return "ptyLink" in target || "connect" in target || "listen" in target;
}

function linkTarget(path: string): string | undefined {
  try {
    return Deno.readLinkSync(path);
  } catch {
    return undefined;
  }
}

/** Replaces a link to a pseudo-terminal, which a killed daemon may have left, and nothing else. */
function makeLink(path: string, terminal: string): string | undefined {
  try {
    if (linkTarget(path)?.startsWith("/dev/pts/")) Deno.removeSync(path);
    Deno.symlinkSync(terminal, path);
  } catch (error) {
    return (error as Error).message.replace(/ \(os error.*/s, "");
  }
}

/** Closing the master throws away what the other end has not read yet. */
function awaitReader(slave: number): void {
  for (let unread = -1, since = 0; pollOne(slave, POLLIN, 0); nap(RETRY_MS)) {
    if (pendingInput(slave) !== unread) [unread, since] = [pendingInput(slave), performance.now()];
    else if (performance.now() > since + LINGER_MS) return;
  }
}

/** The slave stays open here too, so that host programs can come and go. */
function openLinkedTerminal(link: string, undo: (() => void)[]): number | string {
  const pty = openPseudoTerminal();
  if (typeof pty === "number") return `cannot make a pseudo-terminal: ${describeErrno(pty)}`;
  undo.push(() => [pty.slave, pty.master].forEach(closeDescriptor));
  makeTransparent(pty.slave);
  const problem = makeLink(link, pty.path);
  if (problem) return `cannot make the link ${link}: ${problem}`;
  undo.push(() => {
    awaitReader(pty.slave);
    if (linkTarget(link) === pty.path) Deno.removeSync(link);
  });
  return pty.master;
}

function keep(socket: number | string, action: string, { address, port }: Endpoint, undo: (() => void)[]) {
  if (typeof socket === "string") return `cannot ${action} ${address} port ${port}: ${socket}`;
  undo.push(() => closeDescriptor(socket));
  return socket;
}

/** The result is a message if one of them cannot be opened. */
export function openEndpoints(
  options: Readonly<Options>,
  awaitAnswer = (fd: number) => pollOne(fd, POLLOUT, CONNECT_MS),
): Endpoints | string {
  const fds: number[] = [], undo: (() => void)[] = [];
  const release = () => undo.splice(0).reverse().forEach((step) => step());
  const open = (target: SerialTarget) => {
    if ("ptyLink" in target) return openLinkedTerminal(target.ptyLink, undo);
    if ("listen" in target) {
      return keep(listenTcp(target.listen.address, target.listen.port), "listen on", target.listen, undo);
    }
    if (!("connect" in target)) return undefined;
    const { address, port } = target.connect;
    return keep(connectTcp(address, port, awaitAnswer), "connect to", target.connect, undo);
  };
  let isWhole = false;
  try {
    for (const [index, target] of options.serialPorts) {
      const fd = open(target);
      if (typeof fd === "string") return `COM${index + 1}: ${fd}`;
      if (fd !== undefined) fds.push(fd);
    }
    isWhole = true;
    return { fds, release };
  } finally {
    if (!isWhole) release();
  }
}

/** A descriptor to wait for; `Caller.wait` sets `ready`, also on hang-up or error. */
export interface Readiness {
    readonly fd: number;
    readonly event: "read" | "write";
    ready: boolean;
}
/** What happens to the caller's process. Other deadly signals end the request without a question. */
export type CallerEvent = "interrupt" | "suspend" | "resume" | "resize";
export interface HostCommand {
    /** Looked up on the caller's PATH, and never passed through a shell. */
    argv: string[];
    cwd: string;
    /** The daemon's descriptors that become the child's 0, 1 and 2. */
    fds: [number, number, number];
}
/**
 * The host process that made a request. Strings hold host bytes as `host/text.ts` describes.
 * Every method that can block notices the caller's death, a deadly signal and the deadline,
 * and then throws `RequestEnd`.
 */
export interface Caller {
    readonly pid: number;
    readonly cwd: string;
    readonly umask: number;
    /** The caller's standard input, output and error, as descriptors of this process; -1 where closed. */
    readonly fds: readonly [number, number, number];
    env(name: string): string | undefined;
    environment(): Map<string, string>;
    /** A descriptor for the caller's controlling terminal, or -1. Not to be closed. */
    terminal(): number;
    /** Whether the caller's job owns its terminal now. */
    isForeground(): boolean;
    /** Returns once the job owns its terminal; until then it is stopped, as a reader would be by SIGTTIN. */
    awaitForeground(): void;
    /** Raises a signal in the caller's process group, as its terminal would. */
    signalJob(signal: number): void;
    /**
     * Leaves with the caller what puts its terminal back in order (a `termios` structure, and bytes to
     * write), for the case that the daemon dies. No argument takes it back.
     */
    setTerminalRescue(rescue?: {
        termios: Uint8Array;
        output: Uint8Array;
    }): void;
    /** Names a directory for the caller to remove, should the daemon die. No argument takes it back. */
    setLeftover?(directory?: string): void;
    /**
     * Called from inside `wait`, `read` and `write`. The job stops after "suspend" has returned, and the
     * next event is "resume". Unless the listener returns true for "interrupt", SIGINT ends the request.
     */
    onEvent?: (event: CallerEvent) => boolean | void;
    /** Sleeps until a descriptor is ready, an event has come or the time (with fractions; 0 polls) is over. */
    wait(descriptors: readonly Readiness[], timeoutMs: number): void;
    /** Throws `RequestEnd` if the caller has been killed. It costs one system call, and delivers no event. */
    requireAlive?(): void;
    /** One blocking `read`: the count, 0 at the end, or a negative errno. */
    read(fd: number, buffer: Uint8Array): number;
    /**
     * Writes it all: the count, less only after an error, or a negative errno. EPIPE ends by SIGPIPE.
     * `patienceMs` is asked before each wait for room; at 0 the write stops short.
     */
    write(fd: number, data: Uint8Array, patienceMs?: () => number): number;
    /**
     * Runs a host program as the caller's own child, with its environment and terminal, and waits.
     * The result is its exit status, 128 plus a signal's number, or a negative errno if it did not start.
     */
    run(command: HostCommand): number;
}

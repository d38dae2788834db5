import { type DosCommandOptions } from "./invocation.js";
export interface CommandStatus {
    success: boolean;
    /** The errorlevel, one of dosd's own from 124 to 127, or 128 plus a signal's number. */
    code: number;
    signal: string | null;
}
/** A stream that was not piped is empty. */
export interface CommandOutput extends CommandStatus {
    readonly stdout: Uint8Array;
    readonly stderr: Uint8Array;
}
/** A running program. Asking for a stream that was not piped throws. */
export interface DosProcess {
    readonly pid: number;
    readonly stdin: WritableStream<Uint8Array>;
    readonly stdout: ReadableStream<Uint8Array>;
    readonly stderr: ReadableStream<Uint8Array>;
    readonly status: Promise<CommandStatus>;
    /** Waits for the end, and collects the piped streams. */
    output(): Promise<CommandOutput>;
    kill(signal?: string): void;
    ref(): void;
    unref(): void;
}
/** A DOS program. Nothing is thrown for a failure of its own or of dosd's: `code` and stderr tell of it. */
export declare class DosCommand {
    #private;
    /** `program` is a .COM, .EXE or .BAT file or a built-in command, found as `dos` finds it. */
    constructor(program: string | URL, options?: DosCommandOptions);
    /** Starts it. Unless the options say otherwise, it has this process's three streams. */
    spawn(): DosProcess;
    /** Runs it to its end. Unless the options say otherwise, it gets no input, and its output is collected. */
    output(): Promise<CommandOutput>;
    outputSync(): CommandOutput;
}

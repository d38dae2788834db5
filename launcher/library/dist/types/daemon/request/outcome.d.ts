/** dosd's own exit statuses. */
export declare const Status: {
    readonly TIMED_OUT: 124;
    readonly FAILED: 125;
    readonly NOT_DOS: 126;
    readonly NOT_FOUND: 127;
};
/** How a request ended. */
export interface Outcome {
    status: number;
    /** The signal by which the caller must end, in place of `status`. */
    signal?: number;
    /** One line for stderr, without the `dos: ` in front. */
    message?: string;
}
/** Thrown from anywhere to end the whole request. Never swallow it. */
export declare class RequestEnd extends Error {
    readonly outcome: Outcome;
    constructor(outcome: Outcome);
}
export declare function failure(message: string, status?: number): RequestEnd;
export declare function killedBy(signal: number): RequestEnd;

/** What holds for every thread that runs one request after another. */

/** Once it has had nothing to do for so long, it exercises its CPU. */
export const WARM_UP_AFTER_MS = 30;
/** V8 finishes some of its housekeeping only in tasks, for which the event loop must turn. */
export const REQUESTS_PER_TURN = 256;

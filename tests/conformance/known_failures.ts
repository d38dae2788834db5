/** The cause of each failure that has been traced, by target and test. They still count as failures. */
export const KNOWN_FAILURES: Readonly<Record<string, string>> = {};

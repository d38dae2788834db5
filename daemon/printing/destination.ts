/** Says that a job has been delivered or, with a problem, that it has not. */
export type Receipt = (problem?: string) => void;

/** Where one printer's jobs go. */
export interface Destination {
  /** Is shown each byte of a job as it is printed. */
  follow?(data: Uint8Array): void;
  /** Takes a whole job. The receipt may come later, but at the latest from `finish`. */
  deliver(job: Uint8Array, receipt: Receipt): void;
  /** The request is over. */
  finish?(): void;
}

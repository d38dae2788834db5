/** What a sandbox process may have its warden open, although the kernel refuses it to the process itself. */
export type Errand = "viewer" | "serial";

/** The daemon's thread that watches over a sandbox process, as that process sees it. */
export interface Warden {
  /** Opens a file that the request has named. The result is a descriptor or a negative errno. */
  open(path: string, flags: number): number;
  /** Up to four descriptors, or why there are none. Each errand is run once in a request at most. */
  run(errand: Errand): number[] | string;
}

/** Set in a confined process only. */
export let warden: Warden | undefined;

export function setWarden(link: Warden): void {
  warden = link;
}

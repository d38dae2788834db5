import manifest from "../../package.json" with { type: "json" };

export const VERSION: string = manifest.version;

/** The folder of this checkout or installation. */
export const ROOT: string = import.meta.dirname!.slice(0, -"/daemon/server".length);

/** A client with another id replaces the daemon. The daemon notices edits to its files by itself. */
export const BUILD_ID = `${VERSION} ${ROOT}`;

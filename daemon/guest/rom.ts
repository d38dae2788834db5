/** With a slash at its end. */
export const ROM_FOLDER: string = decodeURIComponent(new URL("../../roms/", import.meta.url).pathname);

/** Reads the built image of `roms/NAME.asm`. */
export function readRom(name: string): Uint8Array {
  return Deno.readFileSync(`${ROM_FOLDER}${name}.rom`);
}

/** Reads the built image of `roms/NAME.asm`. */
export function readRom(name: string): Uint8Array {
  return Deno.readFileSync(new URL(`../../roms/${name}.rom`, import.meta.url));
}

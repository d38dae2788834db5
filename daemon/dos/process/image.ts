/** Tells what a file is by its contents, as CreateProcess does. */

/** Up to `length` bytes of the file. */
export type ReadAt = (position: number, length: number) => Uint8Array;

export interface ComImage {
  readonly kind: "com";
  readonly offset: 0;
  readonly size: number;
}

export interface ExeImage {
  readonly kind: "exe";
  /** The load module in the file: whole pages, as DOS reads it. */
  readonly offset: number;
  readonly size: number;
  readonly relocationOffset: number;
  readonly relocationCount: number;
  readonly minExtra: number;
  readonly maxExtra: number;
  readonly ss: number;
  readonly sp: number;
  readonly cs: number;
  readonly ip: number;
}

export type DosImage = ComImage | ExeImage;

export type ForeignImage =
  | { readonly kind: "windows"; readonly description: string }
  | { readonly kind: "native" }
  | { readonly kind: "invalid"; readonly reason: string };

export type Image = DosImage | ForeignImage;

/** The words of the MZ header. */
const Mz = {
  LAST_PAGE: 1,
  PAGES: 2,
  RELOCATION_COUNT: 3,
  HEADER_PARAGRAPHS: 4,
  MIN_EXTRA: 5,
  MAX_EXTRA: 6,
  SS: 7,
  SP: 8,
  IP: 10,
  CS: 11,
  RELOCATION_OFFSET: 12,
} as const;
const MZ_HEADER_SIZE = 0x1a;
const NEW_HEADER_POINTER = 0x3c;
const NE_TARGET_SYSTEM = 0x36, OS2 = 1;
/** A stub that only prints a refusal is smaller than this. */
const SMALLEST_REAL_PROGRAM = 2560;
const EXTENDER_STUB =
  /DPMILD|DPMI|WDOSX|RTM\.EXE|32STUB|Phar ?Lap|DOSXNT|DOS.?extender|DOS\/(4G|32|16M)|PMODE|CauseWay/i;
const REFUSING_STUB =
  /cannot be run in (a )?DOS|requires Microsoft Windows|must be run under (Microsoft )?Win/i;
const SCRIPT_OR_COSMOPOLITAN = /^(#![ \t]*\/|MZqFpD='|jartsr=')/;

function text(bytes: Uint8Array): string {
  let result = "";
  for (const byte of bytes) result += String.fromCharCode(byte);
  return result;
}

function word(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}

function invalid(reason: string): ForeignImage {
  return { kind: "invalid", reason };
}

/** A file that is both kinds of program in full has the PE header in a gap of a sound MZ header. */
function hidesNewHeader(head: Uint8Array, at: number, dosSize: number, fileSize: number): boolean {
  const field = (index: number) => word(head, index * 2), start = field(Mz.HEADER_PARAGRAPHS) * 16;
  const entry = start + field(Mz.CS) * 16 + field(Mz.IP);
  const tableEnd = field(Mz.RELOCATION_OFFSET) + field(Mz.RELOCATION_COUNT) * 4;
  return at < start && tableEnd <= start && entry < dosSize && dosSize <= fileSize &&
    dosSize >= start + SMALLEST_REAL_PROGRAM;
}

/** LE and LX files, and PE and NE files whose stub is an extender or the program itself, are for DOS. */
function foreignHeader(
  head: Uint8Array,
  read: ReadAt,
  fileSize: number,
  dosSize: number,
): ForeignImage | undefined {
  const at = word(head, NEW_HEADER_POINTER) + word(head, NEW_HEADER_POINTER + 2) * 0x10000;
  if (head.length < 0x40 || at < 4 || at + 4 > fileSize) return undefined;
  const header = read(at, 0x40), signature = text(header.subarray(0, 4));
  const isPe = signature === "PE\0\0", isNe = signature.startsWith("NE") && word(head, 0x18) >= 0x40;
  if (!isPe && !isNe) return undefined;
  if (isPe && hidesNewHeader(head, at, dosSize, fileSize)) return undefined;
  // A program that is bound for OS/2 and DOS has both headers inside its DOS image.
  if (isNe && header[NE_TARGET_SYSTEM] <= OS2 && dosSize >= at + SMALLEST_REAL_PROGRAM) return undefined;
  const stub = text(read(0, Math.min(at, 0x10000)));
  if (EXTENDER_STUB.test(stub)) return undefined;
  if (Math.min(at, dosSize) >= SMALLEST_REAL_PROGRAM && !REFUSING_STUB.test(stub)) return undefined;
  if (isNe && header[NE_TARGET_SYSTEM] === OS2) return invalid("an OS/2 program (NE), not a DOS program");
  return { kind: "windows", description: isPe ? "a Windows program (PE)" : "a 16-bit Windows program (NE)" };
}

function recognizeMz(head: Uint8Array, read: ReadAt, fileSize: number, wantsStub: boolean): Image {
  if (head.length < MZ_HEADER_SIZE) return invalid("truncated: the file ends inside its MZ header");
  const field = (index: number) => word(head, index * 2);
  const lastPage = field(Mz.LAST_PAGE),
    pagedSize = (field(Mz.PAGES) & 0x7ff) * 512,
    offset = field(Mz.HEADER_PARAGRAPHS) * 16;
  // Early linkers wrote 4 as the length of the last page, whatever it was.
  const declared = lastPage === 0 || lastPage >= 512 || lastPage === 4
    ? pagedSize
    : pagedSize - 512 + lastPage;
  const foreign = !wantsStub && foreignHeader(head, read, fileSize, declared);
  if (foreign) return foreign;
  const relocationOffset = field(Mz.RELOCATION_OFFSET), relocationCount = field(Mz.RELOCATION_COUNT);
  if (offset >= pagedSize) return invalid("its MZ header is damaged: it leaves no room for a program");
  // DOS never checks, and so some programs that are in use lack a few bytes.
  const tolerance = declared === pagedSize ? 511 : Math.min(declared >> 4, 511);
  if (fileSize + tolerance < declared || fileSize <= offset) {
    return invalid(`truncated: its MZ header promises ${declared} bytes, and the file has ${fileSize}`);
  }
  if (relocationCount > 0 && relocationOffset + relocationCount * 4 > fileSize) {
    return invalid("truncated: the file ends inside its relocation table");
  }
  return {
    kind: "exe",
    offset,
    size: pagedSize - offset,
    relocationOffset,
    relocationCount,
    minExtra: field(Mz.MIN_EXTRA),
    maxExtra: field(Mz.MAX_EXTRA),
    ss: field(Mz.SS),
    sp: field(Mz.SP),
    ip: field(Mz.IP),
    cs: field(Mz.CS),
  };
}

/** With `wantsStub`, a Windows or OS/2 program is the DOS program at its start. */
export function recognize(read: ReadAt, fileSize: number, wantsStub = false): Image {
  const head = read(0, 0x40), magic = text(head.subarray(0, 8));
  if (magic.startsWith("\x7fELF") || SCRIPT_OR_COSMOPOLITAN.test(magic)) return { kind: "native" };
  if (magic.startsWith("MZ") || magic.startsWith("ZM")) return recognizeMz(head, read, fileSize, wantsStub);
  return fileSize === 0 ? invalid("the file is empty") : { kind: "com", offset: 0, size: fileSize };
}

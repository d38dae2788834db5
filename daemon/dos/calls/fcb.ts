/** The calls of DOS 1, on file control blocks. The dispatcher turns an error into AL = FFh. */
import { parseFcbName } from "../files/names.ts";
import type { Kernel } from "../kernel.ts";
import { Fcb } from "./fcb/control_block.ts";
import { deleteFiles, findFirst, findNext, renameFiles } from "./fcb/entries.ts";
import { close, create, getFileSize, open } from "./fcb/opening.ts";
import { markRandomRecord, random, randomBlock, sequential } from "./fcb/records.ts";
import { type Rows, Trait, withTraits } from "./rows.ts";

const Parse = { SKIP_SEPARATOR: 1, KEEP_DRIVE: 2, KEEP_NAME: 4, KEEP_EXTENSION: 8 } as const;

function parseName(kernel: Kernel): void {
  const { regs, memory } = kernel, flags = regs.al, fcb = Fcb.at(memory, kernel.address("es", "di"));
  const text = memory.text(kernel.address("ds", "si"), 256);
  const { drive, name, extension, length } = parseFcbName(
    text,
    (flags & Parse.SKIP_SEPARATOR) !== 0,
    kernel.page,
  );
  if (drive !== undefined || !(flags & Parse.KEEP_DRIVE)) fcb.drive = drive ?? 0;
  if (name !== undefined || !(flags & Parse.KEEP_NAME)) fcb.stem = name ?? " ".repeat(8);
  if (extension !== undefined || !(flags & Parse.KEEP_EXTENSION)) fcb.extension = extension ?? " ".repeat(3);
  fcb.block = fcb.recordSize = 0;
  regs.si += length;
  regs.al = drive !== undefined && !kernel.drives.find(drive - 1)
    ? 0xff
    : Number(`${name}${extension}`.includes("?"));
}

export const FCB_CALLS: Rows = withTraits(Trait.NO_CARRY, [
  [0x0f, "fcb_open", open, "dx -> al"],
  [0x10, "fcb_close", close, "dx -> al"],
  [0x11, "fcb_find_first", findFirst, "dx -> al"],
  [0x12, "fcb_find_next", findNext, "dx -> al"],
  [0x13, "fcb_delete", deleteFiles, "dx -> al"],
  [0x14, "fcb_read", (kernel) => sequential(kernel, false), "dx -> al", Trait.KEEPS_BUFFERS],
  [0x15, "fcb_write", (kernel) => sequential(kernel, true), "dx -> al", Trait.KEEPS_BUFFERS],
  [0x16, "fcb_create", create, "dx -> al"],
  [0x17, "fcb_rename", renameFiles, "dx -> al"],
  [0x21, "fcb_random_read", (kernel) => random(kernel, false), "dx -> al"],
  [0x22, "fcb_random_write", (kernel) => random(kernel, true), "dx -> al"],
  [0x23, "fcb_file_size", getFileSize, "dx -> al"],
  [0x24, "fcb_set_random_record", markRandomRecord, "dx"],
  [0x27, "fcb_block_read", (kernel) => randomBlock(kernel, false), "dx cx -> al cx"],
  [0x28, "fcb_block_write", (kernel) => randomBlock(kernel, true), "dx cx -> al cx"],
  [0x29, "parse_name", parseName, "al si -> al si"],
]);

import type { ExternalFile } from "../../dos/launch/builtin_names.ts";
import { attrib } from "./attrib.ts";
import { choice } from "./choice.ts";
import { deltree } from "./deltree.ts";
import type { ExternalCommand } from "./external_command.ts";
import { fc } from "./fc.ts";
import { find } from "./find.ts";
import { helpOn } from "./help.ts";
import { keyb } from "./keyb.ts";
import { loadfix } from "./loadfix.ts";
import { mem } from "./mem.ts";
import { mode } from "./mode.ts";
import { more } from "./more.ts";
import { move } from "./move.ts";
import { share } from "./share.ts";
import { sort } from "./sort.ts";
import { subst } from "./subst.ts";
import { tree } from "./tree.ts";
import { xcopy } from "./xcopy.ts";

export const EXTERNAL_COMMANDS: Readonly<Record<ExternalFile, ExternalCommand>> = {
  "ATTRIB.EXE": attrib,
  "CHOICE.COM": choice,
  "DELTREE.EXE": deltree,
  "FC.EXE": fc,
  "FIND.EXE": find,
  "HELP.COM": helpOn(() => EXTERNAL_COMMANDS),
  "KEYB.COM": keyb,
  "LOADFIX.COM": loadfix,
  "MEM.EXE": mem,
  "MODE.COM": mode,
  "MORE.COM": more,
  "MOVE.EXE": move,
  "SHARE.EXE": share,
  "SORT.EXE": sort,
  "SUBST.EXE": subst,
  "TREE.COM": tree,
  "XCOPY.EXE": xcopy,
};

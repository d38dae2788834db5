/** Devices and odd spellings in the paths of each call. */
import { type Difference, type Family, type ProbeCase, readRecording } from "../family.ts";
import { forTexts } from "../steps.ts";

const DEVICES = [
  ...[
    "nul",
    "NUL.EXT",
    "nul.",
    "nul:",
    "nul ",
    "nul .x",
    " nul",
    "nul.a.b",
    "nul:x",
    "nul.x:",
    "nul::",
    "nul\\",
  ],
  ...[
    "nul\\x",
    "nul\\.",
    "nul.*",
    "c:nul",
    "q:nul",
    "\\nul",
    "c:\\nul",
    ".\\nul",
    "sub\\nul",
    "sub/nul.x",
    "sub\\nul:",
  ],
  ...[
    "none\\nul",
    "file\\nul",
    "none\\..\\nul",
    "\\dev\\nul",
    "/dev/nul",
    "dev\\nul",
    "c:\\dev\\con",
    "\\dev\\none",
  ],
  ...["con", "con:", "aux", "prn", "clock$", "com1", "com4", "com5", "lpt3", "lpt4", "nulx", "clock$xyz"],
];
const SPELLINGS = [
  ...[
    "",
    " ",
    ".",
    "..",
    "\\",
    "c:",
    "c:\\",
    "q:",
    "q:\\x",
    "1:x",
    "c:c:x",
    "file",
    "file.",
    "file..",
    "file ",
    "file. ",
  ],
  ...[
    " file",
    "file\\",
    "file\\.",
    "file\\x",
    "file:",
    "sub",
    "sub\\",
    "sub\\.",
    "sub\\..",
    "sub\\\\in",
    "sub/in",
  ],
  ...[
    "sub.\\in",
    "sub \\in",
    "sub\\..\\file",
    "none\\..\\file",
    "none\\x",
    "none",
    "none\\",
    "\\..",
    "\\.",
    "\\..\\case",
  ],
  ...[
    "...",
    "...\\x",
    ".x",
    "a.b.c",
    "a b",
    "fil?",
    "*.*",
    "s*\\in",
    "a*b.c*d",
    "a+b",
    "a,b",
    "a;b",
    "a=b",
    "a[b",
  ],
  ...['a"b', "a<b", "a|b", "a\tb", "a\x7fb", "longerthan8.extension", "longerthan8\\x", "\\\\server\\x"],
];

/** Each call undoes what it has made, so that the next path finds the same files. */
const CALLS: Record<string, string> = {
  "true name": "mov si, dx\ntry 6000h, di, scratch\njc .done\nshow_string scratch",
  "open": "try 3D00h\njc .done\ncall show_kind",
  "create new": "try 5B00h, cx, 0\njc .done\ncall show_kind\ninvoke 21h, 4100h",
  "get attributes": "try 4300h\njc .done\nshow cx",
  "set attributes": "try 4301h, cx, 20h",
  "delete": "try 4100h\ncall restore",
  "make directory": "try 3900h\njc .done\ntry 3A00h",
  "remove directory": "try 3A00h",
  "change directory": `try 3B00h\njc .done\ndos 4700h, dl, 0, si, scratch\nshow_string scratch
    on_path "\\CASE\\WORK", 3B00h`,
  "rename to": 'mov di, dx\ntry_path "OLD", 5600h\njc .done\nxchg dx, di\ntry 5600h',
  "load overlay": "mov [scratch], cs\nadd word [scratch], 0B00h\ntry 4B03h, bx, scratch",
};

const SHARED = `
  show_kind:
    push dx
    mov bx, ax
    invoke 21h, 4400h
    test dl, 80h
    show_if nz, "device", "file"
    invoke 21h, 3E00h
    pop dx
    ret
  %macro remake 1
    open %1, 3C00h
    put "x"
    dos 3E00h
  %endmacro
  restore:
    remake "FILE"
    remake "SUB\\IN"
    ret`;

function sweep([name, code]: [string, string]): ProbeCase {
  // MS-DOS 4.0 loses a file that is renamed to the root.
  const paths = [...DEVICES, ...SPELLINGS].filter((path) =>
    name !== "rename to" || !/^(c:)?\\\.?$/.test(path)
  );
  return {
    name,
    files: { "FILE": "x", "OLD": "x", "SUB/IN": "x" },
    shared: `${SHARED}\nask:\n${code}\n.done: ret`,
    steps: forTexts("path", paths, (path) => `text dx, ${path}\ncall ask`),
    showsFiles: true,
  };
}

/** For these `calls`, each path gets the answer that DOS gives for another. */
function answeredAs(paths: Record<string, string>, calls = /(?:)/) {
  const change = (real: string, question: string) => {
    const [, call, path] = /^(.*): path <(.*)>$/.exec(question) ?? [];
    return path in paths ? readRecording("paths")[`${call}: path <${paths[path]}>`] ?? real : real;
  };
  return { questions: calls, change };
}

const differences: Difference[] = [{
  what: "A device's name may end in a colon, or have several extensions.",
  why: "Programs pass on the user's PRN: as it was typed, and no long name may hide a device.",
  ...answeredAs(
    { "nul:": "nul", "con:": "con", "sub\\nul:": "sub\\nul", "nul.a.b": "nul" },
    /^(?!true name: path <(nul\.|sub))/,
  ),
}, {
  what: "The true name of a device is made of the drive and the name as they were given.",
  why: "DOS makes up a letter for a drive that does not exist.",
  answers: { "true name: path <nul.a.b>": "ok 'C:/NUL.A.B'", "true name: path <q:nul>": "ok 'Q:/NUL'" },
}, {
  what: "Three dots are the parent's parent.",
  why: "So it is in MS-DOS 7.",
  questions: /<\.\.\./,
  change: (real, question) =>
    ({ "true name: path <...\\x>": "ok 'C:\\X'", "rename to: path <...>": "error 0005" })[question] ??
      answeredAs({ "...": "\\", "...\\x": "none" }).change(real, question),
}, {
  what: "A path that starts with two backslashes is one from the root.",
  why: "There is no network redirector, and tools that join paths double the separator.",
  questions: /server/,
  change: (_, question) => question.startsWith("true name") ? "ok 'C:\\SERVER\\X'" : "error 0003",
}, {
  what: "No name has the character 7Fh.",
  why: "It is a control character on the host.",
  ...answeredAs({ "a{7f}b": "a+b" }),
}, {
  what: "A directory can be made, entered and removed by a path that ends in a separator.",
  why: "A host shell's completion adds one.",
  ...answeredAs({ "file\\": "file", "sub\\": "sub", "none\\": "none" }, /^\w+ directory/),
}, {
  what: "The root has the attributes of a directory, and a few hopeless calls fail with another code.",
  why: "What DOS answers there is left over from other work.",
  questions: /^get attributes|^remove directory.*[?*]|^rename to: path <q:nul>/,
  change: (real, question) =>
    question.startsWith("rename")
      ? "error 0005"
      : real.replace("cx=004B", "cx=0010").replace("error 0010", "error 0003"),
}];

export default { cases: Object.entries(CALLS).map(sweep), differences } satisfies Family;

import type { Difference } from "../family.ts";

/** DOS 4.0's report on two files, as DOS 6 prints it. The errorlevel says whether they differ. */
function inWordsOfDos6(report: string, command: string): string {
  const [first, second] = command.toUpperCase().split(" ").slice(-2),
    isSame = report.includes("no differences");
  const text = report.replace(/level .\r\n$/, "").replaceAll("\r\r", "\r").replace(
    "different\\n",
    "different\r\n",
  )
    .replace(/^fc:|\*{5} .*|[xy]\.bin/gm, (name) => name.toUpperCase());
  const ending = text.includes("*****") ? "" : "\r\n";
  return `Comparing files ${first} and ${second}\r\n${text}${ending}level ${isSame ? 0 : 1}\r\n`;
}

export const DIFFERENCES: Difference[] = [
  {
    what: "FC prints what DOS 6 does, and its errorlevel is 1 whenever the files differ.",
    why: "DOS 4.0 gives 0 for most differences.",
    questions: /^fc /,
    change: (real, question) =>
      /usage|cannot open|Incompatible/.test(real) ? real : inWordsOfDos6(real, question),
  },
  {
    what: "ATTRIB and SHARE end with errorlevel 0 when they succeed.",
    why: "DOS 4.0 leaves a chance value.",
    questions: /attrib|^share/,
    change: (real) => real.replace("level 5", "level 0"),
  },
  {
    what: "TREE prints no zero byte or bare line feed.",
    why: "They are slips of DOS 4.0.",
    questions: /^tree/,
    change: (real) => real.replace("\0", "").replace("exist\r\n\n", "exist\r\n\r\n"),
  },
  {
    what: "On a SUBST drive too, TRUENAME prints no empty line first.",
    why: "Scripts read the name.",
    questions: /truename/,
    change: (real) => real.replace("c\r\n", "c"),
  },
  {
    what: "FIND and XCOPY end with DOS 6's errorlevels when they find nothing or fail.",
    why: "DOS 4.0 gives 0.",
    answers: {
      'find "" t': "\r\n---------- T\r\nlevel 1\r\n",
      'find "none" t': "\r\n---------- T\r\nlevel 1\r\n",
      'find /c "p" <e': "0\r\nlevel 1\r\n",
      'find "p" none': "File not found\r\nlevel 2\r\n",
      'find "p" none t': "File not found\r\n\r\n---------- T\r\npear 3\r\nApple 10\r\napple 2\r\nlevel 2\r\n",
      'find "p" d': "Access denied\r\nlevel 2\r\n",
      "xcopy a* v": "File not found\r\n        0 File(s) copied\r\nlevel 1\r\n",
      "xcopy a.txt":
        "Reading source file(s)...\r\nA.TXT\r\nFile cannot be copied onto itself\r\n        0 File(s) copied\r\nlevel 4\r\n",
      "xcopy a.txt .":
        "Reading source file(s)...\r\nA.TXT\r\nFile cannot be copied onto itself\r\n        0 File(s) copied\r\nlevel 4\r\n",
      "xcopy none v": "File not found\r\n        0 File(s) copied\r\nlevel 1\r\n",
      "xcopy *.no v": "File not found\r\n        0 File(s) copied\r\nlevel 1\r\n",
      "xcopy v s": "File not found\r\n        0 File(s) copied\r\nlevel 1\r\n",
    },
  },
  {
    what: "FIND and SORT end a line at a bare line feed too, and SORT adds nothing to its input.",
    why: "The host's text files have such lines.",
    answers: {
      'find "o" u': "\r\n---------- U\r\none\r\ntwo\r\nlevel 0\r\n",
      "sort <u": "last\r\none\r\ntwo\r\nlevel 0\r\n",
      "sort <e": "level 0\r\n",
    },
  },
  {
    what: "FIND takes patterns and a word without quotes, and ATTRIB takes several names.",
    why: "A host shell removes quotes and expands patterns.",
    answers: {
      'find "p" *.*':
        "\r\n---------- E\r\n\r\n---------- T\r\npear 3\r\nApple 10\r\napple 2\r\n\r\n---------- U\r\n\r\n---------- Z\r\nlevel 0\r\n",
      "find p t": "\r\n---------- T\r\npear 3\r\nApple 10\r\napple 2\r\nlevel 0\r\n",
      "attrib a.txt b": "  A          C:\\CASE\\WORK\\A.TXT\r\n  A          C:\\CASE\\WORK\\B\r\nlevel 0\r\n",
    },
  },
  {
    what:
      "XCOPY /E implies /S, a source may end with a backslash, and a file that exists is taken for a file.",
    why: "The XCOPY of later Windows does so.",
    answers: {
      "xcopy s v /e":
        "Reading source file(s)...\r\nS\\C.TXT\r\nS\\T\\D.C\r\n        2 File(s) copied\r\nlevel 0\r\n",
      "xcopy s v /e: files":
        "A.TXT='a' B='b' S/ S/C.TXT='c' S/E/ S/T/ S/T/D.C='d' V/ V/C.TXT='c' V/E/ V/T/ V/T/D.C='d'",
      "xcopy s\\ v": "Reading source file(s)...\r\nS\\C.TXT\r\n        1 File(s) copied\r\nlevel 0\r\n",
      "xcopy s\\ v: files": "A.TXT='a' B='b' S/ S/C.TXT='c' S/E/ S/T/ S/T/D.C='d' V/ V/C.TXT='c'",
      "xcopy a.txt b": "Reading source file(s)...\r\nA.TXT\r\n        1 File(s) copied\r\nlevel 0\r\n",
      "xcopy a.txt b: files": "A.TXT='a' B='a' S/ S/C.TXT='c' S/E/ S/T/ S/T/D.C='d' V/",
    },
  },
  {
    what: "The external commands word some messages as the shell does.",
    why: "They share its code.",
    answers: {
      "fc /b /l a same": "FC: Incompatible switches\r\nlevel 1\r\n",
      "fc a none": "File not found\r\nlevel 1\r\n",
      "fc none a": "File not found\r\nlevel 1\r\n",
      "fc a": "FC: Required parameter missing\r\nlevel 1\r\n",
      "fc a same e": "FC: Too many parameters\r\nlevel 1\r\n",
      "fc /x a same": "FC: Invalid switch\r\nlevel 1\r\n",
      "xcopy a.txt nul":
        "Does NUL specify a file name\r\nor directory name on the target\r\n(F = file, D = directory)?d\r\nReading source file(s)...\r\nA.TXT\r\nUnable to create directory\r\n        0 File(s) copied\r\nlevel 4\r\n",
      "tree none":
        "Directory PATH listing #\r\nVolume Serial Number is #\r\nC:NONE\r\nInvalid path\r\nlevel 1\r\n",
      "copy b v ¦ attrib +r v\\b ¦ xcopy b v ¦ attrib -r v\\b":
        "        1 file(s) copied\r\nReading source file(s)...\r\nB\r\nAccess denied\r\n        0 File(s) copied\r\nlevel 0\r\n",
    },
  },
];

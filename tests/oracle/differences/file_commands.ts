import type { Difference } from "../family.ts";

/** DOS 4.0's listing, as DOS 6 lays it out. */
function inLayoutOfDos6(listing: string): string {
  const sizes = [...listing.matchAll(/(\d+) 06-15-95/g)].map(([, size]) => Number(size));
  const bytes = String(sizes.reduce((sum, size) => sum + size, 0)).padStart(15);
  return listing.replace("Directory of  ", "Directory of ").replace(/(\d+ 06-15-95)/g, "    $1")
    .replace("File(s) # free", `file(s)${bytes} bytes\r\n # free`);
}

export const DIFFERENCES: Difference[] = [
  {
    what: "DIR and COPY print what DOS 6 does.",
    why: "Programs and batch files that read their output expect that.",
    questions: /^dir|copy /,
    change: (real) => inLayoutOfDos6(real).replace("File(s) copied", "file(s) copied"),
  },
  {
    what: "DEL takes one key for an answer, and TRUENAME prints no empty line first.",
    why: "Scripts pipe in a bare Y, and read the name.",
    questions: /^(echo .\|del|truename)(?!.*: files)/,
    change: (real) => real.replace(/^\r\n/, "").replace(/(\?[yn])\r(\r\n)?/, "$1\r\n"),
  },
  {
    what: "REN tells a name that is taken from a file that is missing.",
    why: "The message should name the cause.",
    questions: /^ren (?!none|a a$|a nul)/,
    change: (real) => real.replace("name or file not found", "name or file in use"),
  },
  {
    what: "DEL takes several names.",
    why: "A host shell expands a pattern into several names, and batch files for cmd.exe list them.",
    answers: {
      "del a a1.c": "",
      "del a a1.c: files": "A1.H='h' ABCDEFGH.TXT='t\r\n' D/ D/E.C='e' EMPTY/",
      "del a,a1.c": "",
      "del a,a1.c: files": "A1.H='h' ABCDEFGH.TXT='t\r\n' D/ D/E.C='e' EMPTY/",
    },
  },
  {
    what: "What follows a star in a pattern has to match too.",
    why: "DEL *1.C would delete every .C file.",
    answers: {
      "del a*x": "File not found\r\n",
      "del a*x: files": "A1.C='c\u001ax' A1.H='h' A='a' ABCDEFGH.TXT='t\r\n' D/ D/E.C='e' EMPTY/",
    },
  },
  {
    what: "DIR /W is DOS 6's, DIR and TYPE take several names, and TYPE takes patterns.",
    why: "A host shell expands a pattern into several names.",
    answers: {
      "dir /w":
        "\r\n Volume in drive C #\r\n Volume Serial Number is #\r\n Directory of C:\\CASE\\WORK\r\n\r\n[.]             [..]            A               A1.C            A1.H\r\nABCDEFGH.TXT    [D]             [EMPTY]\r\n        8 file(s)              8 bytes\r\n # free\r\n",
      "dir/w a1":
        "\r\n Volume in drive C #\r\n Volume Serial Number is #\r\n Directory of C:\\CASE\\WORK\r\n\r\nA1.C            A1.H\r\n        2 file(s)              4 bytes\r\n # free\r\n",
      "dir a d":
        "\r\n Volume in drive C #\r\n Volume Serial Number is #\r\n Directory of C:\\CASE\\WORK\r\n\r\nA                        1 06-15-95  12:34p\r\n        1 file(s)              1 bytes\r\n # free\r\n\r\n Volume in drive C #\r\n Volume Serial Number is #\r\n Directory of C:\\CASE\\WORK\\D\r\n\r\n.            <DIR>\r\n..           <DIR>\r\nE        C               1 06-15-95  12:34p\r\n        3 file(s)              1 bytes\r\n                   1,073,709,056 bytes free\r\n",
      "type a a1.h": "ah",
      "type a1.*": "ch",
      "type,a": "a",
    },
  },
  {
    what:
      "A directory's name may end with a backslash, CD takes three dots, and REN takes directories and names that start with a dot.",
    why: "Windows 95 does so, and a host shell completes a name with a slash.",
    answers: {
      "copy a d\\": "        1 file(s) copied\r\n",
      "copy a d\\: files": "A1.C='c\u001ax' A1.H='h' A='a' ABCDEFGH.TXT='t\r\n' D/ D/A='a' D/E.C='e' EMPTY/",
      "md x\\": "",
      "md x\\: files": "A1.C='c\u001ax' A1.H='h' A='a' ABCDEFGH.TXT='t\r\n' D/ D/E.C='e' EMPTY/ X/",
      "rmdir empty\\": "",
      "rmdir empty\\: files": "A1.C='c\u001ax' A1.H='h' A='a' ABCDEFGH.TXT='t\r\n' D/ D/E.C='e'",
      "cd d\\ ¦ cd": "C:\\CASE\\WORK\\D\r\n",
      "cd=d ¦ cd": "C:\\CASE\\WORK\\D\r\n",
      "dir d\\":
        "\r\n Volume in drive C #\r\n Volume Serial Number is #\r\n Directory of C:\\CASE\\WORK\\D\r\n\r\n.            <DIR>\r\n..           <DIR>\r\nE        C               1 06-15-95  12:34p\r\n        3 file(s)              1 bytes\r\n # free\r\n",
      "cd ... ¦ cd": "C:\\\r\n",
      "ren d x": "",
      "ren d x: files": "A1.C='c\u001ax' A1.H='h' A='a' ABCDEFGH.TXT='t\r\n' EMPTY/ X/ X/E.C='e'",
      "ren a1.c .x": "",
      "ren a1.c .x: files": ".X='c\u001ax' A1.H='h' A='a' ABCDEFGH.TXT='t\r\n' D/ D/E.C='e' EMPTY/",
      "ren a a": "",
    },
  },
  {
    what: "COPY copies empty files, and copies the one match of a pattern whole.",
    why: "DOS drops the one, and cuts the other at a Ctrl-Z, with no error.",
    answers: {
      "copy nul b": "        1 file(s) copied\r\n",
      "copy nul b: files": "A1.C='c\u001ax' A1.H='h' A='a' ABCDEFGH.TXT='t\r\n' B='' D/ D/E.C='e' EMPTY/",
      "copy nul a": "        1 file(s) copied\r\n",
      "copy nul a: files": "A1.C='c\u001ax' A1.H='h' A='' ABCDEFGH.TXT='t\r\n' D/ D/E.C='e' EMPTY/",
      "copy /b nul b": "        1 file(s) copied\r\n",
      "copy /b nul b: files": "A1.C='c\u001ax' A1.H='h' A='a' ABCDEFGH.TXT='t\r\n' B='' D/ D/E.C='e' EMPTY/",
      "copy nul nul": "        1 file(s) copied\r\n",
      "copy nul": "        1 file(s) copied\r\n",
      "copy nul d": "        1 file(s) copied\r\n",
      "rem>z ¦ copy z b": "        1 file(s) copied\r\n",
      "rem>z ¦ copy z b: files":
        "A1.C='c\u001ax' A1.H='h' A='a' ABCDEFGH.TXT='t\r\n' B='' D/ D/E.C='e' EMPTY/ Z=''",
      "copy d b": "D\\E.C\r\n        1 file(s) copied\r\n",
      "copy d b: files": "A1.C='c\u001ax' A1.H='h' A='a' ABCDEFGH.TXT='t\r\n' B='e' D/ D/E.C='e' EMPTY/",
      "copy *.c b": "A1.C\r\n        1 file(s) copied\r\n",
      "copy *.c b: files":
        "A1.C='c\u001ax' A1.H='h' A='a' ABCDEFGH.TXT='t\r\n' B='c\u001ax' D/ D/E.C='e' EMPTY/",
      "copy a+,,": "A\r\n        1 file(s) copied\r\n",
      "copy a+,,: files": "A1.C='c\u001ax' A1.H='h' A='a' ABCDEFGH.TXT='t\r\n' D/ D/E.C='e' EMPTY/",
      "copy a+": "A\r\n        1 file(s) copied\r\n",
      "copy +a b": "A\r\n        1 file(s) copied\r\n",
      "copy +a b: files":
        "A1.C='c\u001ax' A1.H='h' A='a' ABCDEFGH.TXT='t\r\n' B='a\u001a' D/ D/E.C='e' EMPTY/",
    },
  },
  {
    what:
      "COPY refuses to join a file onto itself before it is lost, and COPY and DEL report each file that they pass over.",
    why: "DOS goes on, and the result is wrong.",
    answers: {
      "copy a1.* a1.h": "A1.C\r\n        1 file(s) copied\r\n",
      "copy a1.* a1.h: files":
        "A1.C='c\u001ax' A1.H='c\u001a' A='a' ABCDEFGH.TXT='t\r\n' D/ D/E.C='e' EMPTY/",
      "copy a+a1.h a1.h": "Content of destination would be lost before copy\r\n        0 file(s) copied\r\n",
      "copy a+a1.h a1.h: files": "A1.C='c\u001ax' A1.H='h' A='a' ABCDEFGH.TXT='t\r\n' D/ D/E.C='e' EMPTY/",
      "copy a+none b": "File not found\r\nA\r\n        1 file(s) copied\r\n",
      "copy none+a b": "File not found\r\nA\r\n        1 file(s) copied\r\n",
      "copy none+nothing b": "File not found\r\nFile not found\r\n        0 file(s) copied\r\n",
      "attrib +r a1.c ¦ del a1.* ¦ attrib -r a1.c": "Access denied\r\n",
    },
  },
  {
    what: "A message ends with the name that it is about, and some are worded otherwise.",
    why: "The message should name the cause.",
    answers: {
      "del .c": "File not found\r\n",
      "del nul": "File not found\r\n",
      "ren a d\\b": "Invalid parameter\r\n",
      "ren a nul": "Access denied\r\n",
      "ren none b": "File not found\r\n",
      "copy a none\\": "Path not found\r\n",
      "rd e*": "Invalid path, not directory,\r\nor directory not empty\r\n",
      "cd d empty ¦ cd": "Invalid directory\r\nC:\\CASE\\WORK\r\n",
      "cd a": "Invalid directory\r\n",
      "cd /x": "Invalid directory\r\n",
      "dir none\\a": "Path not found\r\n",
      "dir d\\nul":
        "\r\n Volume in drive C #\r\n Volume Serial Number is #\r\n Directory of C:\\CASE\\WORK\\D\r\n\r\nFile not found\r\n",
    },
  },
];

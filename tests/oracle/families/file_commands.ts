/** COMMAND.COM's commands on files and directories. */
import { batches, TOOLS, withoutSubjects } from "../batches.ts";
import { DIFFERENCES } from "../differences/file_commands.ts";
import type { Family } from "../family.ts";

const FILES = {
  "A": "a",
  "A1.C": "c\x1ax",
  "A1.H": "h",
  "ABCDEFGH.TXT": "t\r\n",
  "D/E.C": "e",
  "EMPTY/": "",
};

const DEL = String.raw`
del a
erase a1.c
del a.
del a*
del a*.
del a*.*
del *
del *.
del *.c
del .c
del a?
del a?.?
del a??????.*
del ?
del *1.c
del a*x
del a1
del abcdefghij.txt
del abcdefgh.txtx
del abcdefghij*.*
del a a1.c
del a,a1.c
del a /x
del
del none
del none\a
del q:a
del nul
del d\e.c
del d\*.c
echo y|del d
echo n|del d
echo y|del d\
echo y|del .
echo n|del *.*
echo n|del ????????.???
echo y|del empty
echo y|del a /p
echo n|del a/p
attrib +r a ¦ del a ¦ attrib -r a
attrib +r a1.c ¦ del a1.* ¦ attrib -r a1.c
`;

const REN = String.raw`
ren a b
rename a1.c b
ren a,b
ren a* z*
ren a*.* z*.*
ren a1.* z*
ren a1.c *
ren a1.c *.
ren a1.c *.x
ren a1.c ?2.?x
ren a1.c z*x.*
ren a1.c .x
ren a *.x
ren a1.c ?.*
ren * *.x
ren *.c *.h
ren a1.? b.?
ren a1.* b
ren a a
ren a a1.c
ren a d
ren a d\b
ren a c:b
ren a nul
ren d\e.c f.*
ren d\*.* *.x
ren d x
ren abcdefghij.txt b
ren none b
ren none\a b
ren a
ren
ren a b c
ren a b /x
`;

const COPY = String.raw`
copy a b
copy a,b
copy a1.c b
copy a1.c b /a
copy a1.c /a b
copy a1.c /a b /b
copy /a a1.c b
copy /b a1.c b
copy a1.c/b b/a
copy a b /v
copy a d
copy a d\
copy a d\b
copy a d\.
copy a none\
copy a none\b
copy a q:
copy d\e.c
copy d\e.c .
copy d\e.c c:
copy d
copy d empty
copy d\*.* empty
copy d b
copy empty d
copy a
copy a a
copy a .\a
copy a* b*
copy a*.* b*.*
copy * d
copy *.* d
copy a1.* d
copy a1.c *
copy a1.c *.x
copy a1.c ?2.*
copy *.c *.x
copy *.c b
copy a1.* b
copy a1.* b /b
copy /b a1.* b
copy a1.* a1.h
copy abcdefghij.txt b
copy none b
copy *.no b
copy none\a b
copy
copy a b c
copy a b /x
copy a+a1.h b
copy a + a1.c + a1.h b
copy /b a+a1.c b
copy a+a1.c/b b
copy a1.c+a/b b
copy a1.c+a b/b
copy a/b+a1.c/a b/b
copy a+a1.h
copy /b a1.c+a1.h
copy a1.c+a1.h
copy a+a1.h a
copy a+a1.h a1.h
copy a+none b
copy none+a b
copy none+nothing b
copy a+a1.* b
copy a1.*+a b
copy *.c+*.h *.x
copy a+a1.h d
copy d\e.c+a
copy a+
copy a+,,
copy /b a1.c+,,
copy +a b
copy a+nul b
copy a nul
copy a1.* nul
copy nul b
copy nul a
copy /b nul b
copy nul+a b
copy nul nul
copy nul
copy nul d
rem>z ¦ copy z b
attrib +r a ¦ copy a1.h a ¦ attrib -r a
copy a b>o
`;

const DIRECTORIES = String.raw`
md x
mkdir x.y
md d\x
md\case\work\x
md x\
md x\y
md d
md a
md x y
md x*
md nul
md .
md
md q:x
rd empty
rmdir empty\
rd d
rd a
rd none
rd e*
rd empty d
rd
cd empty ¦ rd .
cd empty ¦ rd ..\empty
`;

const LOOKING = String.raw`
cd
cd d ¦ cd ¦ cd .. ¦ cd
cd.. ¦ cd
cd\ ¦ cd
cd\case ¦ cd
chdir d ¦ cd. ¦ cd
cd=d ¦ cd
cd d\ ¦ cd
cd d\.. ¦ cd
cd ... ¦ cd
cd c:
cd c:d ¦ cd
cd d empty ¦ cd
cd d* ¦ cd
cd a
cd none
cd q:
cd q:\
cd /x
cd \..
type a
type a1.c
type abcdefghij.txt
type d\e.c
type,a
type a a1.h
type a1.*
type d
type nul
type none
type none\a
type q:a
type
type a /x
truename
truename a
truename d\..\b.c
truename *.c
truename \
truename nul
truename none\x
truename q:a
dir
dir a
dir a.
dir a*
dir *.
dir .c
dir d
dir d\
dir d\*.c
dir abcdefghij.txt
dir empty
dir /w
dir/w a1
dir none
dir none\a
dir q:
dir nul
dir d\nul
dir con
dir a d
dir /x
`;

/** A disk's label, serial number and free space, and the time at which a directory was made. */
function withoutDiskFacts(answer: string): string {
  return answer.replace(/(Volume in drive C|Serial Number is) .*/g, "$1 #").replace(
    / +[\d,]+ bytes free/,
    " # free",
  )
    .replace(/(<DIR>) .*/g, "$1");
}

export default {
  tools: TOOLS,
  cases: [
    ...batches(DEL + REN + COPY + DIRECTORIES, { files: FILES, showsFiles: true }),
    ...batches(LOOKING, { files: FILES }),
  ],
  normalize: (answer) => withoutDiskFacts(withoutSubjects(answer)),
  differences: DIFFERENCES,
} satisfies Family;

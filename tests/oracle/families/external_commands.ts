/** The external commands that MS-DOS 4.0 has too. Each case ends by showing the errorlevel. */
import { batches, TOOLS, withoutSubjects } from "../batches.ts";
import { DIFFERENCES } from "../differences/external_commands.ts";
import type { BatchCase, Family } from "../family.ts";

const lines = (text: string) => text.replaceAll(" ", "\r\n") + "\r\n";

const TEXTS = {
  "T": 'pear 3\r\nApple 10\r\n\r\napple 2\r\nsay "hi"\r\n\x82clair\r\n_z\r\n',
  "U": "one\ntwo\r\nlast",
  "Z": "b\r\na\r\n\x1ac\r\n",
  "E": "",
  "D/": "",
};

const FILTERS = String.raw`
find "pp" t
find "Apple" t u
find /v "p" t
find /c "p" t u
find /n "p" t
find /v /c "p" t
find /v /n "p" t
find /c /n "p" t
find "p" t /N
find/c "p" t
find """hi""" t
find "r 3" t
find "" t
find /v "" t
find /v /c "" t
find "none" t
find "p" <t
find /c "p" <t
find /n "p" <t
find /c "p" <e
find "o" u
find "last" u
find /n /v "x" z
find "p" none
find "p" none t
find "p" d
find "p" .\t
find "p" *.*
find p t
find "p t
find /x "p" t
find
sort <t
sort /r <t
sort /+2 <t
sort /+7 /r <t
sort /+99 <t
sort <u
sort <z
sort <e
sort /x <t
sort /+0 <t
sort /+x <t
type t|sort|find /n "a"
more <t
more <u
more <z
more <e
`;

const VERSIONS = {
  "A": lines("1 2 3 4 5 6 7 8 9"),
  "SAME": lines("1 2 3 4 5 6 7 8 9"),
  "CHANGED": lines("1 2 3 x 5 6 7 y 9"),
  "NEAR": lines("1 2 x 4 y 6 7 8 9"),
  "MANY": lines("1 a b c d e 7 8 9"),
  "FIRST": lines("x 2 3 4 5 6 7 8 9"),
  "LAST": lines("1 2 3 4 5 6 7 8 x"),
  "ADDED": lines("1 2 3 x y 4 5 6 7 8 9"),
  "SHORT": lines("1 2 3"),
  "E": "",
  "P": "a b\r\n\tc\r\nd\r\n",
  "CASE": "A B\r\n\tC\r\nD\r\n",
  "BLANKS": " a   b \r\n\r\nc\r\nd\r\n",
  "SPACES": "a b\r\n        c\r\nd\r\n",
  "LF": "a b\n\tc\nd",
  "X.BIN": "abcd",
  "Y.BIN": "aXcYe",
};

const FC = String.raw`
fc a same
fc a changed
fc /n a changed
fc a near
fc /1 a near
fc /4 a changed
fc a many
fc /a a many
fc /a /n a changed
fc /lb3 a many
fc a first
fc a last
fc a added
fc added a
fc a short
fc short a
fc a e
fc e e
fc p case
fc /c p case
fc /w p blanks
fc p spaces
fc /t p spaces
fc p lf
fc /b a same
fc /b a changed
fc x.bin y.bin
fc y.bin x.bin
fc /l x.bin y.bin
fc /b /l a same
fc a none
fc none a
fc a
fc a same e
fc /x a same
`;

const TREE = { "A.TXT": "a", "B": "b", "S/C.TXT": "c", "S/E/": "", "S/T/D.C": "d", "V/": "" };

const XCOPY = String.raw`
xcopy a.txt v
xcopy *.* v
xcopy * v
xcopy a* v
xcopy s v
xcopy s\ v
xcopy s v /s
xcopy s v /s /e
xcopy s v /e
xcopy s\*.c v /s
xcopy s\*.c v /s/e
xcopy s\c.txt v /s
xcopy s\*.* v\*.x /s
xcopy s n\ /s
xcopy s n\m\ /s
echo d|xcopy s n /s
xcopy s n
xcopy *.* n
echo f|xcopy a.txt n
echo d|xcopy a.txt n
echo f|xcopy a.txt n\m
xcopy a.txt b
xcopy a.txt *.x
xcopy s\c.txt
xcopy s /s
xcopy a.txt
xcopy a.txt .
xcopy s s\t /s
xcopy none v
xcopy *.no v
xcopy *.no n\ /s
xcopy none\a v
xcopy v s
xcopy a.txt q:
xcopy
xcopy a.txt v b
xcopy a.txt v /x
xcopy a.txt v /v
xcopy a.txt nul
echo x|xcopy a.txt v /w
echo yn|xcopy *.* v /p
xcopy *.* v /d:6-15-95
xcopy *.* v /d:06/16/1995
xcopy *.* v /d:13-1-95
attrib -a b ¦ xcopy *.* v /a ¦ attrib *.*
attrib -a b ¦ xcopy *.* v /m ¦ attrib *.* ¦ attrib v\*.*
attrib +r b ¦ xcopy b v ¦ attrib v\b ¦ attrib -r b
copy b v ¦ attrib +r v\b ¦ xcopy b v ¦ attrib -r v\b
`;

const OTHERS = String.raw`
attrib a.txt
attrib *.*
attrib *
attrib *.txt /s
attrib s\*.*
attrib +r a.txt ¦ attrib a.txt ¦ attrib -r a.txt ¦ attrib a.txt
attrib +R -A b ¦ attrib b ¦ attrib +a -r b ¦ attrib b
attrib b -a ¦ attrib b
attrib -a *.txt /s ¦ attrib *.* /s
attrib +r -r b
attrib +x b
attrib b /x
attrib none
attrib none\a
attrib a.txt b
tree
tree /a
tree /f
tree /f /a s
tree \case\work\s
tree c:s
tree v
tree v /f
tree s\t /f
tree none
tree q:
tree /x
tree s v
subst
subst k: s ¦ subst ¦ type k:\c.txt ¦ truename k:\t ¦ subst k: /d ¦ subst
subst k: s ¦ k: ¦ cd t ¦ cd ¦ type d.c ¦ cd \ ¦ cd ¦ c: ¦ subst k: /d
subst k: s ¦ subst k: v ¦ call level ¦ subst k: /d
subst k: s ¦ k: ¦ subst k: /d ¦ call level ¦ c: ¦ subst k: /d
subst k: /d
subst k: none
subst k: b
subst c: s
subst k:
subst k s
subst k: s /x
share
`;

function withLevel(cases: BatchCase[]): BatchCase[] {
  return cases.map((one) => ({ ...one, batch: `${one.batch}\nlevel` }));
}

export default {
  tools: TOOLS,
  cases: withLevel([
    ...batches(FILTERS, { files: TEXTS }),
    ...batches(FC, { files: VERSIONS }),
    ...batches(XCOPY, { files: TREE, showsFiles: true, input: "d" }),
    ...batches(OTHERS, { files: TREE }),
  ]),
  normalize: (answer) => withoutSubjects(answer).replace(/(PATH listing|Serial Number is).*/g, "$1 #"),
  differences: DIFFERENCES,
} satisfies Family;

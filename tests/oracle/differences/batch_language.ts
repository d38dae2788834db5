import type { Difference } from "../family.ts";

export const DIFFERENCES: Difference[] = [
  {
    what:
      "Double quotes group words in IF, FOR and a batch file's parameters, and a slash does not part FOR's items.",
    why: "Long names have blanks, and host paths have slashes.",
    answers: {
      'if "a b"=="a b" echo x': "x\r\n",
      'for %%a in ("a b") do echo %%a': '"a b"\r\n',
      'call args "a b" c': '[args]["a b"][c][][]\r\n',
      "for %%a in (/ab) do echo %%a": "/ab\r\n",
      "for %%a in (a/b) do echo %%a": "a/b\r\n",
      "echo a>o/b": "File creation error\r\n",
      "echo a>o/b: files": "SUB/ Z='z\r\n\u001a'",
    },
  },
  {
    what: "NOT, EXIST and ERRORLEVEL are plain words before ==.",
    why: "A parameter may be one of them.",
    answers: {
      "if not==not echo x": "x\r\n",
      "if errorlevel==errorlevel echo x": "x\r\n",
      "if exist==exist echo x": "x\r\n",
    },
  },
  {
    what:
      "The shell accepts more in a line: @ after IF, FOR within FOR, = in a value, blanks in PATH, signs in a label, and ||.",
    why: "DOS 4.0 only gives an error there, and batch files for later shells use them.",
    answers: {
      "if a==a @echo x": "x\r\n",
      "for %%a in(1) do echo %%a": "1\r\n",
      "for %%a in (1)do echo %%a": "1\r\n",
      "for %%a in (1 2) do for %%b in (3) do echo %%a%%b": "13\r\n23\r\n",
      "goto a ¦ echo 1 ¦ :a,b ¦ echo 2": "2\r\n",
      "goto a.b ¦ echo 1 ¦ :a.b ¦ echo 2": "2\r\n",
      "goto a: ¦ echo 1 ¦ :a: ¦ echo 2": "2\r\n",
      "goto a ¦ echo 1 ¦ :a;b ¦ echo 2": "2\r\n",
      "call args/a": "[args][/a][][][]\r\n",
      " ,;=echo a": "a\r\n",
      "@@echo a": "a\r\n",
      "set a=b=c ¦ echo [%a%]": "[b=c]\r\n",
      "set a==b ¦ echo [%a%]": "[=b]\r\n",
      "path;a ¦ path": "PATH=;A\r\n",
      "path a; b ¦ path": "PATH=A; B\r\n",
      "path a b ¦ path": "PATH=A B\r\n",
      "path a,b ¦ path": "PATH=A,B\r\n",
      "echo a||sort": "a\r\n",
      "echo a>o|sort": "",
      "echo a>o|sort: files": "O='a\r\n' SUB/ Z='z\r\n\u001a'",
    },
  },
  {
    what:
      "A redirection covers a whole FOR loop or called batch file, and after REM or a false IF it touches no file.",
    why: "DOS empties the file and loses the output.",
    answers: {
      "for %%a in (1 2) do echo %%a>o ¦ type o": "1\r\n2\r\n",
      "call args a>o": "",
      "call args a>o: files": "O='[args][a][][][]\r\n' SUB/ Z='z\r\n\u001a'",
      "rem a>o: files": "SUB/ Z='z\r\n\u001a'",
      "if a==b echo a>o: files": "SUB/ Z='z\r\n\u001a'",
    },
  },
  {
    what: "A redirection leaves no blank at the end of a command tail.",
    why: "Some programs take the blank for an argument.",
    answers: {
      "tail a >o : files": "O='[ a]\r\n' SUB/ Z='z\r\n\u001a'",
      "tail >o: files": "O='[]\r\n' SUB/ Z='z\r\n\u001a'",
      "tail <z": "[]\r\n",
      "echo a>o>p: files": "P='a\r\n' SUB/ Z='z\r\n\u001a'",
    },
  },
  {
    what: "COMMAND /C ends with the errorlevel of its program.",
    why: "A make must hear of a failure.",
    answers: {
      "command /c status 3 ¦ level": "level 3\r\n",
    },
  },
  {
    what:
      "The shell words some errors otherwise, refuses a redirection with no name, and does not ask again for a date or time.",
    why: "Its messages name the cause, and a script has nobody to ask.",
    answers: {
      "if exist a.txt": "Syntax error\r\n",
      "chcp 1": "Invalid code page\r\n",
      "chcp x": "Invalid code page\r\n",
      "ctty": "Required parameter missing\r\n",
      "ver x": "Too many parameters\r\n",
      "vol x": "Invalid drive specification\r\n",
      "date 13-1-90 <enter": "Invalid date\r\n",
      "time 25:00 <enter": "Invalid time\r\n",
      "echo a>>>o": "Syntax error\r\n",
      "echo a>>>o: files": "SUB/ Z='z\r\n\u001a'",
      "echo a> >o": "Syntax error\r\n",
      "echo a> >o: files": "SUB/ Z='z\r\n\u001a'",
      "echo a>": "Syntax error\r\n",
      "echo a<": "Syntax error\r\n",
    },
  },
  {
    what: "The shell prints no stray empty line or prompt, and CLS writes nothing to a file.",
    why: "Its output is often a log.",
    answers: {
      "command /c args a ¦ echo back": "[args][a][][][]\r\nback\r\n",
      "prompt $g ¦ echo on ¦ if a==a echo b ¦ for %%a in (1 2) do echo %%a ¦ @echo off":
        "\r\n>if a==a echo b\r\nb\r\n\r\n>for %a in (1 2) do echo %a\r\n\r\n>echo 1\r\n1\r\n\r\n>echo 2\r\n2\r\n",
      "path ; ¦ path": "No Path\r\n",
      "cls x": "",
      "none|sort": "Bad command or file name\r\n",
      "type none|sort": "File not found\r\n",
    },
  },
];

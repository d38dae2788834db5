/** COMMAND.COM's lines, redirections and variables, and the commands that touch no file. */
import { batches, TOOLS, withoutSubjects } from "../batches.ts";
import { DIFFERENCES } from "../differences/batch_language.ts";
import type { Family } from "../family.ts";

const IF = String.raw`
if a==a echo x
if a==A echo x
if a == a echo x
if a ==a echo x
if a== a echo x
if a=a echo x
if a===a echo x
if a= =a echo x
if a,==;a echo x
if a b==b echo x
if a==a,echo x
if a==a=echo x
if a==a
if a==b
if a==
if a== echo x
if ==a echo x
if == echo x
if
if a
if not
if not a==b echo x
if not not a==a echo x
if NOT,a==b echo x
if not=a==b echo x
if not==not echo x
if not a== echo x
if "%1==" echo x
if not "%1==" echo x
if "a=="a echo x
if "a==a" echo x
if a"==a" echo x
if "a=="b echo x
if "a"=="a" echo x
if ""=="" echo x
if "a"==a echo x
if "a b"=="a b" echo x
if "a==" echo "x"
if "a=="a echo "x"
if "%1"=="" echo x
if %1==a echo x
if %1!==! echo x
if (a)==(a) echo x
if a/b==a/b echo x
if /a==/a echo x
if a==ab echo x
if "a"!="" echo x
if ab==a echo x
if a==a if b==b echo x
if a==a if b==c echo x
if a==a @echo x
if a==a goto l ¦ echo no ¦ :l ¦ echo x
if;a==a echo x
if=a==a echo x
if"a"=="a" echo x
if errorlevel 0 echo x
status 3 ¦ if errorlevel 3 echo 3 ¦ if errorlevel 4 echo 4 ¦ if not errorlevel 4 echo n
status 3 ¦ if errorlevel==3 echo x ¦ if errorlevel=4 echo y ¦ if errorlevel == 2 echo z
status 3 ¦ if errorlevel 03 echo x ¦ if errorlevel 256 echo y ¦ if errorlevel 259 echo z ¦ if errorlevel 260 echo w
status 3 ¦ if errorlevel a echo x ¦ if errorlevel -1 echo y ¦ if errorlevel 1a echo z
status 3 ¦ echo a ¦ cd nowhere ¦ nothing ¦ level
if errorlevel
if errorlevel 0
if errorlevel==errorlevel echo x
if exist==exist echo x
if exist a.txt echo x
if exist=a.txt echo x
if exist A.* echo x
if exist a* echo x
if exist *.txt echo x
if exist * echo x
if exist ?.t?t echo x
if exist a echo x
if exist a.txtx echo x
if exist abcdefghij.txt echo x
if exist sub echo x
if exist sub\ echo x
if exist sub\. echo x
if exist sub\*.* echo x
if exist sub\nul echo x
if exist sub\nul.txt echo x
if exist sub\con echo x
if exist subdirectory\nul echo x
if exist none\nul echo x
if exist nul echo x
if exist con echo x
if exist c:nul echo x
if exist q:\nul echo x
if not exist none echo x
if exist
if exist a.txt
`;

const FOR = String.raw`
for %%a in (1 2,3;4=5) do echo %%a
for %%a in () do echo %%a
for %%a in ( 1 ) do echo [%%a]
for %%a in(1) do echo %%a
for %%a in (1)do echo %%a
FOR %%a IN (x) DO echo %%a%%A%%a
for,%%a,in,(1),do,echo %%a
for %%1 in (x) do echo %%1
for %%ab in (x) do echo %%ab
for %a in (x) do echo %a
for %%a in x do echo %%a
for %%a in (x do echo %%a
for %%a in (x) echo %%a
for %%a in (x) do
for %%a
for
for %%a in (*.txt) do echo %%a
for %%a in (a*) do echo %%a
for %%a in (*) do echo %%a
for %%a in (sub\*.*) do echo %%a
for %%a in (*.no x) do echo %%a
for %%a in (a.txt none.txt) do echo %%a
for %%a in (/ab) do echo %%a
for %%a in (a/b) do echo %%a
for %%a in ("a b") do echo %%a
for %%a in ("a) do echo %%a
for %%a in (echo tail) do %%a x
for %%a in (1 2) do call args %%a
for %%a in (1 2) do args %%a
for %%a in (1 2) do if %%a==2 echo two
for %%a in (1 2) do for %%b in (3) do echo %%a%%b
for %%a in (x y) do goto %%a ¦ :x ¦ echo x ¦ :y ¦ echo y
for %%a in (1 2) do set X=%X%%%a ¦ echo %X%
for %%a in (1 2) do echo %%a>o ¦ type o
for %%a in (1 2) do echo %%a>>o ¦ type o
`;

const JUMPS = String.raw`
goto a ¦ echo 1 ¦ :a ¦ echo 2
goto :a ¦ echo 1 ¦ :A ¦ echo 2
goto:a ¦ echo 1 ¦ :a ¦ echo 2
goto=a ¦ echo 1 ¦ :a ¦ echo 2
goto a b ¦ echo 1 ¦ :a c ¦ echo 2
goto a ¦ echo 1 ¦   :a ¦ echo 2
goto a ¦ echo 1 ¦ : a ¦ echo 2
goto a ¦ echo 1 ¦ :a: ¦ echo 2
goto a ¦ echo 1 ¦ :a,b ¦ echo 2
goto a ¦ :ab ¦ echo 1 ¦ :a ¦ echo 2 ¦ :a ¦ echo 3
goto abcdefghi ¦ echo 1 ¦ :abcdefghj ¦ echo 2
goto a.b ¦ echo 1 ¦ :a.b ¦ echo 2
goto a ¦ echo 1 ¦ ::a ¦ echo 2
goto a: ¦ echo 1 ¦ :a ¦ echo 2
goto a: ¦ echo 1 ¦ :a: ¦ echo 2
goto a ¦ echo 1 ¦ :a;b ¦ echo 2
goto none ¦ echo 1
goto ¦ echo 1
:a echo 1 ¦ :: echo 2 ¦ echo 3
call args a b ¦ echo back
args a b ¦ echo back
call args.bat a,b;c=d
call args "a b" c
call args "a
call args a/b /c/d
call args/a
call args,a
call args %%1 a%%b
call c:\tools\args
call tail x ¦ call echo y
call call args a
call ¦ echo back
call none ¦ echo back
call shifts 1 2 3 4 5 6 7 8 9 10 11
command /c args a ¦ echo back
command /cecho x
command /c status 3 ¦ level
command /e:512 /c echo x
shift x ¦ echo [%1]
exit ¦ echo on it goes
`;

const LINES = String.raw`
echo
echo on ¦ @echo ¦ @echo off
echo a  b 
echo  a
echo. ¦ echo.a ¦ echo. a ¦ echo..
echo, ¦ echo; ¦ echo=
echo,a ¦ echo;a ¦ echo=a ¦ echo:a ¦ echo/a ¦ echo\a ¦ echo+a ¦ echo[a ¦ echo]a ¦ echo"a"
echo: ¦ echo/ ¦ echo+ ¦ echo[
echo(a
echo on x
echo off x
echo.on ¦ echo
echo,off ¦ echo
echo=off ¦ echo
echo , ¦ echo =a
echo % ¦ echo %% ¦ echo %%% ¦ echo a%b ¦ echo 1%NONE%2
echo "a>b" ¦ echo "a|b" ¦ echo "<"
echo a^b&c
 ,;=echo a
@ echo a
@@echo a
@ ¦ echo a
prompt $g ¦ echo on ¦ rem a ¦ echo b ¦ @echo c ¦ :d ¦ echo off
prompt $g ¦ echo on ¦ if a==a echo b ¦ for %%a in (1 2) do echo %%a ¦ @echo off
prompt $$$b$l$q$n$_$p$z$g ¦ echo on ¦ rem ¦ @echo off
prompt a b ¦ echo [%PROMPT%] ¦ prompt=c ¦ echo [%PROMPT%] ¦ prompt  =  d ¦ echo [%PROMPT%] ¦ prompt ¦ echo [%PROMPT%]
rem ¦ rem a ¦ rem. ¦ rem,a
remark
tail ¦ tail  a  b  ¦ tail/a ¦ tail,a ¦ tail=a ¦ tail;a
tail.com a ¦ TAIL "a b"
tail+a
tail"a"
tail[a
tail.exe
tail.xyz a
tail. a
t*l
a.txt
sub
nul
\tools\tail a ¦ c:tail b
none\tail
q:tail
q:
c: ¦ C: x ¦ cd
set a=b ¦ echo [%a%][%A%]
set a= b  ¦ echo [%a%]
set a =b ¦ echo [%a%][%a %]
set  a=b ¦ echo [%a%]
set,a=b ¦ echo [%a%]
set=a=b ¦ echo [%a%]
set a=b ¦ set a= ¦ echo [%a%]
set a=b=c ¦ echo [%a%]
set a==b ¦ echo [%a%]
set a
set =b
set a="b" ¦ echo [%a%]
set 1=b ¦ echo [%1%]
set a=echo ¦ %a% x
set a=%%b%% ¦ set b=c ¦ echo %a%
path a;b ¦ path
path=a;b ¦ path
path  =  a ¦ path
path ; ¦ path
path;a ¦ path
path a; b ¦ path
path a b ¦ path
path a,b ¦ path
path c:\a\ ¦ echo %path%
set path=a ¦ path
break ¦ break on ¦ break ¦ break=off ¦ break
break x
break on x ¦ break ¦ break off
verify ¦ verify ON ¦ verify ¦ verify off
verify x
chcp
chcp 1
chcp x
ctty
ctty none
ver x
cls x
vol q:
vol x
date 13-1-90 <enter
time 25:00 <enter
pause <enter
pause x <enter
`;

const REDIRECTIONS = String.raw`
echo a>o
echo a >o
echo a > o
>o echo a
echo a>o b
echo a>o,b
echo a>o;b
echo a>o/b
echo a>o>p
echo a>>o ¦ echo b>>o
echo a>>z
echo a>>>o
echo a> >o
echo 2>o
tail a 2>o
tail a >o b
tail a >o 
tail >o
tail <z
tail <z a
echo a>
echo a<
echo a>sub
echo a>none\o
echo a>*.x
echo a<none
echo a>o<none
echo a>nul ¦ echo a>nul: ¦ echo a>nul.txt ¦ echo a>sub\nul ¦ echo a>\dev\nul
echo t > b6:
echo t>bb.c:
echo a>o.
rem>o
rem a>o
>o
:a>o
if a==b echo a>o
call args a>o
type none>o
type z>z
echo b|sort
echo b | sort | sort>o
echo a||sort
echo a|
|sort
echo a|none
none|sort
type none|sort
echo a>o|sort
`;

export default {
  tools: { ...TOOLS, "SHIFTS.BAT": "@shift\r\n@shift\r\n@echo [%0][%1][%9][%10]\r\n" },
  cases: [
    ...batches(IF + FOR, {
      files: { "A.TXT": "", "AB": "", "ABCDEFGH.TXT": "", "SUB/B": "", "SUBDIREC/": "" },
    }),
    ...batches(JUMPS),
    ...batches(LINES, { files: { "A.TXT": "", "ENTER": "\r\n", "SUB/": "" } }),
    ...batches(REDIRECTIONS, { files: { "Z": "z\r\n\x1a", "SUB/": "" }, showsFiles: true }),
  ],
  normalize: withoutSubjects,
  differences: DIFFERENCES,
} satisfies Family;

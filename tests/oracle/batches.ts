/** What the families of batch files share. */
import type { BatchCase, Files } from "./family.ts";

/** A case for each line of `text`. " ¦ " parts the lines of its batch file. */
export function batches(text: string, setting: Omit<BatchCase, "name" | "batch"> = {}): BatchCase[] {
  return text.split("\n").filter((line) => line !== "").map((name) => {
    return { ...setting, name, batch: name.replaceAll(" ¦ ", "\n") };
  });
}

/** dosd ends a message with what it is about, as in "File not found - A.TXT". */
export function withoutSubjects(answer: string): string {
  return answer.replace(
    /^((?:[A-Z]+: )?(?:[A-Z][a-z]+|or) [\w ,]*?)(?:(?:: [\w ]+?)? +- +[^\r]*| )\r$/gm,
    "$1\r",
  );
}

export const TOOLS: Files = {
  // Ends with the errorlevel that its argument's digit gives.
  "STATUS.COM": { source: "mov al, [82h]\nsub al, '0'\nmov ah, 4Ch\nint 21h" },
  // Shows its command tail in brackets.
  "TAIL.COM": {
    source: `mov bl, [80h]
      mov bh, 0
      mov byte [80h], '['
      mov dword [81h + bx], 0A0D00h + ']'
      lea cx, [bx + 4]
      mov dx, 80h
      mov bx, 1
      mov ah, 40h
      int 21h
      ret`,
  },
  "ARGS.BAT": "@echo [%0][%1][%2][%3][%4]\r\n",
  "LEVEL.BAT": "@for %%n in (0 1 2 3 4 5) do if errorlevel %%n set LEVEL=%%n\r\n@echo level %LEVEL%\r\n",
};

import { biosData } from "../bios/data_area.ts";
import { MAX_TAIL } from "../dos/launch/arguments.ts";
import { Dos, Vector } from "./call_numbers.ts";
import { Work } from "./dos_calls.ts";
import { Interrupted } from "./errors.ts";
import { fillLineBuffer, readThroughDos, readThroughDoskey } from "./extensions.ts";
import { STDIN, STDOUT } from "./handles.ts";
import type { Interpreter } from "./interpreter.ts";
import { LineEditor } from "./line_editor.ts";
import { promptText } from "./prompt_text.ts";
import type { Shell } from "./shell.ts";

/** Reads and runs commands until EXIT or the end of the input. */
export class Prompt {
  readonly #editor: LineEditor;
  #previous = "";
  /** What the editor made of the 21h/0Ah call under way. */
  #edited?: { line: string | undefined } | Interrupted;

  constructor(readonly shell: Shell, readonly interpreter: Interpreter) {
    this.#editor = new LineEditor(shell);
  }

  run(permanent: boolean): void {
    const { shell } = this;
    let running = true;
    shell.machine.hookInterrupt(Vector.DOS, () => running && this.#editInPlaceOfDos());
    try {
      // A program that offers a DOS shell may have left the cursor anywhere.
      if (shell.handles.isDevice(STDOUT) && biosData(shell.machine.memory).cursorPositions[0] !== "\0") {
        shell.print();
      }
      while (!shell.exiting || permanent) {
        shell.exiting = false;
        if (!this.#runOneLine()) break;
      }
    } finally {
      running = false;
    }
  }

  #runOneLine(): boolean {
    const { shell } = this, { handles } = shell;
    try {
      shell.interactive = handles.isKeyboard(STDIN);
      if (shell.echo) shell.write((this.#previous !== "" ? "\r\n" : "") + promptText(shell));
      const line = shell.interactive && handles.isDevice(STDOUT) ? this.#readKeyboard() : shell.readLine();
      if (shell.interactive || shell.echo) shell.print(shell.interactive ? "" : line);
      if (line === undefined) return false;
      this.#previous = line;
      this.interpreter.typedLine(line);
    } catch (error) {
      if (!(error instanceof Interrupted) || !shell.interactive) throw error;
    }
    return true;
  }

  /** The line passes through 21h/0Ah, so that a resident editor can supply or rewrite it. */
  #readKeyboard(): string | undefined {
    const { dos } = this.shell;
    dos.generation++;
    const received = readThroughDoskey(dos) ?? readThroughDos(dos, this.#previous);
    const edited = this.#edited;
    this.#edited = undefined;
    if (edited instanceof Interrupted) throw edited;
    return edited && received === (edited.line ?? "").slice(0, MAX_TAIL) ? edited.line : received;
  }

  /** Answers the shell's own 21h/0Ah once it has passed every resident program. */
  #editInPlaceOfDos(): boolean {
    const { machine, dos } = this.shell, { regs } = machine;
    if (regs.ah !== Dos.READ_LINE >> 8 || regs.ds !== dos.segment || regs.dx !== Work.TAIL) return false;
    machine.preserving(() => {
      try {
        this.#edited = { line: this.#editor.read() };
        fillLineBuffer(dos, this.#edited.line ?? "");
      } catch (error) {
        if (!(error instanceof Interrupted)) throw error;
        this.#edited = error;
        fillLineBuffer(dos, "");
      }
    });
    return true;
  }
}

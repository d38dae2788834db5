import { codePage } from "../../console/codepage.ts";
import { RequestEnd } from "../../request/outcome.ts";
import type { Vdm } from "../../vdd/vdd.ts";
import type { CommandQueue } from "../command_queue.ts";
import type { Destination, Receipt } from "../destination.ts";
import { EpsonPrinter } from "../escp/printer.ts";
import type { JobDirectory } from "../job_directory.ts";
import { languageOf, needs24Pins } from "../languages.ts";
import { PclPrinter } from "../pcl/printer.ts";
import { Paper } from "../paper/paper.ts";
import { PAPER_SIZES, paperOfLocale } from "../paper/sizes.ts";
import type { PrinterSetup } from "../printer_setup.ts";
import { PdfWriter } from "./pdf_writer.ts";
import { PostScriptMemory, type PostScriptProgram } from "./postscript_memory.ts";

/** A long job gives the caller's signals and the time-out a turn after so many pages. */
const PAGES_PER_TURN = 25;

/** A printer whose paper is PDF files. As a real one, it keeps its settings from job to job. */
export class PdfDestination implements Destination {
  readonly #setup: PrinterSetup;
  readonly #postScript = new PostScriptMemory();
  #language: "escp" | "pcl" = "escp";
  #epson?: EpsonPrinter;
  #laser?: PclPrinter;

  constructor(readonly vdm: Vdm, readonly directory: JobDirectory, readonly commands: CommandQueue) {
    const { options, host } = vdm;
    this.#setup = {
      paper: PAPER_SIZES[options.paper ?? paperOfLocale((name) => host.env(name))],
      get characters() {
        return codePage(options.codepage).characters;
      },
      skipped(sequence) {
        if (options.trace.size > 0) vdm.trace("bios", `printer: skipped ${sequence}`);
      },
    };
  }

  deliver(job: Uint8Array, receipt: Receipt): void {
    const program = this.#postScript.add(job);
    if (program) return this.#distill(program, receipt);
    let pdf;
    try {
      pdf = this.#render(job);
    } catch (error) {
      if (error instanceof RequestEnd || !(error instanceof Error)) throw error;
      return receipt(`cannot make a PDF: ${error.message.split("\n")[0]}`);
    }
    if (pdf) this.directory.deliver(pdf, receipt, "pdf");
    else receipt();
  }

  finish(): void {
    this.commands.finish();
  }

  /** Undefined for a job that leaves no mark. */
  #render(job: Uint8Array): Uint8Array | undefined {
    const writer = new PdfWriter();
    let pages = 0;
    const countPage = () => {
      if (++pages % PAGES_PER_TURN === 0) this.vdm.host.wait([], 0);
    };
    const paper = new Paper((character, face) => writer.measure(character, face), countPage);
    this.#printerFor(job).print(job, paper);
    return paper.pages.length === 0 ? undefined : writer.write(paper.pages, countPage);
  }

  #printerFor(job: Uint8Array): EpsonPrinter | PclPrinter {
    const model = this.vdm.options.printerModel;
    this.#language = model === "auto" ? languageOf(job) ?? this.#language : model === "pcl" ? "pcl" : "escp";
    if (this.#language === "pcl") return this.#laser ??= new PclPrinter(this.#setup);
    const epson = this.#epson ??= new EpsonPrinter(this.#setup);
    epson.has24Pins ||= model === "lq" || (model === "auto" && needs24Pins(job));
    return epson;
  }

  #distill(program: PostScriptProgram, receipt: Receipt): void {
    if (this.vdm.options.sandbox) {
      return receipt("PostScript needs Ghostscript, which --sandbox does not start");
    }
    const { directory } = this, draft = directory.newDraft();
    const output = `-sOutputFile=${draft.replaceAll("%", "%%")}`,
      paper = `-sPAPERSIZE=${this.#setup.paper.name}`;
    this.commands.add({
      argv: ["gs", "-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-sDEVICE=pdfwrite", paper, output, "-_"],
      title: "Ghostscript (gs), which PostScript needs,",
      input: program.text.bytes,
      receipt(problem) {
        if (problem) directory.discard(draft);
        const saved = problem ? { problem } : directory.publish(draft, "pdf");
        if (saved.path && program.pdf) directory.discard(program.pdf);
        program.pdf = saved.path ?? program.pdf;
        receipt(saved.problem);
      },
    });
  }
}

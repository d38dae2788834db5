export interface Finished {
  /** 128 plus the signal's number, if one ended the command. */
  status: number;
  /** Both streams. */
  output: string;
}

export interface Setting {
  cwd: string;
  env?: Record<string, string>;
}

/** Runs a command at low priority, with no input. */
export async function run(argv: readonly string[], setting: Setting): Promise<Finished> {
  const command = new Deno.Command("nice", { args: ["-n", "15", ...argv], stdin: "null", ...setting });
  const { code, stdout, stderr } = await command.output();
  const decoder = new TextDecoder("latin1");
  return { status: code, output: decoder.decode(stdout) + decoder.decode(stderr) };
}

export async function mustRun(argv: readonly string[], setting: Setting): Promise<void> {
  const { status, output } = await run(argv, setting);
  if (status !== 0) throw new Error(`${argv.join(" ")} ended with ${status}:\n${output.slice(-2000)}`);
}

export async function inParallel<T>(items: readonly T[], jobs: number, work: (item: T) => Promise<void>) {
  const queue = items.values();
  await Promise.all(Array.from({ length: jobs }, async () => {
    for (const item of queue) await work(item);
  }));
}

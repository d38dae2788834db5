import { ROOT } from "./workspace.ts";

/** The examples in one language on a page of the manual. */
export function examplesOn(page: string, language: string): string[] {
  const text = Deno.readTextFileSync(`${ROOT}/docs/${page}`);
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map((match) => match[1]);
}

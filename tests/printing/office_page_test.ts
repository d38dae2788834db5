import assert from "node:assert/strict";
import { pdfsIn } from "../support/pdf.ts";
import { ROOT, Workspace } from "../support/workspace.ts";

Deno.test("the steps of docs/office.md give a program its drives and its printer", () => {
  const page = Deno.readTextFileSync(`${ROOT}docs/office.md`), home = new Workspace();
  const blocks = (language: string) =>
    [...page.matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, "g"))].map(([, text]) => text);
  const [copy, start] = blocks("sh"), [, desktopCommand] = /^Exec=(.*)/m.exec(blocks("ini")[0])!;
  home.write("disk/INVOICE/INVOICE.BAT", "@echo off\r\ncd>>F:\\LOG\r\necho %CLIPPER%>prn\r\n");
  home.write("dosd/config.toml", blocks("toml")[0]);
  const script = `set -e; ${copy.replace("/media/old-disk", "disk")} (${start}); ${desktopCommand}`;
  const { status, stderr } = home.sh(script, { env: { HOME: home.dir, XDG_CONFIG_HOME: home.dir } });
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  assert.equal(home.read("dos/shared-data/log"), "C:\\INVOICE\r\n".repeat(2));
  assert.deepEqual(pdfsIn(home, "Documents/invoices").map((pdf) => pdf.pages), [["F100"], ["F100"]]);
});

/** File systems that answer to any case, as FAT, exFAT and CIFS do. Few hosts can mount one in a test. */
import assert from "node:assert/strict";
import { codePage } from "../../../daemon/console/codepage.ts";
import { ListingCache } from "../../../daemon/dos/files/listing_cache.ts";
import { lookUp, shortNameOf } from "../../../daemon/dos/files/lookup.ts";
import { HostVolume } from "../../../daemon/dos/files/volume.ts";
import { namesIn, workspaceWith } from "../../support/dos_programs.ts";

Deno.test("where case is ignored, a look-up gives the stored spelling and no name has a twin", () => {
  const names = ["WHO.COM", "go.bat", "Mixed.Txt"], page = codePage(437);
  const w = workspaceWith(Object.fromEntries(names.map((name) => [name, ""])));
  class CaseIgnoringVolume extends HostVolume {
    override status(path: string) {
      return super.status(namesIn(w).find((name) => name.toUpperCase() === path.toUpperCase()) ?? path);
    }
  }
  for (const name of names) {
    for (const spelled of [name, name.toUpperCase(), name.toLowerCase()]) {
      const volume = () => new CaseIgnoringVolume(w.dir, false, new ListingCache(page));
      assert.equal(lookUp(volume(), "", spelled)?.name, name);
      assert.equal(shortNameOf(volume(), "", spelled, page), name.toUpperCase());
    }
  }
});

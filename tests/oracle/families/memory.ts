import type { Family } from "../family.ts";

export default {
  cases: [{
    name: "allocation",
    steps: [["too much", "try 4800h, bx, 0FFFFh\nshow_last_error"]],
  }],
} satisfies Family;

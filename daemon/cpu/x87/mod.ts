import type { Row } from "../semantics/row.ts";
import { controlRows } from "./control_rows.ts";
import { valueRows } from "./rows.ts";

export { resetFpu, setFpuMode } from "./state.ts";

/** D8 to DF, and WAIT. */
export const x87Rows: readonly Row[] = [...valueRows, ...controlRows];

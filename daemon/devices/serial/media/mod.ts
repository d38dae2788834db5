import { ABSOLUTE, Open, openAt } from "../../../host/files.ts";
import { describeErrno } from "../../../host/libc.ts";
import { descriptorType } from "../../../host/stream_descriptors.ts";
import type { SerialTarget } from "../../../request/options.ts";
import type { Vdm } from "../../../vdd/vdd.ts";
import { AppendedFile } from "../../ports/host_output.ts";
import type { Medium } from "../medium.ts";
import { HostPort } from "./host_port.ts";
import { Listener } from "./listener.ts";
import { OutputCommand, OutputFile } from "./output_only.ts";
import { Stdio } from "./stdio.ts";
import { Stream } from "./stream.ts";

function openFile(vdm: Vdm, path: string): Medium {
  const file = new AppendedFile(vdm.host, path), fd = file.open();
  if (descriptorType(fd) !== "terminal" || vdm.host.fds.includes(fd)) return new OutputFile(file);
  const port = openAt(ABSOLUTE, path, Open.READ_WRITE | Open.NO_TERMINAL | Open.NON_BLOCKING);
  file.close();
  return port >= 0 ? new HostPort(port) : vdm.fail(`cannot open ${path}: ${describeErrno(port)}`);
}

/** `endpoint` is the descriptor that was opened for the target, if it `needsEndpoint`. */
export function openMedium(vdm: Vdm, target: SerialTarget, endpoint: number): Medium {
  if ("file" in target) return openFile(vdm, target.file);
  if ("command" in target) return new OutputCommand(vdm.host, target.command);
  if ("stdio" in target) return new Stdio(vdm);
  return "listen" in target ? new Listener(vdm, endpoint) : new Stream(endpoint);
}

/** A connected pair of sockets that keep the bounds of messages and never block. */
import { bindLibc, checked, CLOSE_ON_EXEC, NON_BLOCKING } from "./libc.ts";
import { AF_UNIX, MSG_NOSIGNAL } from "./sockets.ts";

const SOCK_SEQPACKET = 5;

const libc = bindLibc({
  socketpair: { parameters: ["i32", "i32", "i32", "buffer"], result: "i32" },
  send: { parameters: ["i32", "buffer", "usize", "i32"], result: "i32" },
  recv: { parameters: ["i32", "buffer", "usize", "i32"], result: "i32" },
});

/** The two ends, or a negative errno. */
export function packetPair(): [number, number] | number {
  const ends = new Int32Array(2);
  const result = checked(libc.socketpair(AF_UNIX, SOCK_SEQPACKET | NON_BLOCKING | CLOSE_ON_EXEC, 0, ends));
  return result < 0 ? result : [ends[0], ends[1]];
}

/** The packet's length, or a negative errno: EAGAIN where the peer has not kept up. */
export function sendPacket(socket: number, packet: Uint8Array<ArrayBuffer>): number {
  return checked(libc.send(socket, packet, BigInt(packet.length), MSG_NOSIGNAL));
}

/** The next packet's length, 0 once the peer has gone, or a negative errno: EAGAIN for none yet. */
export function receivePacket(socket: number, into: Uint8Array<ArrayBuffer>): number {
  return checked(libc.recv(socket, into, BigInt(into.length), 0));
}
